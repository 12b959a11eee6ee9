"""A figure beside the paper's, and the figures of a table that compares agents."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fleet_bench.evaluation import benchmark
from fleet_bench.jobs.episodes import episode_seeds
from fleet_bench.statistics import estimate, saving
from fleet_env import InputError, Scenario
from fleet_env.prognostics.engines.cmapss import Cmapss

Figure = dict[str, Any]
Paper = dict[str, Any]  # its table in published.toml
Totals = Mapping[str, np.ndarray]  # each metric, by episode


class Run(NamedTuple):
    episodes: int
    seed: int
    workers: int | None
    cmapss: Cmapss | None
    on_progress: Callable[[int, int], None]
    pictures: Path | None

    @property
    def seeds(self) -> list[int]:
        return episode_seeds(self.seed, self.episodes)

    def play(self, scenario: Scenario, agents: Sequence[str]) -> dict[str, Totals]:
        results = benchmark(
            scenario,
            agents,
            episodes=self.episodes,
            seed=self.seed,
            workers=self.workers,
            on_progress=self.on_progress,
        )
        if results["failures"]:
            raise InputError(f"{', '.join(results['failures'])} failed on {scenario.name}")
        return {
            agent: {metric: np.array(values) for metric, values in each["per_episode"].items()}
            for agent, each in results["agents"].items()
        }


def figure(
    name: str,
    source: str,
    published: float | None,
    ours: dict[str, Any] | None,
    calibrated: bool = False,
) -> Figure:
    return {
        "figure": name,
        "source": source,
        "published": published,
        "ours": ours,
        "calibrated": calibrated,
        "cause": None,  # of a miss, where it is known
    }


def unpublished(name: str, ours: dict[str, Any]) -> Figure:
    return figure(name, "", None, ours)


def exactly(value: float) -> dict[str, Any]:
    return {"mean": float(value), "ci95": [float(value)] * 2}


def ratio(part: np.ndarray, whole: np.ndarray) -> dict[str, Any]:
    """One mean over another of the same episodes, with the interval that `saving` gives."""
    return saving(whole - part / 100, whole)


def agent_figures(paper: Paper, totals: Mapping[str, Totals]) -> Iterator[Figure]:
    for row in paper["figures"]:
        for agent, published in zip(paper["agents"], row["published"], strict=True):
            if np.isnan(published):
                continue
            values = totals[agent][row["metric"]]
            if "saving_on" in row:
                ours = saving(values, totals[row["saving_on"]][row["metric"]])
            elif "share_of" in row:
                ours = ratio(100 * values, totals[agent][row["share_of"]])
            else:
                ours = estimate(values / row.get("per", 1))
            calibrated = agent in paper.get("calibrated", ())
            yield figure(f"{agent}: {row['name']}", row["source"], published, ours, calibrated)
