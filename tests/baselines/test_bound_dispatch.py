import numpy as np
import pytest

from baselines import make_baseline
from fleet_bench import benchmark, dispatch_bound
from fleet_bench.dispatch_bound import lower_bounds
from fleet_env import load_scenario
from fleet_env.rollout import play
from tests.support.hindsight import best_of, every_plan, share_of_best
from tests.support.worlds import random_dispatch


def best_of_all_plans(scenario, seed):
    """Each day, any modules are renewed, and any aircraft but the last may be asked to fly."""
    days, aircraft, modules = scenario.days, scenario.aircraft, scenario.components
    choices = every_plan(days, aircraft * (modules + 1) - 1)
    choices = np.pad(choices, ((0, 0), (0, 0), (0, 1))).reshape(-1, days, aircraft, modules + 1)
    choices[:, :, -1, -1] = ~choices[:, :, :-1, -1].any(axis=2)
    plans = np.pad(choices, ((0, 0), (0, 0), (0, 0), (0, 1)))
    return best_of(plans.reshape(len(plans), days, -1), scenario, seed)


def small(means, days, **overrides):
    """One aircraft must fly. A new module lasts one to three missions."""
    count = len(means[0])
    modules = {"names": list("AB"[:count]), "minutes": [20] * count, "costs": [70, 30][:count]}
    modules |= {"new_life": [5, 12], "variance_per_hour": 0.05}
    start = {"mean": means, "variance": (0.05 * np.array(means)).tolist()}
    plain = load_scenario("dispatch", flying=1, modules=modules, start=start)
    return load_scenario(plain, days=days, aircraft=len(means), **overrides)


@pytest.mark.parametrize(
    "scenario",
    [
        small([[8], [2]], 4),
        small([[8, 11]], 6),
        small([[8, 11]], 6, shortfall_cost=45),
        small([[8], [11]], 4, stations=0),
        small([[8], [2]], 4, risk_model="during_mission", aircraft_risk=1e-3, mission_risk=0.1),
    ],
    ids=["two aircraft", "two modules", "cheap scrubs", "no stations", "other limits"],
)
def test_on_small_fleets_it_is_the_best_of_all_plans(scenario):
    assert share_of_best(lower_bounds, best_of_all_plans, scenario, range(4)) == pytest.approx(1)


@pytest.mark.filterwarnings("ignore:a planner fell back")
@pytest.mark.parametrize("seed", range(8))
def test_it_is_below_the_agents_on_any_mix(seed):
    scenario = random_dispatch(seed, days=20)
    totals = play(make_baseline("corrective", scenario), scenario, range(4))
    assert (lower_bounds(scenario, range(4)) <= totals["cost"] + 1e-6).all()


def test_counting_flights_in_blocks_lowers_it_a_little(monkeypatch):
    scenario = load_scenario("dispatch", days=100)
    exact = lower_bounds(scenario, range(3))
    monkeypatch.setattr(dispatch_bound, "MOST_FLIGHTS", 300)
    shares = lower_bounds(scenario, range(3)) / exact
    assert ((shares > 0.95) & (shares < 1)).all()


def test_a_benchmark_shows_it():
    results = benchmark("dispatch", ["corrective"], episodes=4, workers=1, bound=True)
    assert 5 < results["agents"]["corrective"]["gap_to_bound"]["mean"] < 15
