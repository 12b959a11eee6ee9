from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from fleet_env import InputError, load_scenario
from fleet_env.dispatch.env import DispatchEnv
from fleet_env.dispatch.mission import fit_work, line_up
from fleet_env.simulator import make_simulator
from tests.support.worlds import random_action, random_dispatch

seeds = st.integers(0, 2**31)
# Table 3: aircraft -> (modules, station)
PAPERS_PLAN = {1: ("C", 1), 6: ("B", 1), 3: ("C", 2), 8: ("BD", 2), 4: ("D", 3), 10: ("BD", 3)}


def first_mission(plan, flying=(), **overrides):
    env = DispatchEnv("dispatch", days=1, **overrides)
    action = np.zeros((10, 6), int)
    for tail, (modules, station) in plan.items():
        action[tail - 1] = [*(name in modules for name in "ABCD"), 0, station]
    action[[tail - 1 for tail in flying], 4] = 1
    before = env.layout.read(env.reset(seed=0)[0])
    observation, *_, info = env.step(action.ravel())
    return before, env.layout.read(observation), info["metrics"]


@pytest.mark.parametrize(
    ("model", "risk"), [("during_mission", 8.9456e-7), ("before_end", 8.9698e-7)]
)
def test_the_papers_plan_has_the_papers_risk(model, risk):
    *_, totals = first_mission(PAPERS_PLAN, [1, 3, 4, 5, 6, 7, 8, 10], risk_model=model)
    assert totals["cost"] == pytest.approx(2 * 1297.3 + 3 * 2843 + 3 * 1009.2)
    assert totals["worst_mission_risk"] == pytest.approx(risk, rel=1e-4)
    assert (totals["replacements"], totals["visits"], totals["rejected_actions"]) == (8, 6, 0)


def test_only_the_aircraft_that_fly_wear():
    before, after, _ = first_mission(PAPERS_PLAN)
    assert np.flatnonzero((before.rul_mean == after.rul_mean).all(axis=1)).tolist() == [1, 8]
    assert (before.rul_mean - after.rul_mean)[[4, 6]].mean() == pytest.approx(3, abs=1)


def test_a_full_station_drops_the_work_and_the_mission_is_scrubbed():
    before, after, totals = first_mission(PAPERS_PLAN | {10: ("BD", 2), 4: ("D", 2)})
    assert (totals["rejected_actions"], totals["missions_scrubbed"], totals["aircraft_short"]) == (
        2,
        1,
        1,
    )
    assert totals["cost"] == pytest.approx(14_151.2 - 2843 - 1009.2 + 50_000)
    assert (after.rul_mean >= before.rul_mean).all()


def test_named_stations_come_first_and_then_the_longest_job():
    durations = np.array([[20.0, 50, 0, 30, 35]] * 2)
    wanted = np.array([[0, 0, 2, 1, 0], [0, 0, 0, 0, 0]])
    assert fit_work(durations, wanted, 2, 60.0).tolist() == [[1, 2, 0, 1, 0], [2, 1, 0, 0, 2]]


@pytest.mark.parametrize(
    ("asked", "mission_limit", "cleared"),
    [([], 9, [0, 1]), ([2], 9, [0, 2]), ([3], 9, [0, 1]), ([1, 2], 3.5, [0, 1]), ([], 2, [0])],
)
def test_the_line_up_follows_wishes_as_far_as_the_limits_allow(asked, mission_limit, cleared):
    wishes = np.isin([range(4)], asked)
    chosen = line_up(np.array([[1.0, 2, 3, 5]]), wishes, 2, 4.0, float(mission_limit))
    assert np.flatnonzero(chosen).tolist() == cleared


def test_a_malformed_action_is_named():
    env = DispatchEnv("dispatch")
    env.reset(seed=0)
    with pytest.raises(
        InputError, match=r"entry 11 \(aircraft 1, station\) is 4; it should be 0 to 3"
    ):
        env.step(np.eye(60, dtype=int)[11] * 4)


def missions(scenario, seed, share=0.5):
    """Yields (before, the action, after, the change in each metric)."""
    simulator, rng = make_simulator(scenario, 1), np.random.default_rng([seed, int(share * 10)])
    before = simulator.layout.read(simulator.reset([np.random.default_rng(seed)])[0])
    while not simulator.finished:
        totals, action = simulator.metrics_of(0), random_action(rng, scenario, share)
        after = simulator.layout.read(simulator.step(action[None])[0][0])
        change = {name: value - totals[name] for name, value in simulator.metrics_of(0).items()}
        assert simulator.aircraft_costs().sum() == pytest.approx(change["cost"])
        yield before, action.reshape(scenario.aircraft, -1), after, change
        before = after


@given(seeds)
def test_no_limit_is_ever_broken_and_the_bill_adds_up(seed):
    # With new modules of exactly 1,000 hours and no noise, the observation shows what happened.
    scenario = random_dispatch(
        seed, days=1, modules={"new_life": [1000, 1000], "variance_per_hour": 0}
    )
    ((before, action, after, change),) = missions(scenario, seed, share=0.9)
    renewed = after.rul_mean > 900
    flown = (np.abs(np.where(renewed, 1000, before.rul_mean) - after.rul_mean) > 1e-3).any(axis=1)
    assert (action[:, :-2] >= renewed).all()
    work = (renewed * scenario.modules.minutes).max(axis=1)
    assert work.sum() <= scenario.stations * scenario.preparation_minutes
    assert np.bincount(action[:, -1], work)[1:].max(initial=0) <= scenario.preparation_minutes
    assert flown.sum() <= scenario.flying * (1 - change["missions_scrubbed"])
    life = norm(before.rul_mean, np.sqrt(before.rul_variance))
    risks = life.cdf(scenario.end_hours)
    if scenario.risk_model == "during_mission":
        risks -= life.cdf(scenario.preparation_minutes / 60)
    survival = (1 - risks * ~renewed).prod(axis=1)[flown]
    assert (1 - survival < scenario.aircraft_risk).all()
    assert 1 - survival.prod() < scenario.mission_risk
    assert (
        change["cost"]
        == (renewed @ scenario.modules.costs).sum() + 50_000 * change["aircraft_short"]
    )


def test_two_policies_meet_the_same_new_modules():
    # No used module lasts such a mission, so nobody flies and a change can only be a renewal.
    scenario = load_scenario("dispatch", days=40, mission_hours=99, stations=10)

    def lives(share):
        seen = defaultdict(list)
        for before, _, after, _ in missions(scenario, 0, share):
            for place in map(tuple, np.argwhere(before.rul_mean != after.rul_mean)):
                seen[place].append(after.rul_mean[place])
        return seen

    eager, idle = lives(0.9), lives(0.3)
    assert sum(map(len, idle.values())) > 100
    for place, some in idle.items():
        shared = min(len(some), len(eager[place]))
        assert some[:shared] == eager[place][:shared]
