"""Batches of episodes as jobs, each of which can be kept on disk and is then not run again."""

import hashlib
import json
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fleet_bench.roster import identity, make_agent
from fleet_bench.workers import in_batches, join_batches, run_jobs
from fleet_env import Policy, Scenario
from fleet_env.errors import blaming
from fleet_env.rollout import play
from fleet_env.scenarios.fleet import FleetScenario
from fleet_env.storage import open_archive, save_archive

FORMAT, VERSION = "episodes", 1
# Fixed, so that the number of workers cannot change what is computed.
EPISODES_PER_JOB = 25


class Job(NamedTuple):
    scenario: Scenario
    agent: str | None  # None asks for the lower bound
    seeds: Sequence[int]


class Played(NamedTuple):
    totals: dict[str, np.ndarray]
    seconds: float
    deciding_seconds: float  # of processor time, after the first day, which may compile


def play_all(
    wanted: Sequence[Job],
    workers: int | None,
    store: Path | None,
    on_progress: Callable[[int, int], None],
) -> list[Played]:
    """One result for each job. `store` is a folder for the batches that have finished."""
    batches = [
        (number, job._replace(seeds=seeds))
        for number, job in enumerate(wanted)
        for seeds in in_batches(job.seeds, EPISODES_PER_JOB)
    ]
    paths = [store / f"{_digest(job)}.npz" for _, job in batches] if store else []
    results = {index: _load(path) for index, path in enumerate(paths) if path.exists()}
    missing = [index for index in range(len(batches)) if index not in results]
    on_progress(len(results), len(batches))
    finished = run_jobs(_run, [batches[index][1] for index in missing], workers)
    for played, index in zip(finished, missing, strict=True):
        if store:
            times = {"seconds": played.seconds, "deciding_seconds": played.deciding_seconds}
            save_archive(paths[index], FORMAT, VERSION, times, played.totals)
        results[index] = played
        on_progress(len(results), len(batches))
    parts: list[list[Played]] = [[] for _ in wanted]
    for index, (number, _) in enumerate(batches):
        parts[number].append(results[index])
    return [_join(each) for each in parts]


class _Timed(Policy):
    def __init__(self, policy: Policy) -> None:
        self._policy = policy
        self.spent: list[float] = []

    def reset(self, seeds: Sequence[int]) -> None:
        self._policy.reset(seeds)

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        started = time.process_time()
        actions = self._policy.act(observations, masks)
        self.spent.append(time.process_time() - started)
        self.counts = getattr(self._policy, "counts", {})
        return actions


def _run(scenario: Scenario, agent: str | None, seeds: Sequence[int]) -> Played:
    if agent is None:
        from baselines.bound import lower_bounds

        assert isinstance(scenario, FleetScenario)
        started = time.perf_counter()
        return Played({"cost": lower_bounds(scenario, seeds)}, time.perf_counter() - started, 0.0)
    # What an agent prints must not spoil the JSON on standard output.
    with redirect_stdout(sys.stderr), blaming(f"agent {agent}"):
        policy = _Timed(make_agent(agent, scenario))
        started = time.perf_counter()
        totals = play(policy, scenario, seeds)
        return Played(totals, time.perf_counter() - started, sum(policy.spent[1:]))


def _digest(job: Job) -> str:
    """A name that changes with the world, the agent's settings or weights, and the seeds."""
    world = job.scenario.model_dump(mode="json", exclude={"agents"}, exclude_defaults=True)
    agent = job.agent and identity(job.agent, job.scenario)
    text = json.dumps([world, agent, list(job.seeds)], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def _load(path: Path) -> Played:
    with open_archive(path, FORMAT, VERSION) as (header, totals):
        return Played(totals, float(header["seconds"]), float(header["deciding_seconds"]))


def _join(parts: list[Played]) -> Played:
    totals = join_batches([each.totals for each in parts])
    seconds = sum(each.seconds for each in parts)
    return Played(totals, seconds, sum(each.deciding_seconds for each in parts))
