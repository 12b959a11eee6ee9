"""Batches of episodes as jobs, each of which can be kept on disk and is then not run again."""

import hashlib
import json
import sys
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from fleet_bench.jobs.agent_specs import AgentSpec, agent_spec
from fleet_bench.jobs.workers import Progress, Workers, in_batches, join_batches, run_unsaved
from fleet_bench.kinds import KINDS
from fleet_env import InputError, Policy, Scenario
from fleet_env.files.storage import open_archive, require_arrays, save_archive
from fleet_env.prognostics.sources import own_lives_digest
from fleet_env.rollout import play

FORMAT, VERSION = "episodes", 1
STORE = "episodes"  # its folder in a run's
MAX_EPISODES = 1_000_000
# Fixed, so that the number of workers cannot change what is computed.
EPISODES_PER_JOB = 25
BOUND = "bound 2"  # in place of an agent's identity, so that looser stored bounds are not reused

Result = TypeVar("Result")


class Job(NamedTuple):
    scenario: Scenario
    agent: str | AgentSpec | None  # None asks for the lower bound
    seeds: Sequence[int]


class Played(NamedTuple):
    totals: dict[str, np.ndarray]
    seconds: float
    deciding_seconds: float  # of processor time, after the first day, which may compile


class AgentFailure(InputError):
    """An agent raised an error, or returned an action that is malformed."""

    def __init__(self, agent: str, seed: int, cause: str) -> None:
        super().__init__(agent, seed, cause)

    def __str__(self) -> str:
        return "agent {}, episode {episode} (seed {episode_seed}): {error}".format(
            self.args[0], **self.as_json()
        )

    def as_json(self) -> dict[str, Any]:
        _, seed, cause = self.args
        return {"episode": seed % MAX_EPISODES, "episode_seed": seed, "error": cause}


def episode_seeds(seed: int, episodes: int) -> list[int]:
    return [seed * MAX_EPISODES + episode for episode in range(episodes)]


def play_all(
    wanted: Sequence[Job],
    workers: Workers,
    store: Path | None,
    on_progress: Progress,
) -> list[Played]:
    """As `try_all`, but a failure is raised, once all else has been played and kept."""
    results = []
    for each in try_all(wanted, workers, store, on_progress):
        if isinstance(each, AgentFailure):
            raise each
        results.append(each)
    return results


def try_all(
    wanted: Sequence[Job],
    workers: Workers,
    store: Path | None,
    on_progress: Progress,
) -> list[Played | AgentFailure]:
    """Each job's result, or its first failure. `store` is a folder for the finished batches."""
    batches: list[tuple[Scenario, AgentSpec | None, Sequence[int]]] = []
    paths, spans = [], []
    for job in wanted:
        spec = agent_spec(job.agent, job.scenario) if isinstance(job.agent, str) else job.agent
        first = len(batches)
        origin = _origin(job.scenario, spec)
        for seeds in in_batches(job.seeds, EPISODES_PER_JOB):
            batches.append((job.scenario, spec, seeds))
            paths.append(store / f"{_digest([*origin, list(seeds)])}.npz" if store else None)
        spans.append(range(first, len(batches)))
    results: dict[int, Played | AgentFailure] = {
        index: _load(path, len(batches[index][2]))
        for index, path in enumerate(paths)
        if path and path.exists()
    }
    for index, result in run_unsaved(_run, batches, paths, workers, on_progress):
        if isinstance(result, Played) and (path := paths[index]):
            _save(path, result, *batches[index][1:])
        results[index] = result
    joined = [_join([results[index] for index in span]) for span in spans]
    for span, each in zip(spans, joined, strict=True):
        if isinstance(each, Played) and (spec := batches[span[0]][1]):
            warn_of_fallbacks(spec.name, each.totals)
    return joined


def warn_of_fallbacks(agent: str, totals: Mapping[str, np.ndarray]) -> None:
    if (counts := totals.get("fallbacks", np.zeros(0))).any():
        warnings.warn(
            f"agent {agent} fell back on a simple rule for {counts.sum():,.0f} plans, in "
            f"{np.count_nonzero(counts)} of {len(counts)} episodes, so its cost may be too high",
            stacklevel=2,
        )


def on_episodes(
    agent: str, work: Callable[[Sequence[int]], Result], seeds: Sequence[int]
) -> Result:
    """`work(seeds)`. If the agent fails, they are played one by one to find the first that does."""
    # What an agent prints must not spoil the JSON on standard output.
    with redirect_stdout(sys.stderr):
        try:
            return work(seeds)
        except InputError as error:
            cause = str(error)
        if len(seeds) > 1:
            for seed in seeds:
                on_episodes(agent, work, [seed])
            cause = f"in a batch of {len(seeds)} from this one, though in none alone: {cause}"
    raise AgentFailure(agent, seeds[0], cause)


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
        self.counts = self._policy.counts
        return actions


def _run(
    scenario: Scenario, agent: AgentSpec | None, seeds: Sequence[int]
) -> Played | AgentFailure:
    if agent is None:
        bounds = KINDS[scenario.kind].bounds
        assert bounds
        started = time.perf_counter()
        return Played(bounds(scenario, seeds), time.perf_counter() - started, 0.0)

    def timed(seeds: Sequence[int]) -> Played:
        policy = _Timed(agent.make(scenario))
        started = time.perf_counter()
        totals = play(policy, scenario, seeds)
        return Played(totals, time.perf_counter() - started, sum(policy.spent[1:]))

    try:
        return on_episodes(agent.name, timed, seeds)
    except AgentFailure as failure:
        return failure


def _origin(scenario: Scenario, agent: AgentSpec | None) -> list[Any]:
    """All that decides a result but the seeds: the scenario, its lives, and how the agent acts."""
    world = scenario.model_dump(mode="json", exclude={"agents"}, exclude_defaults=True)
    if "parts" in world:  # their order counts, and the digest sorts keys
        world["parts"] = list(world["parts"].items())
    return [world, agent.identity if agent else BOUND, *filter(None, [own_lives_digest(scenario)])]


def _digest(values: list[Any]) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:24]


def _save(path: Path, played: Played, agent: AgentSpec | None, seeds: Sequence[int]) -> None:
    header = {"agent": agent and agent.name, "episode_seeds": list(seeds)}
    times = {"seconds": played.seconds, "deciding_seconds": played.deciding_seconds}
    save_archive(path, FORMAT, VERSION, header | times, played.totals)


def _load(path: Path, episodes: int) -> Played:
    with open_archive(path, FORMAT, VERSION) as (header, totals):
        require_arrays(totals, dict.fromkeys(["cost", *totals], (episodes,)))
        return Played(totals, float(header["seconds"]), float(header["deciding_seconds"]))


def _join(parts: list[Played | AgentFailure]) -> Played | AgentFailure:
    played = []
    for each in parts:
        if isinstance(each, AgentFailure):
            return each
        played.append(each)
    totals = join_batches([each.totals for each in played])
    seconds = sum(each.seconds for each in played)
    return Played(totals, seconds, sum(each.deciding_seconds for each in played))
