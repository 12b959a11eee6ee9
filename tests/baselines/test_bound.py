import itertools

import numpy as np
import pytest

from baselines import make_baseline
from baselines.bound import lower_bounds
from fleet_env import Policy, load_scenario
from fleet_env.rollout import play
from tests.support.kinds import fleet_of, random_kinds, weibull_kind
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


def two_kinds(seed, **changes):
    """A pump and a fan on one aircraft, whose visit costs more than both, with daily slots.

    Lives of one day are rare, since the bound would skip them by serving a position twice.
    """
    parts = {
        "pump": weibull_kind(9, 2.5, initial_age=[0, 1], **changes),
        "fan": weibull_kind(9, 3 + seed % 3, initial_age=[0, 2], **changes),
    }
    costs = {"own_slot": 30, "unscheduled_visit": 30, "aog_day": 200}
    return fleet_of(parts, days=5, costs=costs, slots={"generic_aircraft": 0})


@pytest.mark.parametrize(
    "changes",
    [{}, {"replace_on_failure": False}, {"life_limit": 2}, {"usage": 1.3}],
    ids=lambda changes: "".join(changes),
)
def test_on_two_kinds_it_is_just_below_the_best_of_all_plans(changes):
    """Equal shares of a visit would give the fan's half away whenever the pump comes alone."""
    scenarios = [two_kinds(seed, **changes) for seed in range(6)]
    bounds = np.array([lower_bounds(each, [seed])[0] for seed, each in enumerate(scenarios)])
    best = np.array([best_of_all_plans(each, seed) for seed, each in enumerate(scenarios)])
    assert (bounds <= best + 1e-6).all()
    assert bounds.sum() > 0.95 * best.sum() > 0


def test_two_kinds_that_ground_an_aircraft_together_pay_for_it_once():
    """Both fail on day 2 with no slot to be had, so mornings 3 to 10 are lost."""
    kind = weibull_kind(1000, 2.5, replace_on_failure=False)
    slots = {"min_gap": 500, "mean_gap": 500, "generic_aircraft": 0}
    scenario = fleet_of({"pump": kind, "fan": kind}, days=10, costs={"aog_day": 7}, slots=slots)
    assert lower_bounds(scenario, [0]).tolist() == [8 * 7]


@pytest.mark.parametrize("seed", range(20))
def test_it_is_below_every_agent_on_any_mix_of_kinds(seed):
    scenario = random_kinds(seed, agents={"lookahead": {"samples": 8}})
    bounds = lower_bounds(scenario, range(3))
    for name in ("lookahead", "always-no"):
        totals = play(make_baseline(name, scenario), scenario, range(3))
        assert (bounds <= totals["cost"] + 1e-6).all()
