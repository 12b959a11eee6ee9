"""Rates of use, life limits, bookings on the first morning, and aircraft with no slot."""

import datetime as dt

import numpy as np
import pytest

from fleet_env import InputError, load_scenario
from fleet_env.fleet.env import FleetEnv
from fleet_env.fleet.hindsight import Hindsight
from tests.support.kinds import TODAY, fleet_of, random_kinds, weibull_kind
from tests.support.worlds import save_bank


def idle(scenario, seed=0):
    """Each morning's reading when nothing is asked for, and the totals."""
    env = FleetEnv(scenario)
    mornings, info = [env.layout.read(env.reset(seed=seed)[0])], {}
    while "metrics" not in info:
        observation, *_, info = env.step([0] * scenario.parts)
        mornings.append(env.layout.read(observation))
    return mornings, info["metrics"]


def exact_kind(folder, life, **values):
    lives = {"source": "file", "path": str(save_bank(folder, [life])), "horizon": 100}
    return weibull_kind(1, 1, lives=lives, **values)


def test_an_aircraft_that_is_used_more_wears_its_parts_sooner(tmp_path):
    kind = exact_kind(tmp_path, 12, replace_on_failure=False)
    mornings, _ = idle(fleet_of({"pump": kind}, aircraft=3, usage=[1, 3, 0.5], days=30))
    failed = np.array([each.failed.ravel() for each in mornings])
    assert failed.argmax(axis=0).tolist() == [12, 4, 24]
    assert mornings[2].rul.ravel() == pytest.approx([9, 1, 21], abs=1)


def test_lives_are_in_the_unit_that_usage_counts():
    """Hours for one kind, while the other goes by the calendar."""
    parts = {"pump": weibull_kind(3, 900), "seal": weibull_kind(3, 50, usage=1)}
    scenario = fleet_of(parts, aircraft=200, days=3000, usage=[6, 18] * 100)
    env = FleetEnv(scenario)
    first = env.layout.read(env.reset(seed=0)[0])
    median = np.log(2) ** (1 / 3)
    assert first.rul[:2].ravel() == pytest.approx(np.array([150, 50, 50, 50]) * median, abs=2)
    lives = Hindsight(scenario).reveal(0, 100).lives
    means = [lives[half::2, position].mean() for half in (0, 1) for position in (0, 1)]
    assert means == pytest.approx(np.array([150, 50, 50, 50]) * 0.893 + 0.5, rel=0.015)


@pytest.mark.parametrize("forecast", ["model", "perfect"])
def test_a_part_may_reach_its_life_limit_and_fails_past_it(tmp_path, forecast):
    kind = exact_kind(tmp_path, 90, life_limit=20, replace_on_failure=False)
    scenario = fleet_of({"pump": kind}, aircraft=2, usage=[1, 3], days=25, forecast=forecast)
    mornings, metrics = idle(scenario)
    assert np.array([each.failed.ravel() for each in mornings]).argmax(axis=0).tolist() == [21, 7]
    assert mornings[4].rul.ravel().tolist() == mornings[4].rul_high.ravel().tolist() == [16, 2]
    assert metrics["failures"] == 2


def test_a_limit_shows_before_any_wear_does_and_no_part_starts_past_it():
    scenario = load_scenario("cooling", days=1, system={"life_limit": 130})
    (seen, _), _ = idle(scenario)
    assert seen.age.max() <= 130
    assert not seen.failed.any()
    assert (seen.rul <= 130 - seen.age).all()
    assert np.mean(seen.rul == np.minimum(60, 130 - seen.age)) > 0.8


@pytest.mark.parametrize("seed", range(10))
def test_hindsight_shows_the_lives_that_are_lived(seed):
    scenario = random_kinds(seed, days=150)
    first = Hindsight(scenario).reveal(seed, 1).lives[..., 0]
    mornings, _ = idle(scenario, seed)
    ended = np.array([each.failed | (each.age == 0) for each in mornings[1:]])
    np.testing.assert_equal((ended.argmax(axis=0) + 1)[first <= 150], first[first <= 150])


def on(day):
    return TODAY + dt.timedelta(day)


