"""Play a scenario's tables, and compare the agents of each on the same episodes."""

import warnings
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fleet_bench.evaluation import check_run, standing
from fleet_bench.jobs.agent_specs import AgentSpec
from fleet_bench.jobs.episodes import AgentFailure, Job, Played, episode_seeds, play_all, try_all
from fleet_bench.jobs.workers import Progress, Workers
from fleet_bench.kinds import KINDS
from fleet_bench.leaderboard import plan
from fleet_bench.leaderboard.plan import PLAN, STRESS
from fleet_bench.leaderboard.resampling import Resampling
from fleet_bench.leaderboard.unavoidable import unavoidable_job
from fleet_bench.statistics import estimate, excess, excess_terms, widened
from fleet_env import InputError, Scenario, load_scenario
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.lifecycle.scenario import LifecycleScenario

Rows = dict[str, dict[str, Any]]


class Run(NamedTuple):
    episodes: int
    seed: int
    workers: Workers
    store: Path
    on_progress: Progress
    without: Collection[str] = ()

    @property
    def where(self) -> tuple[Workers, Path, Progress]:
        return self.workers, self.store, self.on_progress


def rank(name: str, run: Run, overrides: Mapping[str, Any]) -> dict[str, Any]:
    """One scenario's table, cheapest first, and a table for each change of the stress suite."""
    entry, scenario = PLAN[name], load_scenario(name, **{"split": "test", **overrides})
    reference, changed = entry["reference"], plan.stressed(name, overrides)
    names = [x for x in plan.agents_of(scenario) if plan.training_seed(x)[0] not in run.without]
    seeds = episode_seeds(run.seed, plan.share_of(run.episodes, entry["share"]))
    specs = check_run(scenario, list(dict.fromkeys([*names, reference])), run.episodes, run.seed)

    bounded = KINDS[scenario.kind].has_bound and reference != "optimal"
    results = play_all([Job(scenario, x, seeds) for x in [*specs, *[None] * bounded]], *run.where)
    bounds = results.pop().totals if bounded else {}
    played = {spec.name: each for spec, each in zip(specs, results, strict=True)}
    unavoidable = _unavoidable(scenario, seeds, run)
    rows = compare(played, scenario, reference, bounds, unavoidable)
    board: dict[str, Any] = {
        "reference": reference,
        "bound": estimate(bounds["cost"]) if bounds else None,
        "mean_bound": estimate(bounds["mean_cost"]) if "mean_cost" in bounds else None,
        "unavoidable": None if unavoidable is None else estimate(unavoidable),
        "agents": rows,
    }
    if "banks" in entry and isinstance(scenario, FleetScenario):
        banks = plan.share_of(run.episodes, entry["banks"])
        board["resampled"] = _resample(rows, scenario, specs, banks, run)
    return board | _stress(name, changed, [x for x in played if plan.is_ranked(x)], run)


def compare(
    played: Mapping[str, Played],
    scenario: Scenario,
    reference: str,
    bounds: Mapping[str, np.ndarray],
    unavoidable: np.ndarray | None = None,
) -> Rows:
    """All played the same episodes, so every paired percentage agrees with the means."""
    totals = {name: each.totals["cost"] for name, each in played.items()}
    ranked = {name: x if unavoidable is None else x - unavoidable for name, x in totals.items()}
    learner = "ppo" if "ppo" in played else "sb3-ppo"

    def over(name: str, other: str) -> dict[str, Any] | None:
        if other not in totals:
            return None
        return excess(totals[name], totals[other]) or estimate(0 * totals[name])

    return {
        name: {
            "episodes": len(totals[name]),
            "metrics": {metric: estimate(x) for metric, x in played[name].totals.items()},
            "excess": {"cost": over(name, reference)},
            "excess_over_ppo": over(name, learner),
            "ranked_cost": estimate(ranked[name]),
            "against": {
                other: excess(ranked[name], theirs) if theirs.mean() > 0 else None
                for other, theirs in ranked.items()
            },
        }
        | standing(played[name], scenario, bounds.get("cost"), bounds.get("mean_cost"))
        for name in sorted(played, key=lambda name: ranked[name].mean())
    }


def _unavoidable(scenario: Scenario, seeds: Sequence[int], run: Run) -> np.ndarray | None:
    if not isinstance(scenario, LifecycleScenario):
        return None
    return play_all([unavoidable_job(scenario, seeds)], *run.where)[0].totals["cost"]


def _resample(
    rows: Rows, scenario: FleetScenario, specs: Sequence[AgentSpec], banks: int, run: Run
) -> dict[str, int] | None:
    """Widen the intervals of the ranked costs, and of the percentages between them."""
    resampling = Resampling(scenario, banks, run.seed)
    if not resampling.units:
        return None
    costs = resampling.play([x for x in specs if plan.is_ranked(x.name)], *run.where)
    scale = resampling.variance_scale
    for name, own in costs.items():
        row = rows[name]
        row["ranked_cost"] = widened(row["ranked_cost"], own, scale)
        for other, theirs in costs.items():
            if (paired := row["against"][other]) and theirs.any():
                row["against"][other] = widened(paired, excess_terms(own, theirs), scale)
    return {"units": resampling.units, "banks": resampling.banks}


def _stress(
    name: str, changed: Mapping[str, tuple[Scenario, Any]], agents: Sequence[str], run: Run
) -> dict[str, Any]:
    """An agent that refuses a change, or fails on it, is listed with the reason."""
    if not changed:
        return {"transfers": {}, "stress": {}}
    seeds = episode_seeds(run.seed, plan.share_of(run.episodes, STRESS[name]["share"]))
    notes: Rows = {
        x: {"set": change, "refused": {}, "failed": {}} for x, (_, change) in changed.items()
    }
    jobs = {}
    for label, (scenario, _) in changed.items():
        for agent in agents:
            try:
                with warnings.catch_warnings(action="ignore"):  # of weights far from their training
                    (spec,) = check_run(scenario, [agent], len(seeds), run.seed)
                jobs[label, agent] = Job(scenario, spec, seeds)
            except InputError as error:
                notes[label]["refused"][agent] = str(error)

    played: dict[str, dict[str, Played]] = {label: {} for label in changed}
    for (label, agent), each in zip(jobs, try_all([*jobs.values()], *run.where), strict=True):
        if isinstance(each, AgentFailure):
            warnings.warn(f"{name}, {label}: {each}", stacklevel=2)
            notes[label]["failed"][agent] = str(each)
        else:
            played[label][agent] = each
    reference = PLAN[name]["reference"]
    tables = {
        label: compare(played[label], world, reference, {}, _unavoidable(world, seeds, run))
        for label, (world, _) in changed.items()
    }
    return {"transfers": tables, "stress": notes}
