"""One prognostic system against the same aircraft without it, with the same random draws."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fleet_bench.evaluation import check_run, scenario_to_score
from fleet_bench.jobs.agent_specs import AgentSpec
from fleet_bench.jobs.episodes import (
    EPISODES_PER_JOB,
    episode_seeds,
    on_episodes,
    warn_of_fallbacks,
)
from fleet_bench.jobs.workers import choose_workers, in_batches, join_batches, run_jobs
from fleet_bench.statistics import estimate
from fleet_env import InputError, Scenario, load_scenario
from fleet_env.lifecycle.scenario import LifecycleScenario
from fleet_env.lifecycle.simulator import LifecycleSimulator
from fleet_env.rollout import play_out
from fleet_env.scenarios.loading import ScenarioLike

__all__ = ["assess"]

FORMAT, VERSION = "assessment", 1
SETTINGS = ("coverage", "redundancy", "escalation", "false_alarms", "missed_failures")
NO_PROGNOSTICS = dict.fromkeys(SETTINGS, 0.0)


class Outcome(NamedTuple):
    """Each with one row a run."""

    metrics: dict[str, np.ndarray]
    cash_flows: dict[str, np.ndarray]

    @classmethod
    def join(cls, parts: list["Outcome"]) -> "Outcome":
        return cls(*map(join_batches, zip(*parts, strict=True)))


def assess(
    scenario: ScenarioLike,
    *,
    agent: str = "heuristic",
    runs: int = 100,
    seed: int = 0,
    workers: int | None = None,
    ray: str | None = None,
    on_progress: Callable[[int, int], None] = lambda done, total: None,
) -> dict[str, Any]:
    """Value a prognostic system against the same aircraft without it.

    Args:
        scenario: A lifecycle, whose `coverage` and other settings describe the system. A name or
            a path is played on the test split. A `Scenario` keeps its own split, with a warning
            if that is `train`.
        agent: Who packs the tasks: anything that `--agent` takes.
        runs: How many lives to simulate, with the system and without.
        seed: Chooses those lives.
        workers: How many processes to use. The default is one for each core.
        ray: The address of a Ray cluster to use in their place.
        on_progress: Is called with the number of finished batches, and their total.

    Returns:
        The document that `fleet-env lifecycle --json` prints.

    Raises:
        InputError: An argument cannot be used, or the agent failed.
    """
    chosen = require_lifecycle(scenario_to_score(scenario))
    (spec,) = check_run(chosen, [agent], runs, seed)
    setting, seeds = {name: getattr(chosen, name) for name in SETTINGS}, episode_seeds(seed, runs)
    jobs = [
        (chosen, each, spec, batch)
        for each in (NO_PROGNOSTICS, setting)
        for batch in in_batches(seeds, EPISODES_PER_JOB)
    ]
    parts = []
    for part in run_jobs(run_setting, jobs, choose_workers(workers, ray)):
        parts.append(part)
        on_progress(len(parts), len(jobs))
    reference, assessed = (
        Outcome.join(parts[: len(jobs) // 2]),
        Outcome.join(parts[len(jobs) // 2 :]),
    )
    for outcome in (reference, assessed):
        warn_of_fallbacks(agent, outcome.metrics)
    gain = (assessed.metrics["npv"] - reference.metrics["npv"]) / chosen.aircraft
    return {
        "format": FORMAT,
        "version": VERSION,
        "scenario": chosen.model_dump(mode="json"),
        "agent": agent,
        "runs": runs,
        "seed": seed,
        "setting": setting,
        "most_it_may_cost": {
            "at_delivery": estimate(gain),
            "a_year": estimate(gain / _annuity(chosen)),
        },
        "difference": differences(assessed.metrics, reference.metrics),
        "reference": _summarise(reference),
        "assessed": _summarise(assessed),
    }


def require_lifecycle(scenario: Scenario) -> LifecycleScenario:
    if not isinstance(scenario, LifecycleScenario):
        raise InputError(f"scenario {scenario.name} is of kind {scenario.kind!r}, not 'lifecycle'")
    return scenario


def run_setting(
    scenario: Scenario, setting: Mapping[str, float], agent: AgentSpec, seeds: Sequence[int]
) -> Outcome:
    changed = load_scenario(scenario, **setting)

    def outcome(seeds: Sequence[int]) -> Outcome:
        policy = agent.make(changed)
        simulator = play_out(policy, changed, seeds)
        assert isinstance(simulator, LifecycleSimulator)
        return Outcome(policy.counts | simulator.metrics(), simulator.cash_flows())

    return on_episodes(agent.name, outcome, seeds)


def differences(
    metrics: Mapping[str, np.ndarray], reference: Mapping[str, np.ndarray]
) -> dict[str, dict[str, Any]]:
    return {name: estimate(values - reference.get(name, 0)) for name, values in metrics.items()}


def _annuity(scenario: LifecycleScenario) -> float:
    """The present value of a dollar a year that rises with inflation."""
    economy, years = scenario.economy, np.arange(scenario.years)
    return np.sum((1 + economy.inflation) ** years / (1 + economy.discount_rate) ** (years + 1))


def _summarise(outcome: Outcome) -> dict[str, Any]:
    return {
        "metrics": {name: estimate(values) for name, values in outcome.metrics.items()},
        "by_year": {
            name: flows.mean(axis=0).tolist() for name, flows in outcome.cash_flows.items()
        },
        "per_run": {name: values.tolist() for name, values in outcome.metrics.items()},
    }
