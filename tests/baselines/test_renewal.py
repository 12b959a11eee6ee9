import numpy as np
import pytest

from baselines.catalogue import make_baseline, settings_of
from fleet_env.rollout import play
from tests.support.kinds import fleet_of, weibull_kind


@pytest.mark.parametrize(("shape", "scale", "gap"), [(2.5, 400, 1), (2.5, 400, 10), (5, 150, 14)])
def test_the_default_age_costs_what_the_best_one_does_by_renewal_theory(shape, scale, gap):
    slots = {"mean_gap": gap, "known_days": 40}
    scenario = fleet_of({"pump": weibull_kind(shape, scale)}, slots=slots, costs={"own_slot": 5})
    outlasts = np.exp(-((np.arange(1, 3 * scale) / scale) ** shape))
    a_day = (15 * outlasts + 50 * (1 - outlasts)) / (1 + outlasts.cumsum() - outlasts)
    assert a_day[settings_of("preventive", scenario).age - 1] < 1.003 * a_day.min()


@pytest.mark.parametrize("listed", [1, 3])
def test_a_part_goes_at_its_age_however_few_slots_are_listed(listed):
    slots = {"min_gap": 4, "mean_gap": 7, "known_days": 40, "listed": listed}
    scenario = fleet_of({"pump": weibull_kind(50, 200)}, slots=slots, days=4000)
    totals = play(make_baseline("preventive", scenario, age=40), scenario, [0])
    assert 4000 / totals["replacements"][0] == pytest.approx(40, abs=1.5)
