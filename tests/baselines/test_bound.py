import itertools

import numpy as np
import pytest

from baselines import make_baseline
from baselines.bound import lower_bounds
from fleet_env import Policy, load_scenario
from fleet_env.rollout import play
from tests.support.worlds import random_scenario, save_bank, toy


class Scripts(Policy):
    """Each fleet follows its own row of `plans`, which is (fleet, day, part)."""

    def __init__(self, scenario, plans):
        super().__init__(scenario)
        self._days = iter(plans.swapaxes(0, 1))

    def act(self, observations, masks):
        return next(self._days)


def best_of_all_plans(scenario, seed):
    choices = itertools.product((0, 1), repeat=scenario.days * scenario.parts)
    plans = np.array(list(choices)).reshape(-1, scenario.days, scenario.parts)
    return play(Scripts(scenario, plans), scenario, [seed] * len(plans))["cost"].min()


def tiny(seed, bank, **overrides):
    """Nothing that the bound relaxes is in force, but for what `overrides` add."""
    limits = dict.fromkeys(("tasks_per_day", "tasks_per_visit", "aircraft_per_day"), "unlimited")
    scenario = random_scenario(seed, bank, aircraft=1, spares="unlimited", system={"required": 1})
    return load_scenario(scenario, slots=limits | {"notice_days": 0}, **overrides)


@pytest.mark.parametrize("seed", range(25))
def test_with_nothing_relaxed_it_is_the_best_of_all_plans(tmp_path, seed):
    """Serving a position twice in a day gains nothing if lives are alike, or slots daily."""
    bank = save_bank(tmp_path, [2, 3, 5, 8] if seed % 2 else [3 + seed % 3])
    young, dear = {"initial_age": [0, 2]}, {"generic_slot": 2000}
    scenario = tiny(seed, bank, components=1, days=12, costs=dear, system=young)
    if seed % 2:
        scenario = load_scenario(
            scenario, slots={"spacing": "uniform", "min_gap": 1, "mean_gap": 1}
        )
    assert lower_bounds(scenario, [seed])[0] == pytest.approx(best_of_all_plans(scenario, seed))


@pytest.mark.parametrize("seed", range(25))
def test_with_redundancy_it_is_below_the_best_of_all_plans(short_lives, seed):
    system = {"replace_on_failure": False, "grace_days": [0, 1, 2, "unlimited"][seed % 4]}
    scenario = tiny(
        seed, short_lives, components=2 + seed % 2, days=6 - 2 * (seed % 2), system=system
    )
    assert lower_bounds(scenario, [seed])[0] <= best_of_all_plans(scenario, seed) + 1e-6


def test_a_case_worked_on_paper(tmp_path):
    """Lives of 20 days, replaced on their last: days 19 and 38, at 10,000 and a quarter slot."""
    scenario = toy(tmp_path, [20], system={"required": 4, "replace_on_failure": True})
    assert lower_bounds(scenario, [0]).tolist() == [4 * 2 * 10_000.25]


@pytest.mark.parametrize("seed", range(20))
def test_it_is_below_every_agent_on_any_mix(short_lives, seed):
    scenario = random_scenario(seed, short_lives, agents={"lookahead": {"samples": 4, "days": 15}})
    bounds = lower_bounds(scenario, range(4))
    for name in ("corrective", "alarm", "lookahead", "random"):
        totals = play(make_baseline(name, scenario), scenario, range(4))
        assert (bounds <= totals["cost"] + 1e-6).all()
