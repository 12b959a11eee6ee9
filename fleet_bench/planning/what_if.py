"""One agent on the same episodes, for each value of one setting."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from fleet_bench.jobs.episodes import Job, episode_seeds, play_all
from fleet_bench.jobs.workers import Progress, Workers
from fleet_bench.statistics import estimate
from fleet_env import Scenario

FORMAT, VERSION = "what-if", 1


def compare(
    key: str,
    scenarios: Mapping[str, Scenario],
    agent: str,
    runs: int,
    seed: int,
    workers: Workers,
    store: Path,
    on_progress: Progress,
) -> dict[str, Any]:
    """`scenarios` is keyed by the value as it was typed. Differences are from the first."""
    jobs = [Job(scenario, agent, episode_seeds(seed, runs)) for scenario in scenarios.values()]
    played = [each.totals for each in play_all(jobs, workers, store, on_progress)]
    cases = [
        {
            "value": value,
            "days": scenario.days,
            "metrics": {name: estimate(values) for name, values in totals.items()},
            "cost_difference": estimate(totals["cost"] - played[0]["cost"]),
        }
        for (value, scenario), totals in zip(scenarios.items(), played, strict=True)
    ]
    return {
        "format": FORMAT,
        "version": VERSION,
        "key": key,
        "agent": agent,
        "runs": runs,
        "cases": cases,
    }


def as_rows(result: dict[str, Any]) -> list[dict[str, Any]]:
    rows = []
    for case in result["cases"]:
        row = {"setting": result["key"], "value": case["value"]}
        for name, each in (case["metrics"] | {"cost_difference": case["cost_difference"]}).items():
            row |= {
                name: each["mean"],
                f"{name}_low": each["ci95"][0],
                f"{name}_high": each["ci95"][1],
            }
        rows.append(row | {"format_version": result["version"]})
    return rows


def draw(result: dict[str, Any]) -> Figure:
    costs = [case["metrics"]["cost"] for case in result["cases"]]
    means, highs = np.array([(each["mean"], each["ci95"][1]) for each in costs], float).T
    figure = Figure(figsize=(6.5, 3.6), layout="constrained")
    axes = figure.subplots()
    axes.errorbar(range(len(costs)), means, np.nan_to_num(highs - means), marker="o", capsize=3)
    axes.set_xticks(
        range(len(costs)), [case["value"] for case in result["cases"]], parse_math=False
    )
    axes.set_xlabel(result["key"], parse_math=False)
    axes.set_ylabel("cost, with its 95% interval")
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.grid(alpha=0.3)
    return figure
