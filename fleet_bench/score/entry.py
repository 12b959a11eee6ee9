"""From an agent's name or pattern to its run on each scenario and seed, and to their result."""

import hashlib
import json
import warnings
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from agents.provenance import provenance
from agents.weights import find_weights, shipped_agents
from baselines.catalogue import recipes
from fleet_bench.evaluation import LIBRARIES, warm_up
from fleet_bench.jobs.agent_specs import AgentSpec, agent_spec
from fleet_bench.jobs.episodes import AgentFailure, Played, try_all
from fleet_bench.jobs.workers import Progress, Workers
from fleet_bench.score.result import Run, ScoreResult
from fleet_bench.score.suite import SUITE, job_of, scenario_of
from fleet_env import InputError, __version__


class Player(NamedTuple):
    run: Run  # as yet without costs
    spec: AgentSpec | None = None  # None if it refuses the scenario
    weights: Path | None = None


class Entry:
    """An agent that is ready to be scored. Making one finds every mistake before any episode runs.

    Args:
        agent: What `benchmark` takes, in which `{scenario}` and `{seed}` are filled in.
        fleet_days: The length of each training, for agents whose files do not say.
    """

    def __init__(self, agent: str, fleet_days: int | None = None) -> None:
        self._agent, self._fleet_days = agent, fleet_days
        self._players = {name: self._players_of(name) for name in SUITE.scenarios}
        firsts = [players[0] for players in self._players.values()]
        _require_any([each.run for each in firsts])
        files = {each.weights for each in firsts if each.spec}
        self._one_for_all = "{scenario}" not in agent and len(files) == 1

    def play(
        self, name: str, workers: Workers, store: Path | None, on_progress: Progress
    ) -> ScoreResult:
        jobs = [job_of(on, x.spec) for on, each in self._players.items() for x in each if x.spec]
        for job in jobs:
            warm_up(job.scenario)
        outcomes = iter(try_all(jobs, workers, store, on_progress))
        runs = {
            scenario: [_finished(x.run, next(outcomes)) if x.spec else x.run for x in players]
            for scenario, players in self._players.items()
        }
        _require_any([run for each in runs.values() for run in each])
        for scenario, each in runs.items():
            if errors := [run.error for run in each if run.error]:
                seeds = f" for {len(errors)} of {len(each)} seeds" * (len(errors) < len(each))
                warnings.warn(f"{scenario} scores 0{seeds}: {errors[0]}", stacklevel=2)
        result = ScoreResult(
            name=name,
            agent=self._agent,
            one_for_all=self._one_for_all,
            versions={"fleet-env": __version__} | {each: version(each) for each in LIBRARIES},
            runs=runs,
        )
        return result.model_copy(update={"scores": result.summary()})

    def _players_of(self, scenario: str) -> list[Player]:
        agent, seeds = self._agent.replace("{scenario}", scenario), SUITE.training_seeds
        names = [agent + f"-{seed}" * bool(seed) for seed in seeds]  # as shipped weights have them
        if "{seed}" in agent:
            names = [agent.replace("{seed}", str(seed)) for seed in seeds]
        elif not {*names} <= {*shipped_agents()}:
            return [self._player(agent, scenario, None)]
        players = [self._player(x, scenario, seed) for x, seed in zip(names, seeds, strict=True)]
        ready = [each.run.digest for each in players if each.spec]
        if 0 < len(ready) < len(players):
            missing = next(each.run.error for each in players if each.run.error)
            raise InputError(f"{scenario} needs an agent for each of the seeds {seeds}: {missing}")
        if len(set(ready)) < len(ready):
            raise InputError(f"two of {', '.join(names)} are the same; train one with each seed")
        return players

    def _player(self, agent: str, name: str, seed: int | None) -> Player:
        scenario = scenario_of(name)
        try:
            spec = agent_spec(agent, scenario)
            spec.make(scenario)
        except InputError as error:
            return Player(Run(agent=agent, error=str(error)))
        is_baseline = agent in recipes(scenario)
        weights = None if is_baseline else find_weights(agent, scenario)
        days = 0 if is_baseline else None
        if known := weights and provenance(weights):
            if known.scenario.split == "test":
                raise InputError(f"agent {agent} was trained on the test split, which scores it")
            if seed not in (None, known.seed):
                raise InputError(f"agent {agent} was trained with seed {known.seed}, not {seed}")
            days = known.fleet_days
        run = Run(
            agent=agent,
            digest=hashlib.sha256(json.dumps(spec.identity).encode()).hexdigest()[:16],
            fleet_days=self._fleet_days if days is None else days,
            declared=days is None and self._fleet_days is not None,
        )
        return Player(run, spec, weights)


def _finished(run: Run, outcome: Played | AgentFailure) -> Run:
    if isinstance(outcome, AgentFailure):
        return run.model_copy(update={"error": str(outcome)})
    costs = outcome.totals["cost"].tolist()
    return run.model_copy(update={"costs": costs, "seconds": round(outcome.seconds, 1)})


def _require_any(runs: list[Run]) -> None:
    if all(run.error for run in runs):
        raise InputError(f"the agent runs on no scenario of the suite: {runs[0].error}")
