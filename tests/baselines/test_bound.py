"""The bound against the true optimum: never above it, and not far below."""

import datetime as dt

import numpy as np
import pytest

from baselines import make_baseline
from baselines.bound import lower_bounds
from fleet_env import load_scenario
from fleet_env.rollout import play
from tests.support.hindsight import best_by_program, best_of_all_plans, share_of_best
from tests.support.kinds import TODAY, fleet_of, random_kinds, weibull_kind
from tests.support.worlds import random_scenario, save_bank, toy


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


@pytest.mark.parametrize("seed", range(24))
def test_on_any_mix_it_is_below_the_best_of_all_plans(tmp_path, seed):
    aircraft, components, days = [(1, 2, 5), (2, 1, 5), (1, 3, 3)][seed % 3]
    system = {"required": 1, "initial_age": [0, 1]}
    sizes = {"aircraft": aircraft, "components": components, "days": days}
    scenario = random_scenario(seed, save_bank(tmp_path, [1, 2, 3]), system=system, **sizes)
    assert lower_bounds(scenario, [seed])[0] <= best_of_all_plans(scenario, seed) + 1e-6


@pytest.mark.parametrize(("grace_days", "share"), [(0, 0.95), (1, 0.85), ("unlimited", 0.95)])
def test_with_redundancy_it_is_near_the_best_of_all_plans(tmp_path, grace_days, share):
    """Within a grace period, the bound lets both units be failed at once."""
    system = {"required": 1, "grace_days": grace_days, "initial_age": [0, 1]}
    scenario = toy(tmp_path, [2, 3], components=2, days=5, spares="unlimited", system=system)
    assert share_of_best(lower_bounds, best_of_all_plans, scenario, range(4)) > share


def pumps(days, aircraft, start=None, lease=20, lease_day=10, **changes):
    """Lives of about a week, a slot every other day, and one spare. A repair takes five days."""
    costs = {"replacement": 10, "failed_extra": 5, "lease": lease, "lease_day": lease_day}
    usual = {"replace_on_failure": False, "spares": 1, "repair_days": 5, "initial_age": [0, 4]}
    dates = [TODAY + dt.timedelta(day) for day in range(14)]
    calendar = {tail: dates[number % 2 :: 2] for number, tail in enumerate("ABC"[:aircraft])}
    return fleet_of(
        {"pump": weibull_kind(6, 8, costs=costs, **usual | changes)},
        days=days,
        aircraft=aircraft,
        costs={"own_slot": 1, "aog_day": 100},
        slots={"spacing": "calendar", "calendar": calendar, "generic_aircraft": 0},
        start={"date": TODAY} | (start or {}),
    )


def in_repair(quantity, days, **more):
    return {"in_repair": [{"back": TODAY + dt.timedelta(days), "quantity": quantity} | more]}


@pytest.mark.parametrize(
    ("changes", "share"),
    [
        ({"lease": 0}, 0.98),
        ({}, 0.85),
        ({"spares": 0}, 0.85),
        ({"spares": 2, "start": in_repair(3, 4)}, 0.75),
        ({"aircraft": 1, "components": 4, "required": 2, "grace_days": 2}, 0.75),
    ],
    ids=["rent", "fee", "no spares", "on lease", "redundant"],
)
def test_with_few_spares_it_is_near_the_exact_program(changes, share):
    """Prices capture the rent for a lease, and a part of its fee."""
    scenario = pumps(**{"days": 12, "aircraft": 3} | changes)
    assert share_of_best(lower_bounds, best_by_program, scenario, range(3)) > share


@pytest.mark.parametrize("on_failure", [False, True])
@pytest.mark.parametrize("away", [0, 1, 2])
def test_from_a_first_morning_it_is_near_the_best_of_all_plans(away, on_failure):
    """One pump has failed, and the other is booked on the last day before its limit."""
    health = [
        {"aircraft": "A", "component": "1", "age": 9, "failed_days": 0},
        {"aircraft": "B", "component": "1", "age": 5, "booked": TODAY + dt.timedelta(1)},
    ]
    start = {"health": health} | in_repair(away, 3)
    scenario = pumps(5, 2, start, replace_on_failure=on_failure, life_limit=6)
    assert share_of_best(lower_bounds, best_of_all_plans, scenario, range(2)) > 0.65


def test_each_kind_has_its_own_spares():
    costs = {"replacement": 10, "lease": 30, "lease_day": 20}
    kind = weibull_kind(9, 3, spares=1, repair_days=5, costs=costs)
    start = {"date": TODAY} | in_repair(1, 4, part="fan")
    scenario = fleet_of({"pump": kind, "fan": kind}, days=5, start=start)
    assert share_of_best(lower_bounds, best_of_all_plans, scenario, range(4)) > 0.95


def test_leases_worked_on_paper(tmp_path):
    """Four units fail on day 19. One spare leaves three on lease for the 6 days that remain."""
    system = {"required": 4, "replace_on_failure": True}
    costs = {"own_slot": 0, "failed_extra": 0}
    scenario = toy(tmp_path, [20], days=25, spares=1, system=system, costs=costs)
    exact = 4 * 10_000 + 3 * (40_000 + 6 * 1_000)
    assert lower_bounds(scenario, [0])[0] == pytest.approx(exact)


def test_a_case_worked_on_paper(tmp_path):
    """Lives of 20 days, replaced on their last: days 19 and 38, at 10,000 and a quarter slot."""
    system = {"required": 4, "replace_on_failure": True}
    scenario = toy(tmp_path, [20], spares="unlimited", system=system)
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
