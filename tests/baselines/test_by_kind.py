"""The rules and `separate` on several kinds of part, and what every such agent must keep to."""

import datetime as dt

import numpy as np
import pytest

from baselines import make_baseline
from baselines.catalogue import settings_of
from fleet_env import InputError, load_scenario
from fleet_env.rollout import mornings, play
from fleet_env.simulator import make_simulator
from tests.support.kinds import TODAY, as_version_2, fleet_of, random_kinds, weibull_kind

AGENTS = ["corrective", "preventive", "alarm", "separate", "milp"]
PLANNERS = ["reliability", "grouping", "alarm", "age", "opportunistic"]


def totals(name, scenario, seeds=(0,), **settings):
    return play(make_baseline(name, scenario, **settings), scenario, seeds)


@pytest.mark.parametrize("name", AGENTS)
@pytest.mark.parametrize("seed", range(6))
def test_no_request_is_rejected_and_no_plan_depends_on_the_batch(name, seed):
    scenario, settings = random_kinds(seed + 6 * AGENTS.index(name), days=35), {}
    if name == "separate":
        for number, kind in enumerate(scenario.part_kinds):
            settings[kind] = {"planner": (planner := PLANNERS[(seed + number) % len(PLANNERS)])}
            if planner == "reliability":
                settings[kind] |= {"window_days": 5, "period_days": 1 + seed % 3, "risk": 0.3}
    together = totals(name, scenario, [0, 1], **settings)
    assert not together["rejected_actions"].any()
    assert not np.any(together.get("fallbacks"))
    if seed < 2:
        assert together["cost"][1] == totals(name, scenario, [1], **settings)["cost"][0]


def clockwork(life):
    return weibull_kind(1000, life, costs={"replacement": 10, "failed_extra": 1000})


def hangar(ages, booked=(), **limits):
    """Aircraft A and B, whose parts last 50 days, and who both have slots on days 2, 5 and 20."""
    health = [
        {"aircraft": tail, "part": kind, "component": "0", "age": ages.get(f"{tail} {kind}", 0)}
        | ({"booked": TODAY + dt.timedelta(5)} if f"{tail} {kind}" in booked else {})
        for tail in "AB"
        for kind in ("valve", "pump")
    ]
    calendar = {tail: [TODAY + dt.timedelta(day) for day in (2, 5, 20)] for tail in "AB"}
    slots = {"spacing": "calendar", "calendar": calendar, "known_days": 21, "listed": 3}
    return fleet_of(
        {"valve": clockwork(50), "pump": clockwork(50)},
        aircraft=2,
        days=10,
        slots=slots | {"aircraft_per_day": 1, "generic_aircraft": 0} | limits,
        start={"date": TODAY, "health": health},
        costs={"own_slot": 5, "reschedule": 3},
    )


def days_replaced(name, scenario, **settings):
    policy, simulator = make_baseline(name, scenario, **settings), make_simulator(scenario, 1)
    ages = [policy.layout.read(each.observations).age for each in mornings(policy, simulator, [0])]
    assert simulator.metrics()["rejected_actions"] == simulator.metrics()["reschedules"] == 0
    found = np.argwhere(np.diff(np.concatenate(ages), axis=0) < 0).tolist()
    return {f"{'AB'[tail]} {('valve', 'pump')[kind]}": day for day, tail, kind in found}


LAST_SLOT = {
    "alarm": {"planner": "alarm", "threshold": 10, "safety_factor": 1},
    "grouping": {"planner": "grouping", "period_days": 1, "window_days": 10},
}


@pytest.mark.parametrize("planner", LAST_SLOT)
def test_the_first_in_the_order_wins_a_clash(planner):
    scenario, settings = hangar({"A valve": 42, "B pump": 42}), LAST_SLOT[planner]
    assert days_replaced("separate", scenario, **settings) == {"A valve": 5, "B pump": 2}
    swapped = days_replaced("separate", scenario, order=["pump"], **settings)
    assert swapped == {"A valve": 2, "B pump": 5}


@pytest.mark.parametrize("planner", LAST_SLOT)
@pytest.mark.parametrize(("tasks", "day"), [(2, 5), (1, 2)])
def test_a_visit_that_is_admitted_takes_another_kind_if_it_has_room(planner, tasks, day):
    scenario = hangar({"A valve": 42, "A pump": 42}, tasks_per_visit=tasks)
    assert days_replaced("separate", scenario, **LAST_SLOT[planner]) == {
        "A valve": 5,
        "A pump": day,
    }


@pytest.mark.parametrize(
    ("name", "settings"), [("milp", {}), *(("separate", each) for each in LAST_SLOT.values())]
)
def test_a_first_morning_booking_keeps_its_place(name, settings):
    scenario = hangar({"A valve": 42, "B pump": 20}, booked=["B pump"])
    assert days_replaced(name, scenario, **settings) == {"A valve": 2, "B pump": 5}


