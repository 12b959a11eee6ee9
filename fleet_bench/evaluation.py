"""Run agents on the same episodes, over several processes."""

import os
import platform
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

import fleet_env
from fleet_bench.jobs.agent_specs import check_settings, make_agent
from fleet_bench.jobs.episodes import (
    MAX_EPISODES,
    AgentFailure,
    Job,
    Played,
    episode_seeds,
    try_all,
)
from fleet_bench.jobs.workers import choose_workers
from fleet_bench.statistics import estimate, excess
from fleet_env import InputError, Scenario
from fleet_env.env import make_simulator
from fleet_env.fleet.scenario import FleetScenario

__all__ = ["benchmark"]

FORMAT, VERSION = "benchmark", 1
MAX_SEED = 2**32 - 1
PAIRED_METRICS = ("cost", "maintenance_cost")
LIBRARIES = (
    "gymnasium",
    "numpy",
    "numba",
    "scipy",
    "torch",
    "stable-baselines3",
    "pulp",
    "highspy",
)


def benchmark(
    scenario: Scenario,
    agents: Sequence[str],
    *,
    episodes: int = 100,
    seed: int = 0,
    workers: int | None = None,
    ray: str | None = None,
    bound: bool = False,
    store: str | os.PathLike[str] | None = None,
    on_progress: Callable[[int, int], None] = lambda done, total: None,
) -> dict[str, Any]:
    """The document that `fleet-env benchmark --json` prints, on the scenario's own split.

    Finished episodes are kept in the folder `store`, and those found there are not played again. An
    agent that fails is listed under "failures" instead of "agents". If all do, that is an error.
    """
    check_run(scenario, agents, episodes, seed)
    seeds = episode_seeds(seed, episodes)
    bound = bound and isinstance(scenario, FleetScenario)
    jobs = [Job(scenario, name, seeds) for name in [*agents, *[None] * bound]]
    results = try_all(
        jobs, choose_workers(workers, ray), Path(store) if store else None, on_progress
    )
    bounds = results[-1].totals["cost"] if bound and isinstance(results[-1], Played) else None
    named = list(zip(agents, results, strict=False))
    played = {name: each for name, each in named if isinstance(each, Played)}
    failures = {name: each for name, each in named if isinstance(each, AgentFailure)}
    if not played:
        raise InputError("\n".join(map(str, failures.values())))
    totals = {name: each.totals for name, each in played.items()}
    return {
        "format": FORMAT,
        "version": VERSION,
        "scenario": scenario.model_dump(mode="json"),
        "seed": seed,
        "episodes": episodes,
        "episode_seeds": seeds,
        "versions": {"fleet-env": fleet_env.__version__, "python": platform.python_version()}
        | {library: version(library) for library in LIBRARIES},
        "bound": None if bounds is None else estimate(bounds) | {"per_episode": bounds.tolist()},
        "agents": {
            name: _summarise(name, totals) | standing(each, scenario, bounds)
            for name, each in played.items()
        },
        "failures": {name: each.as_json() for name, each in failures.items()},
    }


def describe_failures(results: dict[str, Any]) -> list[str]:
    return [
        str(AgentFailure(name, each["episode_seed"], each["error"]))
        for name, each in results["failures"].items()
    ]


def check_run(scenario: Scenario, agents: Sequence[str], episodes: int, seed: int) -> None:
    """Find every mistake before any episode runs."""
    if not 1 <= episodes <= MAX_EPISODES:
        raise InputError(f"episodes = {episodes}: should be 1 to {MAX_EPISODES:,}")
    if not 0 <= seed <= MAX_SEED:
        raise InputError(f"seed = {seed}: should be 0 to {MAX_SEED:,}")
    if not agents or len(set(agents)) < len(agents):
        raise InputError(f"agents = {','.join(agents)!r}: name at least one, and each only once")
    check_settings(scenario)
    for name in agents:
        make_agent(name, scenario)
    warm_up(scenario)


def warm_up(scenario: Scenario) -> None:
    """Play a day, to fill the bank's and the compiler's caches before each worker tries to."""
    simulator = make_simulator(scenario, 1)
    simulator.reset([np.random.default_rng(0)])
    simulator.step(np.zeros((1, len(scenario.choice_counts)), np.int64))
    simulator.masks()


def standing(played: Played, scenario: Scenario, bounds: np.ndarray | None) -> dict[str, Any]:
    """An agent's percentage above the bound, and its times. A decision is one fleet's day."""
    costs = played.totals["cost"]
    return {
        "gap_to_bound": None if bounds is None else excess(costs, bounds[: len(costs)]),
        "seconds": played.seconds,
        "seconds_a_decision": played.deciding_seconds / (len(costs) * max(1, scenario.days - 1)),
    }


def _summarise(name: str, totals: dict[str, dict[str, np.ndarray]]) -> dict[str, Any]:
    own = totals[name]
    return {
        "metrics": {metric: estimate(values) for metric, values in own.items()},
        "paired": {
            other: {metric: estimate(own[metric] - theirs[metric]) for metric in PAIRED_METRICS}
            for other, theirs in totals.items()
            if other != name
        },
        "per_episode": {metric: values.tolist() for metric, values in own.items()},
    }
