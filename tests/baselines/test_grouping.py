from collections import Counter
from itertools import product

import numpy as np
import pytest

from baselines import make_baseline
from baselines.grouping import schedule
from fleet_env import load_scenario
from fleet_env.scenarios.schema import as_number
from tests.support.mornings import morning

SCENARIO = load_scenario("brakes", aircraft=2, components=2, system={"required": 2})
WEEKLY = {0: [3, 10, 17, 24, 31], 1: [3, 10, 17, 24, 31]}


def decide(name, **facts):
    policy = make_baseline(name, SCENARIO)
    policy.reset([0])
    return policy.act(*morning(SCENARIO, slots=WEEKLY, **facts))[0].tolist()


@pytest.mark.parametrize(
    ("name", "action"),
    [
        ("rul", [3, 0, 0, 0]),
        ("milp", [3, 3, 0, 0]),
        ("preventive", [0, 0, 2, 0]),
        ("opportunistic", [0, 0, 2, 2]),
    ],
)
def test_the_four_forms(name, action):
    # Aircraft 0's forecasts are short, and aircraft 1's brakes are old. Each second can wait.
    age = np.array([[100, 100], [670, 650]])
    assert decide(name, rul={(0, 0): 12, (0, 1): 30}, age=age) == action


def test_the_hangar_goes_to_the_aircraft_that_cannot_wait():
    assert decide("milp", rul={(0, 0): 12, (1, 0): 4}) == [3, 0, 2, 0]


def test_an_overdue_brake_takes_the_first_slot():
    assert decide("rul", rul={(1, 1): 0}) == [0, 0, 0, 2]


def cost(tails, waits, penalties, set_up, slots, columns):
    """(tasks left out, Eq. 5), or None past a limit."""
    placed = [(task, column) for task, column in enumerate(columns) if column >= 0]
    visits = Counter((waits[pair], tails[pair[0]]) for pair in placed)
    loads = [
        (visits, slots.tasks_per_visit),
        (Counter(day for day, _ in visits), slots.aircraft_per_day),
        (Counter(day for day, _ in visits.elements()), slots.tasks_per_day),
    ]
    total = sum(penalties[pair] for pair in placed) + set_up * len(visits)
    fits = all(max(load.values(), default=0) <= as_number(limit) for load, limit in loads)
    return (len(tails) - len(placed), total) if fits and total < np.inf else None


@pytest.mark.parametrize(
    "limits",
    [
        {},
        {"tasks_per_visit": 2},
        {"tasks_per_visit": 1},
        {"aircraft_per_day": 2, "tasks_per_day": 2},
    ],
)
def test_the_schedule_equals_brute_force(limits):
    slots, rng = load_scenario("brakes", slots=limits).slots, np.random.default_rng(0)
    for _ in range(40):
        tails = rng.integers(2, size=5)
        waits = np.array([rng.choice(4, 3, replace=False) for _ in range(2)])[tails]
        penalties = np.where(rng.random((5, 3)) < 0.25, np.inf, rng.integers(20, size=(5, 3)))
        problem = (tails, waits, penalties, rng.choice([0, 10]), slots)
        every = (cost(*problem, each) for each in product(range(-1, 3), repeat=5))
        assert cost(*problem, schedule(*problem)) == min(filter(None, every))