@pytest.mark.parametrize("planner", ["grouping", "reliability", "alarm", "joint"])
def test_a_one_kind_planner_leaves_a_booking_its_room(planner):
    dates = [TODAY + dt.timedelta(day) for day in (2, 5, 20)]
    rows = [{"aircraft": tail, "component": "0", "age": 42} for tail in "ABC"]
    rows[0]["booked"] = dates[1]
    slots = {"spacing": "calendar", "calendar": dict.fromkeys("ABC", dates), "known_days": 21}
    scenario = fleet_of(
        {"pump": clockwork(50)},
        aircraft=3,
        days=10,
        slots=slots | {"listed": 3, "tasks_per_day": 2, "generic_aircraft": 0},
        start={"date": TODAY, "health": rows},
        agents={"milp": {"planner": planner}},
    )
    got = totals("milp", scenario)
    assert [got[key] for key in ("replacements", "failures", "rejected_actions")] == [3, 0, 0]


def test_a_fixed_age_allows_for_usage_and_the_life_limit():
    scenario = fleet_of({"pump": clockwork(1000) | {"usage": [1, 3]}}, aircraft=2, days=101)
    # The mean aircraft uses 2 a day, so an age of 20 days is 40 for one and 13 for the other.
    assert totals("preventive", scenario, age=20)["replacements"] == 2 + 7
    limited = load_scenario(scenario, **{"parts.pump.life_limit": 30})
    assert totals("preventive", limited, age=20)["failures"] == 0


def test_the_default_age_is_renewal_theorys():
    scenario = fleet_of({"pump": weibull_kind(2.5, 400), "valve": weibull_kind(4, 90)})
    settings = settings_of("preventive", scenario).model_dump()
    for kind, shape, scale in (("pump", 2.5, 400), ("valve", 4, 90)):
        survives = np.exp(-((np.arange(1000) / scale) ** shape))
        rates = (10 + 40 * (1 - survives[1:])) / survives[:-1].cumsum()
        assert rates[settings[f"{kind}.age"] - 1] < 1.002 * rates.min()


@pytest.mark.parametrize("name", ["corrective", "preventive", "alarm", "milp"])
def test_one_kind_costs_the_same_in_either_version(name):
    scenario = load_scenario("cooling", days=100, aircraft=6)
    assert totals(name, as_version_2(scenario)) == totals(name, scenario)


@pytest.mark.parametrize(("window", "visits", "replacements"), [(10, 1, 1), (40, 1, 2)])
def test_grouping_by_age_brings_forward_what_is_due_within_the_window(window, visits, replacements):
    parts = [("pump", "0", 42), ("pump", "1", 20), ("valve", "0", 0)]
    rows = [{"aircraft": "A", "part": kind, "component": n, "age": age} for kind, n, age in parts]
    dates = [TODAY + dt.timedelta(day) for day in (2, 5, 20)]
    slots = {"spacing": "calendar", "calendar": {"A": dates}, "known_days": 21, "listed": 3}
    scenario = fleet_of(
        {"pump": clockwork(50) | {"components": 2, "required": 2}, "valve": clockwork(50)},
        aircraft=1,
        days=10,
        slots=slots | {"generic_aircraft": 0},
        start={"date": TODAY, "health": rows},
        costs={"own_slot": 5},
    )
    settings = {"planner": "opportunistic", "age": 49, "period_days": 1, "window_days": window}
    got = totals("separate", scenario, **settings)
    assert (got["visits"], got["replacements"]) == (visits, replacements)


def test_a_kinds_own_table_lies_over_what_is_set_for_all():
    agents = {"alarm": {"threshold": 9, "pump": {"threshold": 4}}}
    scenario = fleet_of({"valve": clockwork(50), "pump": clockwork(50)}, agents=agents)
    settings = settings_of("alarm", scenario, **{"pump.persistence": 3}).model_dump()
    keys = ("valve.threshold", "pump.threshold", "pump.persistence")
    assert [settings[key] for key in keys] == [9, 4, 3]


@pytest.mark.parametrize(
    ("name", "table", "message"),
    [
        ("rul", {}, "2 kinds of part, and rul is for one; use separate"),
        ("separate", {"pmup": {}}, "agents.separate: no kind of part 'pmup', did you mean 'pump'"),
        ("separate", {"pump": 3}, "pump = 3: should be a table"),
        ("separate", {"pump": {"planner": "alram"}}, "separate.pump: unknown planner 'alram', did"),
        ("separate", {"pump": {"treshold": 3}}, "separate.pump: unknown key 'treshold', did you"),
        ("separate", {"order": ["pump", "pump"]}, "order has 'pump' more than once"),
        ("separate", {"order": "pump, fan"}, "order has no kind of part 'fan'"),
        ("milp", {"planner": "grouping"}, "with several kinds of part it should be 'joint'"),
        ("milp", {"solver": "none"}, "should be a solver that PuLP finds here"),
    ],
)
def test_a_mistake_is_refused_with_its_place(name, table, message):
    scenario = fleet_of({"valve": clockwork(50), "pump": clockwork(50)}, agents={name: table})
    with pytest.raises(InputError, match=message):
        make_baseline(name, scenario)
