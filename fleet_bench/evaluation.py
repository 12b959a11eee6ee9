"""Run agents on the same episodes, over several processes."""

import platform
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from importlib.metadata import version
from typing import Any

import numpy as np

import fleet_env
from fleet_bench.roster import check_settings, make_agent
from fleet_bench.statistics import estimate
from fleet_bench.workers import run_jobs
from fleet_env import InputError, Scenario
from fleet_env.env import make_simulator
from fleet_env.errors import blaming
from fleet_env.rollout import play

__all__ = ["benchmark"]

FORMAT, VERSION = "benchmark", 1
MAX_EPISODES = 1_000_000
MAX_SEED = 2**32 - 1
# Fixed, so that the number of workers cannot change what is computed.
EPISODES_PER_JOB = 25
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
    on_progress: Callable[[int, int], None] = lambda done, total: None,
) -> dict[str, Any]:
    """The document that `fleet-env benchmark --json` prints, on the scenario's own split."""
    check_run(scenario, agents, episodes, seed)
    seeds = episode_seeds(seed, episodes)
    batches = [seeds[at : at + EPISODES_PER_JOB] for at in range(0, episodes, EPISODES_PER_JOB)]
    jobs = [(name, scenario, batch) for name in agents for batch in batches]
    on_progress(0, len(jobs))
    outcomes: dict[str, list[dict[str, np.ndarray]]] = {name: [] for name in agents}
    seconds = dict.fromkeys(agents, 0.0)
    for done, (name, metrics, spent) in enumerate(run_jobs(_run, jobs, workers), 1):
        outcomes[name].append(metrics)
        seconds[name] += spent
        on_progress(done, len(jobs))
    totals = {
        name: {metric: np.concatenate([each[metric] for each in parts]) for metric in parts[0]}
        for name, parts in outcomes.items()
    }
    return {
        "format": FORMAT,
        "version": VERSION,
        "scenario": scenario.model_dump(mode="json"),
        "seed": seed,
        "episodes": episodes,
        "episode_seeds": seeds,
        "versions": {"fleet-env": fleet_env.__version__, "python": platform.python_version()}
        | {library: version(library) for library in LIBRARIES},
        "agents": {name: _summarise(name, totals) | {"seconds": seconds[name]} for name in agents},
    }


def episode_seeds(seed: int, episodes: int) -> list[int]:
    return [seed * MAX_EPISODES + episode for episode in range(episodes)]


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


def _run(
    name: str, scenario: Scenario, seeds: list[int]
) -> tuple[str, dict[str, np.ndarray], float]:
    # What an agent prints must not spoil the JSON on standard output.
    with redirect_stdout(sys.stderr), blaming(f"agent {name}"):
        policy = make_agent(name, scenario)
        started = time.perf_counter()
        return name, play(policy, scenario, seeds), time.perf_counter() - started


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
