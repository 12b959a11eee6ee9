from pathlib import Path

import numpy as np
import pytest

from baselines import make_baseline
from baselines.dispatch.genetic import _assign_stations, _breed
from baselines.dispatch.plan import Mission
from fleet_bench.lifecycle.assessment import Outcome
from fleet_bench.reproduction import engine_search
from fleet_bench.reproduction.figures import Run, ratio
from fleet_bench.reproduction.lifecycle import npv_with_fuel_trend
from fleet_bench.reproduction.removals import record_removals
from fleet_bench.runs.tuning import evolve
from fleet_env import load_bank, load_scenario
from fleet_env.rollout import play

RUN = Run(2, 0, 1, None, lambda done, total: None, None)


def by_name(figures):
    return {each["figure"]: each for each in figures}


def test_figures_are_the_benchmarks_on_the_same_episodes(cli):
    figures = by_name(cli("reproduce brakes --episodes 3 --workers 1 --json")["brakes"])
    agents = cli("benchmark brakes --agents preventive,milp --episodes 3 --workers 1 --json")[
        "agents"
    ]
    preventive, milp = (each["metrics"]["cost"]["mean"] for each in agents.values())
    cost = figures["milp: cost a brake-year"]
    assert (cost["published"], cost["calibrated"]) == (0.858, True)
    assert figures["rul: visits a brake-year"]["calibrated"]
    assert cost["ours"]["mean"] == pytest.approx(milp / 800)
    assert figures["milp: saving on preventive, %"]["ours"]["mean"] == pytest.approx(
        100 - 100 * milp / preventive
    )


def test_without_nasas_data_only_the_test_rmse_is_missing(cli, monkeypatch):
    monkeypatch.delenv("CMAPSS_DIR", raising=False)
    table = cli("reproduce engines --episodes 2 --workers 1 --pictures drawn")
    assert len(list(Path("drawn").glob("engines-figure-*.png"))) == 2
    assert table.count("needs --cmapss") == 4
    assert "alarm, perfect forecasts: failures" in table


def test_dispatch_is_set_beside_the_printed_cost(cli):
    cost = by_name(cli("reproduce dispatch --episodes 3 --json")["dispatch"])["milp: cost"]
    assert (cost["published"], cost["ours"]["mean"]) == (14_439.3, 14_151.2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("breaks", "did you mean 'brakes'"),
        ("brakes --sensitivity", "no study of brakes"),
        ("cooling --pictures drawn", "only engines and dispatch"),
        ("dispatch --pictures file", "file: cannot make that folder"),
    ],
)
def test_a_mistake_is_named(cli, line, message):
    Path("file").touch()
    assert message in cli(f"reproduce {line}", fails=True)


def test_a_ratio_is_of_the_means():
    assert ratio(np.array([2.0, 10]), np.array([1.0, 3]))["mean"] == pytest.approx(3)


@pytest.mark.parametrize("forecast", ["model", "perfect"])
def test_the_removals_add_up_to_the_simulators_totals(forecast):
    scenario = load_scenario("engines", days=500, split="test", forecast=forecast)
    removals = record_removals(scenario, load_bank(scenario).test, RUN).removals
    totals, tasks = play(make_baseline("alarm", scenario), scenario, RUN.seeds), ~removals["failed"]
    assert removals["failed"].sum() == totals["failures"].sum()
    assert tasks.sum() == totals["replacements_unfailed"].sum() > 100
    assert removals["wasted_life"][tasks].sum() == totals["wasted_life"].sum()
    if forecast == "perfect":  # the target is then the day of the failure
        np.testing.assert_allclose(removals["days_late"][tasks], -removals["wasted_life"][tasks])


def test_the_interpolated_costs_are_the_simulated_ones_on_the_grid():
    scenario = load_scenario("engines", aircraft=6, days=400)
    grid = {"threshold": [30, 50], "persistence": [1, 5], "safety_factor": [0.2, 0.9]}
    costs = engine_search.cost_surface(
        scenario, grid | {"threshold": [30, 40, 50]}, grid, [0, 1], RUN
    )
    policy = make_baseline("alarm", scenario, threshold=50, persistence=5, safety_factor=0.2)
    assert costs[2, 1, 0] == pytest.approx(play(policy, scenario, [0, 1])["cost"].mean())
    np.testing.assert_allclose(costs[1], np.sqrt(costs[0] * costs[2]))


def test_table_8s_search_is_that_of_the_tune_command():
    costs, least = np.random.default_rng(0).random((57, 5, 100)), []
    genomes = next(breeder := evolve(list(costs.shape), 30, np.random.default_rng(1)))
    for _ in range(20):
        least.append((met := costs[tuple(genomes.T)]).min())
        genomes = breeder.send(met)
    found = engine_search.search(costs, 1 / 3, 30, 5, 20, 1, np.random.default_rng(1))
    np.testing.assert_equal(found[:, 0], np.minimum.accumulate(least))
    assert found[-1] < found[0]


def test_by_eq_24_the_mate_of_the_best_parent_is_not_mutated():
    """Half the parents are the best, so only a quarter of the pairs have no best parent."""
    genomes, fitness = np.zeros((4000, 1, 1), bool), np.tile([0.0, 1.0], 2000)
    own, by_pair = (
        _breed(genomes, fitness, 1e9, 0.0, 1.0, each, np.random.default_rng(0)).mean()
        for each in (False, True)
    )
    assert (own, by_pair) == pytest.approx((0.5, 0.25), abs=0.03)


def test_a_tie_for_a_station_goes_to_the_first_job_or_to_any():
    mission = Mission(np.zeros((3, 1)), np.array([20.0]), np.ones(1), 3, 20.0, 3, 1.0, 1.0)
    rng, stations, firsts = np.random.default_rng(0), np.zeros(3, np.int64), {}
    for random_ties in (False, True) * 30:
        _assign_stations(mission, np.ones((3, 1), bool), stations, np.empty(3), random_ties, rng)
        firsts.setdefault(random_ties, set()).add(int(stations.argmin()))
    assert firsts == {False: {0}, True: {0, 1, 2}}


def test_a_fuel_trend_starts_in_the_second_year():
    scenario = load_scenario("lifecycle", days=700)
    outcome = Outcome({}, {"revenue": np.zeros((1, 2)), "fuel": np.full((1, 2), 1000.0)})
    flat, rising = (npv_with_fuel_trend(scenario, outcome, each) for each in (0, 0.1))
    assert flat - rising == pytest.approx([100 / 1.07**2])