def depot(folder, booked, **overrides):
    """A and B have slots, and C has none. Each has a pump of age 10 and a fan of age 20."""
    health = [
        {"aircraft": name, "part": part, "component": "main", "age": age}
        | ({"booked": on(booked[name, part])} if (name, part) in booked else {})
        for name in "ABC"
        for part, age in (("fan", 20), ("pump", 10))
    ]
    calendar = {"A": [on(0), on(3), on(6)], "B": [on(3), on(13)]}
    slots = {"spacing": "calendar", "calendar": calendar, "known_days": 10, "listed": 2}
    parts = {"pump": exact_kind(folder, 90), "fan": exact_kind(folder, 80)}
    start = {"date": TODAY, "health": health}
    scenario = fleet_of(parts, aircraft=3, days=8, slots=slots, start=start, costs={"own_slot": 5})
    return load_scenario(scenario, **overrides)


def test_a_booking_of_the_first_morning_holds_its_place_and_is_carried_out(tmp_path):
    booked = {("A", "pump"): 3, ("A", "fan"): 0}
    scenario = depot(tmp_path, booked, slots={"aircraft_per_day": 1, "notice_days": 2})
    mornings, metrics = idle(scenario)
    assert scenario.component_names == ["pump main", "fan main"]
    assert mornings[0].age[0].tolist() == [10, 20]
    assert mornings[0].rul[0].tolist() == [79, 59]
    assert mornings[0].booking_wait[0].tolist() == [3, 0]
    assert mornings[0].slot_room[:2, 1].tolist() == [2, 0]  # B's day is taken
    assert mornings[-1].age[0].tolist() == [5, 8]
    assert (metrics["cost"], metrics["visits"]) == (30, 2)


def test_such_a_booking_can_be_moved_and_frees_its_place(tmp_path):
    env = FleetEnv(depot(tmp_path, {("A", "pump"): 3}, days=1, slots={"aircraft_per_day": 1}))
    env.reset(seed=0)
    observation, *_, info = env.step([3, 0, 2, 0, 0, 0])
    assert env.layout.read(observation).booking_wait[:2, 0].tolist() == [5, 2]
    assert (info["metrics"]["reschedules"], info["metrics"]["rejected_actions"]) == (1, 0)


@pytest.mark.parametrize(
    ("booked", "slots", "message"),
    [
        ({("A", "fan"): 4}, {}, "A on 2027-03-05, which should then be one of its days"),
        ({("A", "fan"): -1}, {}, "before start.date"),
        ({("B", "fan"): 13}, {}, "slots.known_days should be at least 14"),
        ({("A", "fan"): 6}, {"listed": 1}, "slots.listed should be at least 2"),
        ({("A", "fan"): 3, ("A", "pump"): 3}, {"tasks_per_visit": 1}, "tasks_per_visit should"),
        ({("A", "fan"): 3, ("B", "fan"): 3}, {"aircraft_per_day": 1}, "aircraft_per_day should"),
        ({("A", "fan"): 3, ("B", "fan"): 3}, {"tasks_per_day": 1}, "tasks_per_day should"),
    ],
)
def test_a_booking_that_no_agent_could_have_made_is_refused(tmp_path, booked, slots, message):
    with pytest.raises(InputError, match=message):
        depot(tmp_path, booked, slots=slots)


def test_an_aircraft_with_no_slot_has_only_the_generic_one(tmp_path):
    env = FleetEnv(depot(tmp_path, {}, days=60, costs={"generic_slot": 70}))
    observation, _ = env.reset(seed=0)
    for day in range(60):
        assert np.isinf(env.layout.read(observation).slot_wait[2]).all()
        assert env.action_masks()[-4:].tolist() == [True, True, False, False]
        observation, *_, info = env.step([0] * 5 + [day == 30])
    assert (info["metrics"]["fan.replacements_unfailed"], info["metrics"]["generic_visits"]) == (
        1,
        1,
    )


def test_todays_parts_wear_at_their_aircrafts_rate_and_up_to_their_limit(tmp_path):
    usage = {"A": 1, "B": 2, "C": 0.5}
    changes = {"parts.fan.life_limit": 30, "parts.fan.replace_on_failure": False}
    mornings, _ = idle(depot(tmp_path, {}, usage=usage, **changes))
    assert mornings[0].rul[:, 0] == pytest.approx([79, 34, 100], abs=1)
    assert mornings[0].rul[:, 1].tolist() == [10, 0, 40]
    assert mornings[0].failed[:, 1].tolist() == [False, True, False]
