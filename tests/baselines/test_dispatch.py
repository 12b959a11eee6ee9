import re
from itertools import product

import numpy as np
import pytest

from baselines import make_baseline
from baselines.dispatch.exact import find_obstacle, solve_exactly
from baselines.dispatch.genetic import GeneticSettings, _orthogonal_start, evolve
from baselines.dispatch.plan import Mission
from fleet_env import load_scenario
from fleet_env.dispatch.risk import hazard_of, module_risk
from fleet_env.rollout import play
from tests.support.worlds import random_dispatch


def mission_of(scenario):
    return Mission.of(scenario, hazard_of(module_risk(scenario, *scenario.starting_forecasts())))


def papers(**overrides):
    return mission_of(load_scenario("dispatch", **overrides))


def brute_force(scenario):
    """The least cost over every maintenance matrix and every station matrix, in probabilities."""
    risks = module_risk(scenario, *scenario.starting_forecasts())
    costs = []
    for bits in product([0, 1], repeat=risks.size):
        renewed = np.reshape(bits, risks.shape)
        safest = np.sort(1 - (1 - risks * (1 - renewed)).prod(axis=1))[: scenario.flying]
        if safest[-1] < scenario.aircraft_risk and 1 - (1 - safest).prod() < scenario.mission_risk:
            jobs = [job for job in (renewed * scenario.modules.minutes).max(axis=1) if job]
            costs.append(((renewed @ scenario.modules.costs).sum(), jobs))
    for cost, jobs in sorted(costs):
        for stations in product(range(scenario.stations), repeat=len(jobs)):
            if not jobs or np.bincount(stations, jobs).max() <= scenario.preparation_minutes:
                return cost
    return None


def assert_workable(mission, plan):
    work = (plan.renewed * mission.minutes).max(axis=1)
    assert ((plan.stations > 0) == (work > 0)).all()
    assert plan.stations.max() <= mission.stations
    assert np.bincount(plan.stations, work).max() <= mission.preparation
    assert plan.flown.sum() == mission.flying


def test_the_papers_case_gives_the_papers_plan():
    plan = solve_exactly(papers(risk_model="during_mission"))
    assert (plan.cost, plan.mission_risk) == (14_151.2, pytest.approx(8.95e-7, rel=1e-3))
    assert (np.flatnonzero(plan.flown) + 1).tolist() == [1, 3, 4, 5, 6, 7, 8, 10]
    assert solve_exactly(papers(aircraft_risk=1e-8)).cost == 17_508.6


def test_the_milp_equals_brute_force():
    feasible = 0
    for seed in range(120):
        scenario = random_dispatch(seed)
        plan = solve_exactly(mission_of(scenario))
        assert (plan and plan.cost) == brute_force(scenario), seed
        if plan:
            assert_workable(mission_of(scenario), plan)
            feasible += 1
    assert 50 < feasible < 110


def test_ten_copies_of_the_papers_case_cost_ten_times_as_much():
    mission = papers(aircraft=100, flying=80, stations=30, mission_risk=1e-5)
    plan = solve_exactly(mission)
    assert_workable(mission, plan)
    assert plan.cost == 141_512


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (
            {"stations": 1},
            "need 3 stations, and there are 1. Lifting either risk limit alone would not",
        ),
        ({"preparation_minutes": 10}, "take longer than preparation_minutes"),
        (
            {"stations": 2, "aircraft_risk": 0.9, "mission_risk": 1e-12},
            r"raise the mission risk limit \(mission_risk\), which",
        ),
        (
            {"stations": 2, "aircraft_risk": 1e-12, "mission_risk": 0.9},
            r"raise the single-aircraft risk limit \(aircraft_risk\), which",
        ),
    ],
)
def test_the_obstacle_is_named(overrides, message):
    assert solve_exactly(papers(**overrides)) is None
    assert re.search(message, find_obstacle(papers(**overrides)))


def test_the_first_generation_is_an_orthogonal_array():
    genomes = _orthogonal_start(papers(flying=10), 64, np.random.default_rng(0)).reshape(64, 40)
    signs = 2 * genomes.astype(int) - 1
    np.testing.assert_equal(signs.T @ signs, 64 * np.eye(40))
    fewer = _orthogonal_start(papers(flying=6), 100, np.random.default_rng(0))
    assert fewer.any(axis=2).sum(axis=1).max() == 6


def test_the_genetic_algorithm_finds_the_optimum_or_the_papers_own_result():
    plans = [evolve(papers(), GeneticSettings(), np.random.default_rng(seed)) for seed in range(20)]
    for plan in plans:
        assert_workable(papers(), plan)
    assert min(plan.cost for plan in plans) == 14_151.2
    assert np.median([plan.cost for plan in plans]) <= 14_439.3


@pytest.mark.parametrize("name", ["corrective", "genetic", "milp"])
@pytest.mark.parametrize("seed", range(6))
def test_the_environment_carries_out_every_plan_whole(name, seed):
    scenario = random_dispatch(seed, days=10, agents={"genetic": {"generations": 20}})
    totals = play(make_baseline(name, scenario), scenario, [0, 1])
    assert not totals["rejected_actions"].any()
    assert (totals["missions_scrubbed"] <= totals["fallbacks"]).all()
