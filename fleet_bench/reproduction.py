"""Each published figure beside ours."""

import tomllib
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fleet_bench.evaluation import benchmark
from fleet_bench.jobs.agent_specs import agent_spec
from fleet_bench.jobs.episodes import episode_seeds
from fleet_bench.jobs.workers import run_jobs
from fleet_bench.lifecycle.assessment import run_setting
from fleet_bench.planning.mission import load_case, solve_case
from fleet_bench.statistics import bootstrap, estimate, saving
from fleet_env import Lives, load_bank, load_scenario
from fleet_env.prognostics.brakes import WearRegression, simulate_wear
from fleet_env.prognostics.engines.cmapss import RUL_CAP, SUBSETS, Cmapss
from fleet_env.prognostics.metrics import score_points

PUBLISHED = tomllib.loads(Path(__file__).with_name("published.toml").read_text("utf-8"))
PERFECT = ", perfect forecasts"
Figure = dict[str, Any]


def reproduce(
    name: str,
    episodes: int | None,
    seed: int,
    workers: int | None,
    cmapss: Cmapss | None,
    on_progress: Callable[[int, int], None],
) -> list[Figure]:
    """One scenario's figures, on the test split. `episodes` defaults to the paper's table's."""
    table = PUBLISHED[name]
    episodes = episodes or table["episodes"]
    if name == "dispatch":
        return list(_dispatch(table, episodes, seed))
    if name == "lifecycle":
        return list(_lifecycle(table, episode_seeds(seed, episodes), workers, on_progress))
    totals: dict[str, dict[str, list[float]]] = {}
    for forecast, suffix in (("model", ""), ("perfect", PERFECT)):
        agents = [
            each.removesuffix(suffix)
            for each in table["agents"]
            if each.endswith(PERFECT) == bool(suffix)
        ]
        if agents:
            scenario = load_scenario(name, split="test", forecast=forecast)
            results = benchmark(
                scenario,
                agents,
                episodes=episodes,
                seed=seed,
                workers=workers,
                on_progress=on_progress,
            )
            totals |= {each + suffix: results["agents"][each]["per_episode"] for each in agents}
    figures = list(_episodes(table, totals))
    if "cnn" in table:
        figures += _cnn(table["cnn"], cmapss)
    if "regression" in table:
        figures += _regression(table["regression"], seed)
    return figures


def _figure(
    name: str, source: str, published: float, ours: Figure | None, calibrated: bool = False
) -> Figure:
    return {
        "figure": name,
        "source": source,
        "published": published,
        "ours": ours,
        "calibrated": calibrated,
        "cause": None,  # of a miss, where it is known
    }


def _episodes(table: dict[str, Any], totals: dict[str, dict[str, list[float]]]) -> Iterator[Figure]:
    for figure in table["figures"]:
        for agent, published in zip(table["agents"], figure["published"], strict=True):
            if np.isnan(published):
                continue
            values = np.array(totals[agent][figure["metric"]])
            if "saving_on" in figure:
                ours = saving(values, np.array(totals[figure["saving_on"]][figure["metric"]]))
            else:
                ours = estimate(values / figure.get("per", 1))
            calibrated = agent in figure.get("calibrated", ())
            yield _figure(
                f"{agent}: {figure['name']}", figure["source"], published, ours, calibrated
            )


def _cnn(table: dict[str, Any], cmapss: Cmapss | None) -> Iterator[Figure]:
    for subset, published in zip(SUBSETS, table["test_rmse"], strict=True):
        ours = None
        if cmapss is not None:
            from fleet_env.prognostics.engines import pipeline

            scores = pipeline.evaluate(
                pipeline.load_model(subset), *cmapss.test(subset), f"test_{subset}"
            )
            ours = {"mean": scores["rmse_capped"], "ci95": scores["rmse_capped_ci95"]}
        yield _figure(f"CNN, {subset}: test RMSE, capped", "Table 2", published, ours)
    lives = load_bank(load_scenario("engines")).test
    groups = np.split(np.arange(len(lives)), np.cumsum(table["held_out"])[:-1])
    scored = [
        bootstrap(group, lambda chosen: score_points(_pick(lives, chosen), RUL_CAP))
        for group in groups
    ]
    for metric in ("rmse", "cra_50", "cra_90", "convergence"):
        for subset, published, scores in zip(SUBSETS, table[metric], scored, strict=True):
            yield _figure(f"CNN, held-out {subset}: {metric}", "Table 4", published, scores[metric])


def _pick(lives: Lives, chosen: np.ndarray) -> Lives:
    return replace(
        lives,
        length=lives.length[chosen],
        onset=lives.onset[chosen],
        first_row=lives.first_row[chosen],
    )


def _regression(table: dict[str, Any], seed: int) -> Iterator[Figure]:
    wear, rng = load_scenario("brakes").model_dump()["lives"], np.random.default_rng([seed, 3])
    left, (shortest, longest) = np.array(table["cycles_left"]), wear["life_cycles"]
    brakes = (
        simulate_wear(mean, wear["wear_shape"], wear["noise_sd"], rng)
        for mean in np.linspace(shortest, longest, 400)
    )
    errors = np.array([WearRegression(readings).rul()[-1 - left] - left for readings in brakes])
    for column, cycles in enumerate(left):
        scores = bootstrap(
            errors[:, column], lambda each: {"bias": each.mean(), "rmse": np.sqrt(np.mean(each**2))}
        )
        for metric, ours in scores.items():
            name = f"regression on simulated wear, {cycles} cycles left: {metric}"
            yield _figure(name, "Table 1", table[metric][column], ours)


def _dispatch(table: dict[str, Any], runs: int, seed: int) -> Iterator[Figure]:
    case = load_case("dispatch", None, {"risk_model": "during_mission"})
    exact = solve_case(*case, "milp", seed)
    for metric in ("cost", "mission_risk"):
        ours = {"mean": exact[metric], "ci95": [exact[metric]] * 2}
        yield _figure(f"milp: {metric.replace('_', ' ')}", "Section 5", table[metric], ours)
    plans = [solve_case(*case, "genetic", seed * runs + run) for run in range(runs)]
    costs = np.array([plan["cost"] for plan in plans if plan["feasible"]])
    label = f"genetic, {len(costs)} plans from {runs} seeds"
    yield _figure(f"{label}: cost", "Section 5", table["cost"], estimate(costs))
    gaps = (100 * (each / exact["cost"] - 1) for each in (table["cost"], costs))
    yield _figure(
        f"{label}: gap to the optimum, %",
        "from Section 5",
        round(next(gaps), 2),
        estimate(next(gaps)),
    )


def _lifecycle(
    table: dict[str, Any],
    seeds: list[int],
    workers: int | None,
    on_progress: Callable[[int, int], None],
) -> Iterator[Figure]:
    scenario, cases, totals = load_scenario("lifecycle", split="test"), table["cases"], {}
    jobs = [
        (scenario, setting, agent_spec("heuristic", scenario), seeds) for setting in cases.values()
    ]
    for outcome, case in zip(run_jobs(run_setting, jobs, workers), cases, strict=True):
        totals[case] = outcome.metrics
        on_progress(len(totals), len(cases))
    for each in table["figures"]:
        values, reference = (totals[case][each["metric"]] for case in (each["case"], "reference"))
        if each.get("saving"):
            ours = saving(values, reference)
        else:
            ours = estimate((values - reference) / each.get("per", 1))
        name, calibrated = f"{each['case']}: {each['name']}", each.get("calibrated", False)
        figure = _figure(name, each["source"], each["published"], ours, calibrated)
        yield figure | {"cause": each.get("cause")}
