"""Which of the agents that need no training is the cheapest on a fleet."""

from typing import Any

from baselines.catalogue import TUNED, recipes
from fleet_bench.jobs.agent_specs import agent_spec, usable_agents
from fleet_bench.jobs.episodes import AgentFailure, episode_seeds, warn_of_fallbacks
from fleet_bench.jobs.workers import Progress, Workers
from fleet_bench.planning.futures import with_days
from fleet_bench.planning.playing import Player, Trial, whole_cost
from fleet_bench.statistics import estimate
from fleet_env import InputError
from fleet_env.fleet.scenario import FleetScenario

# A tie goes to the first.
READY_AGENTS = (
    "lookahead", "milp", "separate", "generalist", "rule", "rul", "opportunistic", "alarm",
    "preventive", "corrective",
)  # fmt: skip
SOLVERS, MOST_PARTS_FOR_SOLVERS = {"milp", "separate", "rul", "opportunistic"}, 1000
# Work is counted, and not timed, so that the choice does not depend on the machine.
PART_WEEKS = 11_000
FEWEST_WEEKS, MOST_WEEKS, FEWEST_RUNS, MOST_RUNS = 6, 18, 4, 25


def ready_agents(scenario: FleetScenario) -> list[str]:
    """Those that can run on the scenario, each once, and with its tuned settings if it has any."""
    known = recipes(scenario)
    too_slow = SOLVERS if scenario.parts > MOST_PARTS_FOR_SOLVERS else ()
    names = [x + TUNED * (x + TUNED in known) for x in READY_AGENTS if x not in too_slow]
    return usable_agents([x for x in names if x not in known or not known[x].is_alias], scenario)


def compare_agents(
    trial: Trial, most_runs: int, seed: int, workers: Workers, advance: Progress
) -> dict[str, Any]:
    """The agents are listed cheapest first, and each one's `extra_cost` is over the first."""
    fleet_weeks = PART_WEEKS // trial.scenario.parts
    weeks = min(max(fleet_weeks // FEWEST_RUNS, FEWEST_WEEKS), MOST_WEEKS)
    runs = min(max(fleet_weeks // weeks, FEWEST_RUNS), MOST_RUNS, most_runs)
    names = ready_agents(scenario := with_days(trial.scenario, 7 * weeks))
    players = [Player(agent_spec(name, scenario)) for name in names]
    results = trial._replace(scenario=scenario).play(
        players, episode_seeds(seed, runs), workers, advance
    )
    played = {name: x for name, x in zip(names, results, strict=True) if isinstance(x, dict)}
    failures = [str(each) for each in results if isinstance(each, AgentFailure)]
    if not played:
        raise InputError("\n".join([f"no ready agent runs on scenario {scenario.name}", *failures]))
    for name, totals in played.items():
        warn_of_fallbacks(name, totals)
    costs = {name: whole_cost(each) for name, each in played.items()}
    ranked = sorted(costs, key=lambda name: costs[name].mean())
    agents = {
        name: {
            "cost": estimate(played[name]["cost"]),
            "deferred_cost": estimate(played[name]["deferred_cost"]),
            "extra_cost": estimate(costs[name] - costs[ranked[0]]),
        }
        for name in ranked
    }
    return {"weeks": weeks, "runs": runs, "agents": agents, "failures": failures}


def cheapest_agent(scenario: FleetScenario, workers: Workers) -> str:
    """The one that `plan` chooses with its usual options."""
    trial = Trial.of(with_days(scenario, scenario.days))
    return next(iter(compare_agents(trial, MOST_RUNS, 0, workers, lambda *_: None)["agents"]))
