"""The coming weeks' replacements, from a fleet as it stands today."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fleet_bench.evaluation import check_run
from fleet_bench.jobs.agent_specs import AgentSpec, agent_spec
from fleet_bench.jobs.episodes import AgentFailure, episode_seeds, warn_of_fallbacks
from fleet_bench.jobs.workers import Progress, Workers, choose_workers
from fleet_bench.kinds import cost_parts
from fleet_bench.output.timeline import Timeline, record
from fleet_bench.planning.calendar import Calendar, Place
from fleet_bench.planning.choice import compare_agents
from fleet_bench.planning.costing import Costing
from fleet_bench.planning.futures import on_calendar, own_slots, with_days
from fleet_bench.planning.improvement import improve
from fleet_bench.planning.parts import Fitted, fitted_parts, warnings_for
from fleet_bench.planning.playing import Player, Trial, whole_cost
from fleet_bench.planning.rows import ON_FAILURE, Describer, Work, work_done
from fleet_bench.statistics import estimate
from fleet_env import InputError, load_scenario
from fleet_env.errors import blaming, require_at_most
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.scenarios.loading import ScenarioLike

__all__ = ["make_plan"]

FORMAT, VERSION = "plan", 1
MAX_PART_DAYS = 500_000_000
# Later than this, newer forecasts will decide, so rows are left to the agent.
FIRM_DAYS = 84
DAYS_OF_SLOTS_AFTER = 120
TOTALS = ("cost", "replacements", "failures", "leases", "aog_days")


def make_plan(
    scenario: ScenarioLike,
    *,
    agent: str | None = "lookahead",
    weeks: int = 6,
    runs: int = 200,
    seed: int = 0,
    workers: int | None = None,
    ray: str | None = None,
    on_progress: Callable[[float, float], None] = lambda done, total: None,
) -> dict[str, Any]:
    """List the coming weeks' replacements, from a fleet as it stands today.

    Args:
        scenario: A name, a path or a `Scenario`. It must have `start.health`.
        agent: Who plans: anything that `--agent` takes, or None for the cheapest ready agent, as
            in the command. With None or `"lookahead"`, a row that has a cheaper alternative is
            moved. Any other agent's rows are listed as it chose them.
        weeks: How far ahead to plan.
        runs: How many futures to sample for the expected totals.
        seed: Chooses those futures.
        workers: How many processes to use. The default is one for each core.
        ray: The address of a Ray cluster to use in their place.
        on_progress: Is called with the work that is done, and its total.

    Returns:
        The document that `fleet-env plan --json` prints.

    Raises:
        InputError: An argument cannot be used, or the agent failed.
    """
    chosen = load_scenario(scenario, days=7 * weeks)
    if not isinstance(chosen, FleetScenario) or chosen.start is None or not chosen.start.health:
        raise InputError(
            f"scenario {chosen.name} has no start.health, so today's fleet is not known; "
            "fleet-env new makes a scenario that has"
        )
    what = f"scenario {chosen.name}, a plan's days x aircraft x components"
    require_at_most(MAX_PART_DAYS, chosen.days * chosen.parts, what)
    check_run(chosen, [agent or "corrective"], runs, seed)
    pool, seeds = choose_workers(workers, ray), episode_seeds(seed, runs)
    trial, parts = Trial.of(with_days(chosen, chosen.days)), fitted_parts(chosen)

    def stage(number: int) -> Progress:
        return lambda done, total: on_progress(number + done / total, 2)

    comparison = None if agent else compare_agents(trial, runs, seed, pool, stage(0))
    name = next(iter(comparison["agents"])) if comparison else str(agent)
    spec = agent_spec(name, chosen)
    slots = own_slots(trial.scenario, chosen.days + DAYS_OF_SLOTS_AFTER, seeds[0])
    trial = trial._replace(scenario=on_calendar(trial.scenario, slots))
    calendar = Calendar(trial.scenario, slots, trial.long_run.has_slots)
    costing = Costing(*trial, calendar, min(chosen.days, FIRM_DAYS), seed)
    checks = agent in (None, "lookahead")
    timeline = _settle(trial, costing, spec, parts, seeds[0], checks)
    work = list(work_done(timeline, parts, chosen.days))
    totals, to_failure = _sample(trial, costing, spec, work, seeds, pool, stage(1))
    describer = Describer(costing, trial.futures, parts, chosen.start.date)
    means = {key: float(values.mean()) for key, values in totals.items()}
    return {
        "format": FORMAT,
        "version": VERSION,
        "scenario": chosen.name,
        "agent": name,
        "date": chosen.start.date.isoformat(),
        "weeks": weeks,
        "runs": runs,
        "replacements": [describer.row(each) for each in work],
        "expected": {key: estimate(totals[key]) for key in TOTALS},
        "costs": {key: cost for key, cost in cost_parts(chosen, means).items() if cost},
        "saving": estimate(whole_cost(to_failure) - whole_cost(totals)),
        "run_to_failure": {key: estimate(to_failure[key]) for key in TOTALS},
        "comparison": comparison,
        "rows_checked": checks,
        "left": describer.left({each.entry for each in work}, chosen.days),
        "parts": {
            kind: {
                "expected": _expected_of(totals, f"{kind}." * (len(chosen.part_kinds) > 1)),
                "spares": describer.spares(number, timeline, work),
            }
            for number, kind in enumerate(chosen.part_kinds)
        },
        "warnings": list(warnings_for(chosen, parts)),
    }


def _settle(
    trial: Trial, costing: Costing, agent: AgentSpec, parts: list[Fitted], seed: int, checks: bool
) -> Timeline:
    """The future in which every life is its median. `costing` is left with that plan's places."""
    scenario, likeliest = trial.scenario, trial.futures.likeliest()

    def play(player: Player) -> tuple[Timeline, dict[int, Place | None]]:
        with blaming(f"agent {agent.name}"):
            timeline = record(player.make(scenario), likeliest.simulator(scenario, 1), seed)
        places: dict[int, Place | None] = dict.fromkeys(range(len(parts)))
        for work in work_done(timeline, parts, costing.days):
            if work.is_first and work.slot != ON_FAILURE:
                places[work.entry] = Place(work.day, work.slot == "generic")
        return timeline, places

    # Such a part is replaced today whatever the plan says, at the cost of a failure.
    fixed = {n for n, x in enumerate(parts) if x.has_failed and x.kind.replace_on_failure}
    timeline, places = play(Player(agent))
    booked = {entry: day for entry, day in enumerate(costing.booked) if day >= 0}
    for entry, day in booked.items():  # an agent may bring a booking forward, but not put it off
        if checks or (place := places[entry]) is None or place.day > day:
            places[entry] = Place(day, False) if day < costing.days else None
    for entry in sorted(places, key=lambda entry: entry not in booked):
        place = None if entry in fixed else places[entry]
        fits = not checks or place is None or costing.calendar.has_room(entry, place)
        costing.give(entry, place if fits else None)
    if checks:
        improve(costing, fixed)
    if costing.places != places or booked:
        timeline, _ = play(Player(agent, costing.places, costing.days))
    return timeline


def _sample(
    trial: Trial,
    costing: Costing,
    agent: AgentSpec,
    work: list[Work],
    seeds: list[int],
    workers: Workers,
    advance: Progress,
) -> list[dict[str, np.ndarray]]:
    """The metrics of carrying out the rows, and those of running to failure."""
    scenario = trial.scenario
    repairs = not all(kind.replace_on_failure for kind in scenario.part_kinds.values())
    corrective = agent_spec("corrective", scenario) if repairs else None
    # The agent may be slow, and is only needed for rows that `costing` does not hold.
    is_needed = scenario.days > costing.days or not all(each.is_first for each in work)
    players = [
        Player(agent if is_needed else corrective, costing.places, costing.days),
        Player(corrective),
    ]
    results = []
    for each in trial.play(players, seeds, workers, advance):
        if isinstance(each, AgentFailure):
            raise each
        results.append(each)
    warn_of_fallbacks(agent.name, results[0])
    return results


def _expected_of(totals: dict[str, np.ndarray], prefix: str) -> dict[str, Any]:
    return {key: estimate(totals[prefix + key]) for key in (*TOTALS[1:], "lease_days")}
