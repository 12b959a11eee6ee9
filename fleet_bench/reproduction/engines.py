"""The engines paper's Tables 2, 4 and 7 and Figures 9 to 11, and where our failures come from."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fleet_bench.reproduction.figures import (
    Figure,
    Paper,
    Run,
    agent_figures,
    exactly,
    figure,
    ratio,
    unpublished,
)
from fleet_bench.reproduction.removals import Record, record_removals
from fleet_bench.statistics import bootstrap, estimate
from fleet_env import Lives, load_bank, load_scenario
from fleet_env.fleet.scenario import OneKindScenario
from fleet_env.prognostics.engines.cmapss import RUL_CAP, SUBSETS
from fleet_env.prognostics.metrics import score_points

FORECASTS = {"alarm": "model", "alarm, perfect forecasts": "perfect"}


def results(paper: Paper, run: Run) -> Iterator[Figure]:
    lives = load_bank("engines").test
    records = {agent: _record(lives, run, forecast) for agent, forecast in FORECASTS.items()}
    yield from agent_figures(paper, {agent: each.totals for agent, each in records.items()})
    for agent, (totals, _) in records.items():
        wasted = ratio(totals["wasted_life"], totals["replacements_unfailed"])
        yield figure(f"{agent}: flights wasted a task", "Figure 10", None, wasted)
    yield from _failures_by_engine(paper["failures"], records["alarm"], lives, run.episodes)
    if run.pictures:
        from fleet_bench.reproduction.pictures import draw_tasks

        for number, column, label in (
            (9, "days_late", "days from the final target day to the task (late is positive)"),
            (10, "wasted_life", "flights of life left at the task"),
        ):
            tasks = {name: each[column][~each["failed"]] for name, (_, each) in records.items()}
            draw_tasks(run.pictures / f"engines-figure-{number}.png", tasks, run.episodes, label)


def other_engines(paper: Paper, run: Run) -> Iterator[Figure]:
    """The same policy without the held-out engine whose alarm is latest, and on the train split."""
    bank, published = load_bank("engines"), paper["failures"]
    others = np.argsort(_life_at_alarm(bank.test), kind="stable")[1:]
    for label, lives in (
        ("held-out engines less the latest alarm", _pick(bank.test, others)),
        ("the train split's engines", bank.train),
    ):
        totals = _record(lives, run, "model").totals
        ours = estimate(totals["failures"])
        yield figure(f"{label}: failures", "Table 7", published["count"], ours)
        ours = ratio(100 * totals["failure_cost"], totals["cost"])
        yield figure(
            f"{label}: failures' share of cost, %", "Section 4.3", published["share"], ours
        )


def _record(lives: Lives, run: Run, forecast: str) -> Record:
    scenario = load_scenario("engines", forecast=forecast)
    assert isinstance(scenario, OneKindScenario)
    record, costs = record_removals(scenario, lives, run), scenario.costs
    totals = record.totals
    totals["failure_cost"] = totals["failures"] * (costs.replacement + costs.failed_extra)
    totals["task_cost"] = totals["replacements_unfailed"] * costs.replacement
    totals["reschedule_cost"] = totals["reschedules"] * costs.reschedule
    return record


def _life_at_alarm(lives: Lives) -> np.ndarray:
    """Each engine's true RUL on the day that its forecast first falls below the threshold."""
    threshold = load_scenario("engines").agents["alarm"]["threshold"]
    forecasts = (lives.forecasts_of(life)[:, 0] for life in range(len(lives)))
    return np.array([len(each) - 1 - np.argmax(each < threshold) for each in forecasts])


def _failures_by_engine(
    published: Paper, record: Record, lives: Lives, episodes: int
) -> Iterator[Figure]:
    rows = record.removals["first_row"][record.removals["failed"]]
    failures, left = (
        (rows[:, None] == lives.first_row).sum(axis=0) / episodes,
        _life_at_alarm(lives),
    )
    ours = bootstrap(failures, lambda each: {"sum": each.sum()})["sum"]
    yield figure("alarm: failures, resampling the engines", "Table 7", published["count"], ours)
    name, least = "latest alarm: flights left", published["least_life_at_alarm"]
    yield figure(name, "Table 6", least, exactly(left.min()))
    # Rare events, so their count is about Poisson.
    own = failures[left.argmin()]
    margin = 1.96 * np.sqrt(own / episodes)
    yield unpublished("latest alarm: failures", {"mean": own, "ci95": [own - margin, own + margin]})


def forecasts(paper: Paper, run: Run) -> Iterator[Figure]:
    table, cmapss = paper["cnn"], run.cmapss
    for subset, published in zip(SUBSETS, table["test_rmse"], strict=True):
        ours = None
        if cmapss is not None:
            from fleet_env.prognostics.engines import pipeline

            scores = pipeline.evaluate(
                pipeline.load_model(subset), *cmapss.test(subset), f"test_{subset}"
            )
            ours = {"mean": scores["rmse_capped"], "ci95": scores["rmse_capped_ci95"]}
        yield figure(f"CNN, {subset}: test RMSE, capped", "Table 2", published, ours)
    lives = load_bank("engines").test
    groups = np.split(np.arange(len(lives)), np.cumsum(table["held_out"])[:-1])
    scored = [
        bootstrap(group, lambda chosen: score_points(_pick(lives, chosen), RUL_CAP))
        for group in groups
    ]
    for metric in ("rmse", "cra_50", "cra_90", "convergence"):
        for subset, published, scores in zip(SUBSETS, table[metric], scored, strict=True):
            yield figure(f"CNN, held-out {subset}: {metric}", "Table 4", published, scores[metric])


def _pick(lives: Lives, chosen: np.ndarray) -> Lives:
    return replace(
        lives,
        length=lives.length[chosen],
        onset=lives.onset[chosen],
        first_row=lives.first_row[chosen],
    )
