"""Each planner's processor time on the stress suite, against its usual time."""

import time
import warnings
from collections.abc import Iterator
from typing import Any

from baselines import make_baseline
from baselines.catalogue import recipes
from benchmarks.measure import Row, duration
from fleet_bench.leaderboard.plan import STRESS
from fleet_env import InputError, Scenario, load_scenario
from fleet_env.rollout import mornings
from fleet_env.simulator import make_simulator

Changes = dict[str, dict[str, Any]]

PLANNERS = (
    *("milp", "milp-tuned", "alarm", "preventive", "opportunistic", "rul"),
    *("separate", "lookahead", "genetic", "heuristic"),
)
# Days and episodes. The first set of brakes has worn out by day 760.
USUAL_LENGTH = (760, 2)
LENGTHS = {"brakes": (760, 4), "airline": (365, 1), "dispatch": (30, 2), "lifecycle": (760, 1)}
# Cases that are hard for a solver, and that the leaderboard's suite leaves out.
HARDER: dict[str, Changes] = {
    "cooling": {
        "1 spare": {"spares": 1},
        "6 spares": {"spares": 6},
        "repairs of 12 days": {"repair_days": 12},
    },
    "engines": {"no generic slot": {"slots.generic_aircraft": 0}},
    "brakes": {f"{count} brakes a visit": {"slots.tasks_per_visit": count} for count in (4, 2)},
}


def measure() -> Iterator[Row]:
    for name, table in STRESS.items():
        changes = table["changes"] | HARDER.get(name, {})
        yield from _worst_cases(name, {k: v for k, v in changes.items() if "days" not in v})


def _worst_cases(name: str, changes: Changes) -> Iterator[Row]:
    days, episodes = LENGTHS.get(name, USUAL_LENGTH)
    usual = load_scenario(name, split="test", days=days)
    stressed = {label: load_scenario(usual, **change) for label, change in changes.items()}
    known = recipes(usual)
    for planner in PLANNERS:
        if planner not in known or known[planner].is_alias:
            continue
        baseline = min(_seconds(planner, usual, episodes) for _ in range(2))
        times = {label: _seconds(planner, each, episodes) for label, each in stressed.items()}
        for label, each in stressed.items():
            if times[label] > 5 * baseline:  # it may have been the first to compile or import
                times[label] = _seconds(planner, each, episodes)
        ratios = {
            label: times[label] / baseline / max(1, each.aircraft / usual.aircraft)
            for label, each in stressed.items()
        }
        worst = max(ratios, key=ratios.__getitem__)
        work = f"`{planner}` on {name}, {worst}"
        yield Row(work, duration(times[worst]), duration(baseline), [ratios[worst]], at_most=10)


def _seconds(planner: str, scenario: Scenario, episodes: int) -> float:
    """For each episode of a batch. 0 if the planner refuses the scenario."""
    try:
        policy = make_baseline(planner, scenario)
    except InputError:
        return 0
    days = mornings(policy, make_simulator(scenario, episodes), range(episodes))
    with warnings.catch_warnings(action="ignore"):  # a mission may have no plan
        next(days)
        started = time.process_time()
        for _ in days:
            pass
    return (time.process_time() - started) / episodes
