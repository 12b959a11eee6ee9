"""The bound that charges for foresight, which holds for the mean cost alone."""

from functools import cache

import numpy as np
import pytest

from baselines.bound import both_bounds
from baselines.bound.foresight import charge_life, renewal_costs
from fleet_bench import benchmark
from fleet_env.fleet.hindsight import Hindsight
from tests.support.kinds import fleet_of, weibull_kind
from tests.support.worlds import save_bank, toy

LIVES, DAYS = [20, 150], 400


def test_it_is_near_the_best_mean_cost_and_hindsight_is_not(tmp_path):
    """One of three units must work. The best policy fits one on the last day of the last."""

    @cache
    def replacements(last_day):
        if last_day >= DAYS:
            return 0
        return 1 + np.mean([replacements(last_day + life - 1) for life in LIVES])

    system = {"required": 1, "grace_days": "unlimited"}
    scenario = toy(
        tmp_path, LIVES, days=DAYS, components=3, aircraft=100, spares="unlimited", system=system
    )
    first_lives = Hindsight(scenario).reveal(0, 1).lives.max(axis=(1, 2))
    best = 10_001 * sum(replacements(life - 1) for life in first_lives)
    bounds = both_bounds(scenario, [0])
    assert bounds["cost"][0] < 0.75 * best
    assert 0.95 * best < bounds["mean_cost"][0] <= best


@pytest.mark.parametrize("changes", [{}, {"usage": 1.7}, {"life_limit": 9}], ids=str)
def test_charges_average_zero_over_the_lives_that_the_simulator_draws(tmp_path, changes):
    lengths = np.array([3, 8, 50])
    bank = {"source": "file", "path": save_bank(tmp_path, lengths), "horizon": 40}
    scenario = fleet_of({"pump": weibull_kind(1, 1, lives=bank, **changes)}, days=30)
    renewals = renewal_costs(scenario, scenario.part_kinds["pump"], lengths, 27)[0]
    lives = np.unique(Hindsight(scenario).reveal(0, 50).lives)
    charges = np.zeros((len(lengths), 31))
    for life, own in zip(lives, charges, strict=True):
        charge_life(renewals, 10.0, life, own)
    assert charges.mean(axis=0) == pytest.approx(0, abs=1e-9)
    assert charges[0, 0] < -1 < 1 < charges[-1, 0]


def test_a_benchmark_shows_it_where_a_part_may_stay_failed(tmp_path):
    def results(required):
        scenario = toy(tmp_path, [9, 30], split="test", system={"required": required})
        return benchmark(scenario, ["corrective"], episodes=3, workers=1, bound=True)

    cooling = results(2)
    agent = cooling["agents"]["corrective"]
    above = agent["metrics"]["cost"]["mean"] / cooling["mean_bound"]["mean"] - 1
    assert agent["gap_to_mean_bound"]["mean"] == pytest.approx(100 * above)
    assert results(4)["mean_bound"] is None
