from collections import Counter
from itertools import product

import numpy as np
import pytest

from baselines import make_baseline
from baselines.assignment import UNPLACED, Tasks, assign, assign_by_matching, assign_by_program
from fleet_env import load_scenario
from fleet_env.scenarios.schema import as_number
from tests.support.mornings import morning


def start(name="alarm", **overrides):
    scenario = load_scenario("engines", aircraft=2, **overrides)
    policy = make_baseline(name, scenario)
    policy.reset([0])
    return lambda **facts: policy.act(*morning(scenario, **facts))[0].tolist()


def test_the_papers_example_of_engine_17_2():
    # On day 259 its failure is forecast for day 290, and it is booked for day 268 (Section 4.2).
    slots = {0: [day - 259 for day in (268, 285, 304, 322)]}
    assert start()(rul={(0, 1): 31}, slots=slots) == [0, 2, 0, 0]


@pytest.mark.parametrize(("rul", "choice"), [(49, 0), (48, 4), (45, 3), (10, 3)])
def test_the_last_slot_with_notice_before_the_target_day_is_booked(rul, choice):
    assert start()(rul={(0, 0): rul}, slots={0: [3, 10, 21, 35]})[0] == choice


def test_perfect_forecasts_use_the_papers_other_setting():
    assert start(forecast="perfect")(rul={(0, 0): 69}, slots={0: [10, 30, 50, 69]})[0] == 5


def test_an_alarm_needs_persistence_then_stands_until_the_part_is_new():
    act = start(agents={"alarm": {"persistence": 2, "period_days": 1}})
    days = [(100, 40), (101, 60), (102, 40), (103, 40), (104, 90), (1, 40)]
    choices = [act(age=age, rul={(0, 0): rul}, slots={0: [9]})[0] for age, rul in days]
    assert choices == [0, 0, 0, 2, 2, 0]


def test_a_booking_gives_way_to_a_more_urgent_engine_unless_it_is_fixed():
    facts = {"rul": {(0, 0): 48, (1, 0): 25}, "bookings": {(0, 0): 8}}
    assert start()(**facts, slots={0: [8, 20], 1: [8, 22]}) == [3, 0, 2, 0]
    facts["bookings"] = {(0, 0): 6}
    assert start()(**facts, slots={0: [6, 20], 1: [6, 22]}) == [0, 0, 3, 0]


def test_with_no_slot_at_all_the_generic_one_is_used():
    assert start()(rul={(1, 1): 20}) == [0, 0, 0, 1]


def test_fixed_age_books_the_nearest_slot():
    act = start("preventive", agents={"preventive": {"age": 120}})
    age = np.array([[100, 10], [10, 100]])
    assert act(age=age, slots={0: [8, 22], 1: [19, 30]}) == [3, 0, 0, 2]


def random_tasks(rng):
    count = rng.integers(1, 5)
    calendar = np.array([np.sort(rng.choice(5, 3, replace=False)) for _ in range(3)], float)
    tails, fixed = rng.integers(3, size=count), np.full((3, 2), np.inf)
    fixed[0, 0] = calendar[0, rng.integers(3)]
    penalties = np.where(rng.random((count, 4)) < 0.2, np.inf, rng.integers(50, size=(count, 4)))
    penalties[:, -1] = 100 + rng.integers(50, size=count)
    return Tasks(tails, calendar[tails], penalties, np.zeros(count, bool), fixed)


def score(tasks, slots, columns):
    """(tasks left out, penalty), or None past a limit."""
    placed = [(task, column) for task, column in enumerate(columns) if column != UNPLACED]
    own = Counter((tasks.waits[task, c], tasks.tails[task]) for task, c in placed if c < 3)
    own[tasks.fixed[0, 0], 0] += 1
    loads = [
        (len({tasks.tails[task] for task, c in placed if c == 3}), slots.generic_aircraft),
        (max(own.values()), slots.tasks_per_visit),
        (max(Counter(day for day, _ in own).values()), slots.aircraft_per_day),
        (max(Counter(day for day, _ in own.elements()).values()), slots.tasks_per_day),
    ]
    penalty = sum(tasks.penalties[pair] for pair in placed)
    if penalty < np.inf and all(load <= as_number(limit) for load, limit in loads):
        return len(columns) - len(placed), penalty
    return None


@pytest.mark.parametrize(
    ("solver", "limits"),
    [
        (assign_by_matching, {}),
        (assign_by_matching, {"tasks_per_day": 2}),
        (assign_by_matching, {"generic_aircraft": 0}),
        (assign, {"generic_aircraft": 1}),
        (assign, {"tasks_per_day": 3, "tasks_per_visit": 1, "generic_aircraft": 1}),
        (assign, {"tasks_per_day": 3, "tasks_per_visit": 1, "aircraft_per_day": 1}),
        (assign_by_program, {}),
        (assign_by_program, {"tasks_per_day": 3, "tasks_per_visit": 1, "generic_aircraft": 1}),
        (assign_by_program, {"tasks_per_day": 3, "aircraft_per_day": 1, "generic_aircraft": 0}),
    ],
)
def test_the_schedule_equals_brute_force(solver, limits):
    slots, rng = load_scenario("engines", slots=limits).slots, np.random.default_rng(0)
    for _ in range(60):
        tasks = random_tasks(rng)
        every = (
            score(tasks, slots, each) for each in product(range(-1, 4), repeat=len(tasks.tails))
        )
        assert score(tasks, slots, solver(tasks, slots)) == min(filter(None, every))
