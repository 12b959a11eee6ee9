"""Run what `plan.toml` lists, and set each agent beside its paper's policy and the bound."""

import tomllib
from pathlib import Path
from typing import Any

import numpy as np

from baselines.catalogue import recipes
from fleet_bench.evaluation import check_run, standing
from fleet_bench.jobs.agent_specs import ONE_SIZE_ONLY, agent_names, usable_agents
from fleet_bench.jobs.episodes import Job, Played, episode_seeds, play_all
from fleet_bench.jobs.workers import Progress, Workers
from fleet_bench.kinds import KINDS
from fleet_bench.statistics import estimate, excess
from fleet_env import Scenario, load_scenario

PLAN = tomllib.loads(Path(__file__).with_name("plan.toml").read_text("utf-8"))


def rank(
    name: str,
    episodes: int,
    seed: int,
    workers: Workers,
    store: Path,
    on_progress: Progress,
    **overrides: Any,
) -> dict[str, Any]:
    """One scenario's table, cheapest first, and a table for each transfer."""
    plan, scenario = PLAN[name], load_scenario(name, **{"split": "test"} | overrides)
    episodes = max(2, round(plan.get("share", 1) * episodes))
    aliases = {each for each, recipe in recipes(scenario).items() if recipe.is_alias}
    names = [each for each in agent_names(scenario) if each not in aliases]
    names += usable_agents(ONE_SIZE_ONLY, scenario)
    tables = [(scenario, {each: plan.get("fewer", {}).get(each, 1) for each in names})]
    for transfer in plan.get("transfers", []):
        shares = dict.fromkeys([plan["reference"], *transfer["agents"]], transfer["share"])
        tables.append((load_scenario(scenario, **transfer["set"]), shares))
    jobs = []
    for world, shares in tables:
        check_run(world, list(shares), episodes, seed)
        for agent, share in shares.items():
            jobs.append(Job(world, agent, episode_seeds(seed, max(2, round(share * episodes)))))
    bounded = KINDS[scenario.kind].has_bound
    jobs += [Job(scenario, None, episode_seeds(seed, episodes))] * bounded
    results = play_all(jobs, workers, store, on_progress)
    bounds = results.pop().totals["cost"] if bounded else None

    remaining, rows = iter(results), []
    for world, shares in tables:
        played = {agent: next(remaining) for agent in shares}
        rows.append(_rows(plan, world, played, bounds if world is scenario else None))
    return {
        "reference": plan["reference"],
        "bound": None if bounds is None else estimate(bounds),
        "agents": dict(sorted(rows[0].items(), key=lambda item: item[1]["excess"]["cost"]["mean"])),
        "transfers": {
            transfer["name"]: table
            for transfer, table in zip(plan.get("transfers", []), rows[1:], strict=True)
        },
    }


def _rows(
    plan: dict[str, Any], scenario: Scenario, played: dict[str, Played], bounds: np.ndarray | None
) -> dict[str, Any]:
    learner = plan.get("learner", "ppo")

    def against(agent: str, other: str, metric: str) -> dict[str, Any]:
        """On the episodes that both played."""
        own, theirs = (played[each].totals[metric] for each in (agent, other))
        shared = min(len(own), len(theirs))
        return excess(own[:shared], theirs[:shared]) or estimate(np.zeros(shared))

    return {
        agent: {
            "episodes": len(each.totals["cost"]),
            "metrics": {metric: estimate(values) for metric, values in each.totals.items()},
            "excess": {
                metric: against(agent, plan["reference"], metric)
                for metric in ("cost", *plan.get("parts", ()))
            },
            "excess_over_ppo": against(agent, learner, "cost"),
        }
        | standing(each, scenario, bounds)
        for agent, each in played.items()
    }
