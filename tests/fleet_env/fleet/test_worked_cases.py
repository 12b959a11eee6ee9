"""Episodes small enough to work out on paper."""

import numpy as np
import pytest

from fleet_env.fleet.env import FleetEnv
from tests.support.worlds import toy


def run(scenario, actions):
    """Play {day: action}. Returns each morning, each day's cost, and the totals."""
    env = FleetEnv(scenario)
    mornings, costs = [env.layout.read(env.reset(seed=0)[0])], []
    for day in range(scenario.days):
        observation, reward, _, _, info = env.step(actions.get(day, [0] * scenario.parts))
        mornings.append(env.layout.read(observation))
        costs.append(round(-reward / scenario.reward_scale))
    return mornings, costs, info["metrics"]


def test_a_part_with_rul_r_can_still_be_replaced_r_days_later(tmp_path):
    scenario = toy(tmp_path, [5], days=7)
    mornings, costs, totals = run(scenario, {4: [1, 0, 0, 0], 5: [0, 1, 0, 0]})
    assert [each.rul[0, 1] for each in mornings[:6]] == [4, 3, 2, 1, 0, 0]
    assert mornings[5].failed.tolist() == [[False, True, True, True]]
    assert costs[4] == 10_000 + 1 + 50_000  # three fail that day, so the next morning is grounded
    assert costs[5] == 15_000 + 1
    assert (totals["replacements_unfailed"], totals["wasted_life"]) == (1, 0)


def test_two_failed_units_ground_the_aircraft_after_the_grace_days(tmp_path):
    scenario = toy(tmp_path, [30], days=45, spares=9)
    mornings, _, totals = run(scenario, {20: [1, 1, 0, 0], 42: [0, 0, 1, 0]})
    # Two units are found failed on day 30, and fly on days 30 to 39.
    assert [day for day, each in enumerate(mornings) if each.grounded[0]] == [40, 41, 42]
    assert mornings[39].failed_days.tolist() == [[0, 0, 9, 9]]
    assert (totals["aog_events"], totals["aog_days"], totals["wasted_life"]) == (1, 3, 18)
    assert totals["maintenance_cost"] == 2 * 10_000 + 15_000 + 2
    assert totals["cost"] == totals["maintenance_cost"] + 3 * 50_000


def test_a_lease_runs_until_a_unit_is_back_from_repair(tmp_path):
    scenario = toy(tmp_path, [99], days=12, spares=1, repair_days=5)
    mornings, costs, totals = run(scenario, {0: [1, 0, 0, 0], 2: [0, 1, 0, 0]})
    assert costs[:6] == [10_001, 0, 10_001 + 40_000 + 1_000, 1_000, 1_000, 0]
    assert mornings[3].returns.tolist() == [0, 1, 0, 1]
    assert [int(each.stock) for each in mornings[:9]] == [1, 0, 0, 0, 0, 1, 0, 1, 1]
    assert (totals["leases"], totals["lease_days"]) == (1, 3)


def test_a_unit_fitted_on_the_day_it_returns_starts_no_new_lease(tmp_path):
    scenario = toy(tmp_path, [99], days=12, spares=0, repair_days=5)
    *_, totals = run(scenario, {0: [1, 0, 0, 0], 5: [0, 1, 0, 0]})
    assert (totals["leases"], totals["lease_days"]) == (1, 10)


def test_the_generic_slot_takes_the_first_aircraft_and_any_number_of_their_units(tmp_path):
    scenario = toy(tmp_path, [99], days=1, aircraft=3, spares=9, slots={"tasks_per_day": 0})
    mornings, costs, totals = run(scenario, {0: [1, 1, 1, 0, 0, 0, 0, 1, 1, 1, 0, 0]})
    assert costs == [4 * 10_000 + 2 * 10_000]
    assert (totals["generic_visits"], totals["rejected_actions"]) == (2, 2)
    assert mornings[1].rul.max() == 60  # the horizon hides the rest


@pytest.fixture
def booked(tmp_path):
    """Two engines, a slot every day, one task a day and two days' notice."""
    return toy(
        tmp_path, [9], days=8, components=2, spares="unlimited",
        system={"required": 2, "replace_on_failure": True},
        slots={"notice_days": 2, "tasks_per_day": 1, "listed": 6},
        costs={"reschedule": 5_000, "own_slot": 0, "generic_slot": 1e6, "failed_extra": 40_000},
    )  # fmt: skip


def in_days(wait):
    return 1 + wait


def test_a_booking_needs_notice_and_room_and_is_carried_out_on_its_day(booked):
    actions = {0: [in_days(1), in_days(3)], 1: [in_days(2), 0]}
    mornings, costs, totals = run(booked, actions)
    assert mornings[2].booking_wait.tolist() == [[np.inf, 1]]
    assert costs == [0, 0, 0, 10_000, 0, 0, 0, 0]
    assert totals["rejected_actions"] == 2


def test_two_bookings_can_swap_days(booked):
    actions = {0: [in_days(4), in_days(6)], 1: [in_days(5), in_days(3)]}
    mornings, costs, totals = run(booked, actions)
    assert mornings[2].booking_wait.tolist() == [[4, 2]]
    assert (costs[1], totals["reschedules"], totals["rejected_actions"]) == (10_000, 2, 0)


def test_a_move_that_fails_keeps_its_day_against_an_earlier_claim(booked):
    actions = {0: [0, in_days(5)], 1: [in_days(4), in_days(1)]}
    mornings, _, totals = run(booked, actions)
    assert mornings[2].booking_wait.tolist() == [[np.inf, 3]]
    assert (totals["reschedules"], totals["rejected_actions"]) == (0, 2)


def test_a_booking_within_the_notice_moves_only_to_the_generic_slot(booked):
    actions = {0: [in_days(3), in_days(4)], 2: [in_days(4), 0], 3: [0, 1]}
    _, costs, totals = run(booked, actions)
    assert costs[2:5] == [0, 2 * 10_000 + 1_000_000 + 5_000, 0]
    assert (totals["rejected_actions"], totals["visits"]) == (1, 2)


def test_a_failure_is_repaired_at_once_and_frees_its_booking(booked):
    scenario = booked.model_copy(update={"days": 12})
    mornings, costs, totals = run(scenario, {6: [in_days(5), 0], 9: [0, in_days(2)]})
    assert costs[8:] == [2 * 50_000, 0, 0, 10_000]
    assert mornings[9].age.tolist() == [[0, 0]]
    assert (totals["failures"], totals["reschedules"], totals["rejected_actions"]) == (2, 0, 0)
