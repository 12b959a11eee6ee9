"""The shortcuts that keep planners quick reach the optimum of the programs that they stand for."""

from dataclasses import replace

import numpy as np
import pytest

from baselines import make_baseline
from baselines.assignment import UNPLACED, Tasks, assign, assign_by_program
from baselines.grouping import schedule
from baselines.reliability.fast import plan_window
from baselines.reliability.literal import objective, solve_literal
from baselines.solver import InfeasibleError, Program
from fleet_env import load_scenario
from fleet_env.rollout import play
from tests.baselines.test_reliability import window_of
from tests.support.mornings import morning


def crowded_tasks(rng):
    """Four aircraft with up to five tasks each, some of which hold a booking."""
    calendar = np.array([np.sort(rng.choice(8, 4, replace=False)) for _ in range(4)], float)
    tails = np.repeat(range(4), rng.integers(1, 6, 4))
    penalties = rng.choice([1, 1000], (len(tails), 5)) * rng.random((len(tails), 5))
    penalties[:, :-1][rng.random((len(tails), 4)) < 0.2] = np.inf
    penalties[:, -1] += 1e6
    fixed = np.full((4, 2), np.inf)
    fixed[0, 0] = calendar[0, 0]
    return Tasks(tails, calendar[tails], penalties, rng.random(len(tails)) < 0.3, fixed)


def outcome(solve, tasks, slots):
    try:
        columns = solve(tasks, slots)
    except InfeasibleError:
        return None
    placed = np.flatnonzero(columns != UNPLACED)
    assert set(np.flatnonzero(tasks.booked)) <= set(placed)
    return len(placed), pytest.approx(tasks.penalties[placed, columns[placed]].sum(), abs=1e-4)


@pytest.mark.parametrize("most", [1, 2])
def test_sets_of_slots_reach_the_optimum_of_the_program_by_tasks(most):
    limits = {"tasks_per_visit": most, "generic_aircraft": 1}
    slots, rng = load_scenario("brakes", slots=limits).slots, np.random.default_rng(most)
    for _ in range(10):
        tasks = crowded_tasks(rng)
        ours, plain = (outcome(solve, tasks, slots) for solve in (assign, assign_by_program))
        assert ours == (plain and (plain[0], plain[1].expected))


def test_three_aircraft_share_seven_weeks_without_a_search(monkeypatch):
    # Only 14 of their 24 brakes fit, and many schedules are equally good.
    monkeypatch.delattr(Program, "search")
    slots = load_scenario("brakes", slots={"tasks_per_visit": 2}).slots
    waits = np.tile(np.arange(0, 49, 7), (24, 1))
    columns = schedule(np.repeat(range(3), 8), waits, 0.01 * (49 - waits), 1, slots)
    assert np.bincount(columns[columns != UNPLACED]).tolist() == [2] * 7


def test_short_repairs_need_no_solver_while_spares_are_enough(monkeypatch):
    monkeypatch.delattr(Program, "search")
    scenario = load_scenario("cooling", days=400, repair_days=5)
    played = play(make_baseline("milp", scenario), scenario, [0])
    assert played["replacements"] > 5
    assert played["fallbacks"] == 0


@pytest.mark.parametrize(("leased", "stock"), [(1, [-1, 0]), (0, [0, 0])])
def test_a_healthy_unit_is_replaced_where_that_joins_two_leases(leased, stock):
    # The unit of aircraft 2 leaves as one lease would end, and is back as the next would start.
    scenario = load_scenario("cooling", aircraft=3, repair_days=3, slots={"generic_aircraft": 0})
    failed = {(1, 0): 1, (1, 1): 1} | ({} if leased else {(0, 0): 1, (0, 1): 1})
    day = 1 if leased else 3
    slots = {0: [0], 1: [day + 3], 2: [day]}
    window = window_of(scenario, morning(scenario, failed_days=failed, slots=slots)[0], days=10)
    window = replace(window, leased=leased, stock=np.array(stock + [0] * 11))
    visits = plan_window(window).visits
    assert (2, day) in [(visit.tail, visit.day) for visit in visits]
    assert objective(window, visits) == pytest.approx(solve_literal(window)[0], abs=0.02)
