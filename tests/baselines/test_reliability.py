from itertools import product

import numpy as np
import pytest

from baselines import make_baseline
from baselines.reliability.fast import plan_window
from baselines.reliability.grounding import grounding_risk, sufficient_subsets
from baselines.reliability.literal import objective, solve_literal
from baselines.reliability.window import Visit, build_windows
from baselines.subsets import subsets
from fleet_env import load_scenario
from fleet_env.fleet.observation import Layout
from fleet_env.rollout import play
from fleet_env.simulator import make_simulator
from tests.support.mornings import morning


def window_of(scenario, observations, days=15):
    return next(build_windows(scenario, Layout(scenario).read(observations), days, 0.01, 0.001))


def test_the_worked_set_of_section_5_1():
    enough = sufficient_subsets(
        np.array([1, 0.05, 0.05, 0.001]), np.array([1, 0.02, 0.02, 0.001]), 2, 0.01
    )
    found = {"".join(str(unit + 1) for unit in np.flatnonzero(row)) for row in subsets(4)[enough]}
    assert found == {"1", "23", "12", "13", "14", "123", "124", "134", "234", "1234"}


@pytest.mark.parametrize(("components", "redundancy"), [(4, 2), (2, 0), (5, 1), (3, 2)])
def test_the_risk_of_grounding_equals_the_sum_over_all_histories(components, redundancy):
    chances = np.random.default_rng(0).dirichlet([1, 1, 1], components)  # early, late, never
    expected = sum(
        chances[range(components), history].prod()
        for history in product(range(3), repeat=components)
        if components - history.count(2) > redundancy or 0 < redundancy <= history.count(0)
    )
    assert grounding_risk(1 - chances[:, 2], chances[:, 0], redundancy) == pytest.approx(expected)


def test_a_generic_slot_is_preferred_to_a_lease():
    # Aircraft 2 in Section 5.2: an own slot in 2 days, a spare in 3, and critical in 12.
    scenario = load_scenario("cooling", aircraft=1)
    facts = {"failed_days": {(0, 1): 2}, "rul": {(0, 2): 1}, "slots": {0: [2]}, "returns": [3]}
    window = window_of(scenario, morning(scenario, **facts)[0])
    assert window.critical[0].day == 12
    (visit,) = plan_window(window).visits
    assert (visit.generic, len(visit.components), visit.day >= 3) == (True, 1, True)


def test_a_unit_about_to_fail_is_replaced_but_a_lone_failed_one_is_not():
    scenario = load_scenario("cooling", aircraft=2)
    facts = {"failed_days": {(0, 0): 9}, "rul": {(1, 3): 8}, "slots": {0: [4], 1: [3, 7, 12]}}
    plan = plan_window(window_of(scenario, morning(scenario, stock=3, **facts)[0]))
    assert plan.visits == [Visit(1, 7, False, (3,))]


def test_without_a_slot_in_time_the_earliest_is_taken_and_counted():
    scenario = load_scenario("cooling", aircraft=3)
    failed = {(tail, unit): 9 for tail in range(3) for unit in (0, 1)}
    observations, masks = morning(scenario, failed_days=failed, slots={0: [6]}, stock=3)
    window = window_of(scenario, observations)
    assert solve_literal(window) is None
    assert sorted(visit.day for visit in plan_window(window).visits) == [0, 0, 1]
    policy = make_baseline("milp", scenario)
    policy.reset([0])
    policy.act(observations, masks)
    assert policy.counts["late_plans"].tolist() == [1]


def assert_same_optimum(window):
    plan, literal = plan_window(window), solve_literal(window)
    assert plan.late == (literal is None)
    if literal:
        assert objective(window, literal[1]) == pytest.approx(literal[0], abs=0.02)
        assert objective(window, plan.visits) == pytest.approx(
            objective(window, literal[1]), abs=1e-3
        )


@pytest.mark.parametrize("seed", range(40))
def test_the_fast_model_equals_the_literal_one_on_crowded_windows(seed):
    rng = np.random.default_rng(seed)
    repair_days = int(rng.choice([4, 28, 28]))  # 4 lets a unit come back within the window
    scenario = load_scenario(
        "cooling", aircraft=3, repair_days=repair_days, slots={"generic_aircraft": 1},
        system={"grace_days": 3}, costs={"lease_day": float(rng.choice([1, 1000]))},
    )  # fmt: skip
    parts = [divmod(int(each), 4) for each in rng.permutation(12)]
    observations, _ = morning(
        scenario,
        age=rng.integers(5, 900, (3, 4)),
        failed_days={part: rng.integers(3) for part in parts[:3]},
        rul={part: rng.integers(7) for part in parts[3:6]},
        slots={tail: sorted(rng.choice(9, 2, replace=False)) for tail in range(3)},
        stock=rng.integers(2),
        leased=rng.integers(2),
        returns=rng.integers(1, min(repair_days, 9), rng.integers(4)),
    )
    assert_same_optimum(window_of(scenario, observations, days=7))


def test_pricing_every_plan_chooses_as_the_solver_does(monkeypatch):
    scenario = load_scenario("cooling", days=700, spares=1)
    priced = play(make_baseline("milp", scenario), scenario, [0])
    monkeypatch.setattr("baselines.reliability.fast.MOST_PLANS", 0)
    solved = play(make_baseline("milp", scenario), scenario, [0])
    assert priced["leases"] > 0
    assert priced == solved


def test_the_fast_model_equals_the_literal_one_along_an_episode():
    scenario = load_scenario("cooling", days=900)
    simulator, policy = make_simulator(scenario, 1), make_baseline("milp", scenario)
    observations = simulator.reset([np.random.default_rng(0)])
    policy.reset([0])
    windows = []
    for day in range(scenario.days):
        if day % 5 == 0:
            windows.append(window_of(scenario, observations))
        observations, _ = simulator.step(policy.act(observations, simulator.masks()))
    critical = [window for window in windows if window.critical]
    assert len(critical) >= 8
    for window in windows[::60] + critical[-8:]:
        assert_same_optimum(window)
