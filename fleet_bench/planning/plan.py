"""What an agent will do if every forecast comes true, and what that risks."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

import numpy as np

from fleet_bench.evaluation import check_run, evaluate
from fleet_bench.jobs.workers import choose_workers
from fleet_bench.output.timeline import Timeline, record
from fleet_env import InputError, Lives, load_bank, load_scenario
from fleet_env.errors import blaming, require_at_most
from fleet_env.fleet.scenario import OneKindScenario
from fleet_env.fleet.simulator import FleetSimulator
from fleet_env.fleet.start import RemainingLives, possible_remaining_lives
from fleet_env.prognostics.distribution import failure_risk
from fleet_env.scenarios.loading import ScenarioLike
from fleet_env.scenarios.start import Part, Start

__all__ = ["make_plan"]

FORMAT, VERSION = "plan", 1
MAX_PART_DAYS = 500_000_000
COLUMNS = (
    "aircraft",
    "component",
    "date",
    "slot",
    "risk_before",
    "risk_if_left",
    "leases",
    "expected_cost",
)
TOTALS = ("cost", "replacements", "failures", "leases", "aog_days")


def make_plan(
    scenario: ScenarioLike,
    *,
    agent: str = "lookahead",
    weeks: int = 6,
    runs: int = 200,
    seed: int = 0,
    workers: int | None = None,
    ray: str | None = None,
) -> dict[str, Any]:
    """List the coming weeks' replacements, from a fleet as it stands today.

    Args:
        scenario: A name, a path or a `Scenario`. It must have `start.health`.
        agent: Who plans: anything that `--agent` takes.
        weeks: How far ahead to plan.
        runs: How many futures to sample for the expected totals.
        seed: Chooses those futures.
        workers: How many processes to use. The default is one for each core.
        ray: The address of a Ray cluster to use in their place.

    Returns:
        The document that `fleet-env plan --json` prints.

    Raises:
        InputError: An argument cannot be used, or the agent failed.
    """
    chosen = load_scenario(scenario, days=7 * weeks)
    if not isinstance(chosen, OneKindScenario) or chosen.start is None or not chosen.start.health:
        raise InputError(
            f"scenario {chosen.name} has no start.health, so today's fleet is not known; "
            "fleet-env new makes a scenario that has"
        )
    what = f"scenario {chosen.name}, a plan's days x aircraft x components"
    require_at_most(MAX_PART_DAYS, chosen.days * chosen.parts, what)
    specs = check_run(chosen, [agent], runs, seed)
    sampled = evaluate(chosen, specs, runs, seed, choose_workers(workers, ray))
    lives = getattr(load_bank(chosen), chosen.split)
    remaining = possible_remaining_lives(chosen, [lives])
    # It runs on a little, to find the slot that follows the plan's last.
    longer = load_scenario(
        chosen, days=chosen.days + chosen.slots.known_days, system={"initial_age": [0, 0]}
    )
    assert isinstance(longer, OneKindScenario)
    simulator = FleetSimulator(longer, 1, *_as_forecast(longer, chosen.start, lives, remaining))
    with blaming(f"agent {agent}"):
        timeline = record(specs[0].make(longer), simulator, sampled["episode_seeds"][0])
    return {
        "format": FORMAT,
        "version": VERSION,
        "scenario": chosen.name,
        "agent": agent,
        "date": chosen.start.date.isoformat(),
        "weeks": weeks,
        "runs": runs,
        "replacements": list(_rows(chosen, chosen.start, remaining, timeline)),
        "expected": {name: sampled["agents"][agent]["metrics"][name] for name in TOTALS},
    }


def _as_forecast(
    scenario: OneKindScenario, start: Start, lives: Lives, remaining: list[RemainingLives]
) -> tuple[list[Lives], list[RemainingLives]]:
    """A future in which each forecast counts down to zero, and all else takes its median."""
    tables, chosen, rows = [lives.forecasts], [], len(lives.forecasts)
    for part, possible in zip(scenario.health, remaining, strict=True):
        if _shows_wear(scenario, part):
            assert part.forecast is not None
            days = round(part.forecast[0])
            tables.append(np.outer(1 - np.arange(days + 1) / max(days, 1), part.forecast))
            chosen.append(RemainingLives(np.array([0]), np.array([days]), np.array([rows])))
            rows += days + 1
        else:
            chosen.append(RemainingLives(*(each[_median(possible.fails_on)] for each in possible)))
    usual = _median(lives.length)
    forecasts = np.vstack(tables).astype(np.float32)
    return [
        Lives(lives.length[usual], lives.onset[usual], lives.first_row[usual], forecasts)
    ], chosen


def _median(values: np.ndarray) -> np.ndarray:
    """Its index, as an array of one."""
    return np.argsort(values, kind="stable")[[len(values) // 2]]


def _shows_wear(scenario: OneKindScenario, part: Part) -> bool:
    working = part.failed_days is None
    return working and part.forecast is not None and part.forecast[0] < scenario.lives.horizon


def _risk(scenario: OneKindScenario, part: Part, remaining: RemainingLives, days: int) -> float:
    """That it has failed so many mornings from now: by its own interval, or by lives like it."""
    if _shows_wear(scenario, part) and part.forecast and part.forecast[1] < part.forecast[2]:
        rul, low, high = np.array(part.forecast)[:, None]
        return failure_risk(rul, low, high, np.array([days])).item()
    return float(np.mean(remaining.fails_on < days))


def _rows(
    scenario: OneKindScenario, start: Start, remaining: list[RemainingLives], timeline: Timeline
) -> Iterator[dict[str, Any]]:
    costs, parts, renewed = scenario.costs, scenario.health, set()
    on_failure = timeline.failed & scenario.system.replace_on_failure
    visit_costs = {
        "own": costs.own_slot,
        "generic": costs.generic_slot,
        "on failure": costs.unscheduled_visit,
    }
    for day in range(scenario.days):
        slots = np.where(
            timeline.generic[day], "generic", np.where(timeline.replaced[day], "own", "on failure")
        )
        work = np.argwhere(timeline.replaced[day] | on_failure[day])
        for turn, (tail, position) in enumerate(work):
            entry, slot = tail * scenario.components + position, str(slots[tail, position])
            later = np.flatnonzero(timeline.slots[day + 1 :, tail])
            next_slot = day + 1 + (later[0] if len(later) else scenario.slots.known_days)
            risks: list[float | None] = [
                None,
                None,
            ]  # a part that is not fitted yet has no forecast
            if entry not in renewed:
                risks = [
                    _risk(scenario, parts[entry], remaining[entry], each)
                    for each in (day, next_slot)
                ]
            renewed.add(entry)
            leases = int(turn >= len(work) - timeline.leases[day, 0])  # the shelf serves the first
            sharing = sum(slots[tail, other] == slot for at, other in work if at == tail)
            failed = 1.0 if slot == "on failure" else risks[0] or 0.0
            cost = costs.replacement + failed * costs.failed_extra + visit_costs[slot] / sharing
            date = (start.date + dt.timedelta(day)).isoformat()
            names = (parts[entry].aircraft, parts[entry].component)
            values = (*names, date, slot, *risks, leases, float(cost + leases * costs.lease))
            yield dict(zip(COLUMNS, values, strict=True))
