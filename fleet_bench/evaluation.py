"""Run agents on the same episodes, over several processes."""

import os
import platform
import warnings
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import fleet_env
from fleet_bench.jobs.agent_specs import Agents, AgentSpec, agent_specs, check_settings
from fleet_bench.jobs.episodes import (
    MAX_EPISODES,
    AgentFailure,
    Job,
    Played,
    episode_seeds,
    try_all,
)
from fleet_bench.jobs.workers import Progress, Workers, choose_workers
from fleet_bench.kinds import KINDS
from fleet_bench.statistics import estimate, excess
from fleet_env import InputError, Scenario
from fleet_env.scenarios.loading import ScenarioLike, as_scenario, load_scenario
from fleet_env.simulator import make_simulator

if TYPE_CHECKING:
    import pandas

__all__ = ["BenchmarkResult", "benchmark"]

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


class BenchmarkResult(dict[str, Any]):
    """The document that `fleet-env benchmark --json` prints, as a dictionary."""

    def to_dataframe(self, per_episode: bool = False) -> "pandas.DataFrame":
        """Give the metrics as a table.

        Args:
            per_episode: Whether to list every episode, and not the means.

        Returns:
            A row for each agent, with the mean of each metric, the 95% interval of its cost in
            `cost_low` and `cost_high`, and its `seconds`. With `per_episode`, a row for each agent
            and `episode_seed`.
        """
        import pandas

        seeds, agents = pandas.Index(self["episode_seeds"], name="episode_seed"), self["agents"]
        if per_episode:
            tables = {name: pandas.DataFrame(x["per_episode"], seeds) for name, x in agents.items()}
            return pandas.concat(tables, names=["agent"]).fillna(0)
        table = self.to_dataframe(per_episode=True).groupby("agent", sort=False).mean()
        low, high = np.array([x["metrics"]["cost"]["ci95"] for x in agents.values()], float).T
        first = pandas.DataFrame({"cost": table.pop("cost"), "cost_low": low, "cost_high": high})
        return first.join(table).assign(seconds=[each["seconds"] for each in agents.values()])


def benchmark(
    scenario: ScenarioLike,
    agents: Agents,
    *,
    episodes: int = 100,
    seed: int = 0,
    workers: int | None = None,
    ray: str | None = None,
    bound: bool = False,
    store: str | os.PathLike[str] | None = None,
    on_progress: Progress = lambda done, total: None,
) -> BenchmarkResult:
    """Play agents on the same episodes, and compare their costs.

    Args:
        scenario: A name or a path, which is played on the test split. A `Scenario` keeps its own
            split, with a warning if that is `train`.
        agents: A list, or a dictionary if you want to name them. Each is anything that `--agents`
            takes, a `Policy`, or a class or function that makes one from a scenario. Each batch of
            episodes gets a copy of a `Policy`.
        episodes: How many each agent plays.
        seed: Chooses the episodes.
        workers: How many processes to use. The default is one for each core.
        ray: The address of a Ray cluster to use in their place.
        bound: Whether to compute the lower bound too. A lifecycle has none.
        store: A folder that keeps finished episodes, so that they are not played again.
        on_progress: Is called with the number of finished batches, and their total.

    Returns:
        The results, as a dictionary with a `to_dataframe` method. An agent that fails is listed
        under `"failures"` and not under `"agents"`, with a warning.

    Raises:
        InputError: An argument cannot be used, or every agent failed.
    """
    chosen = scenario_to_score(scenario)
    specs = check_run(chosen, agents, episodes, seed)
    if stuck := [each.name for each in specs if not each.pickles and (ray or workers != 1)]:
        warnings.warn(
            f"agent {stuck[0]} cannot be pickled, so all episodes run in this process; to use "
            "workers, give a function that makes the policy from a scenario",
            stacklevel=2,
        )
        workers, ray = 1, None
    pool, folder = choose_workers(workers, ray), Path(store) if store else None
    results = evaluate(chosen, specs, episodes, seed, pool, bound, folder, on_progress)
    for failure in describe_failures(results):
        warnings.warn(f"left out {failure}", stacklevel=2)
    return BenchmarkResult(results)


def scenario_to_score(scenario: ScenarioLike) -> Scenario:
    """The test split, unless an object says which. Agents were tuned on the train split."""
    says = isinstance(scenario, Scenario) or (isinstance(scenario, Mapping) and "split" in scenario)
    chosen = as_scenario(scenario) if says else load_scenario(scenario, split="test")
    if chosen.split == "train":
        warnings.warn(
            f"scenario {chosen.name} is scored on the train split, which agents were tuned on; "
            'give its name or path, or load it with split="test"',
            stacklevel=3,
        )
    return chosen


def evaluate(
    scenario: Scenario,
    agents: Sequence[AgentSpec],
    episodes: int,
    seed: int,
    workers: Workers,
    bound: bool = False,
    store: Path | None = None,
    on_progress: Progress = lambda done, total: None,
) -> dict[str, Any]:
    """A benchmark's document, for agents that `check_run` has passed."""
    seeds, bound = episode_seeds(seed, episodes), bound and KINDS[scenario.kind].has_bound
    jobs = [Job(scenario, agent, seeds) for agent in [*agents, *[None] * bound]]
    results = try_all(jobs, workers, store, on_progress)
    found = results[-1].totals if bound and isinstance(results[-1], Played) else {}
    bounds, mean_bounds = found.get("cost"), found.get("mean_cost")
    named = [(agent.name, each) for agent, each in zip(agents, results, strict=False)]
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
        "mean_bound": None if mean_bounds is None else estimate(mean_bounds),
        "agents": {
            name: _summarise(name, totals) | standing(each, scenario, bounds, mean_bounds)
            for name, each in played.items()
        },
        "failures": {name: each.as_json() for name, each in failures.items()},
    }


def describe_failures(results: dict[str, Any]) -> list[str]:
    return [
        str(AgentFailure(name, each["episode_seed"], each["error"]))
        for name, each in results["failures"].items()
    ]


def check_run(scenario: Scenario, agents: Agents, episodes: int, seed: int) -> list[AgentSpec]:
    """Find every mistake before any episode runs."""
    if not 1 <= episodes <= MAX_EPISODES:
        raise InputError(f"episodes = {episodes}: should be 1 to {MAX_EPISODES:,}")
    if not 0 <= seed <= MAX_SEED:
        raise InputError(f"seed = {seed}: should be 0 to {MAX_SEED:,}")
    check_settings(scenario)
    specs = agent_specs(agents, scenario)
    for each in specs:
        each.make(scenario)
    warm_up(scenario)
    return specs


def warm_up(scenario: Scenario) -> None:
    """Play a day, to fill the bank's and the compiler's caches before each worker tries to."""
    simulator = make_simulator(scenario, 1)
    simulator.reset([np.random.default_rng(0)])
    simulator.step(np.zeros((1, len(scenario.choice_counts)), np.int64))
    simulator.masks()


def standing(
    played: Played,
    scenario: Scenario,
    bounds: np.ndarray | None,
    mean_bounds: np.ndarray | None = None,
) -> dict[str, Any]:
    """An agent's percentage above the bounds, and its times. A decision is one fleet's day."""
    costs = played.totals["cost"]

    def gap(lower: np.ndarray | None) -> dict[str, Any] | None:
        return None if lower is None else excess(costs, lower[: len(costs)])

    return {
        "gap_to_bound": gap(bounds),
        "gap_to_mean_bound": gap(mean_bounds),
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
