"""What is shown of each kind of scenario: a row an aircraft, in a grid that keeps its size."""

from typing import Any, NamedTuple

import numpy as np

from fleet_env.dispatch.observation import DispatchObservation
from fleet_env.dispatch.scenario import DispatchScenario
from fleet_env.fleet.observation import Observation
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.lifecycle.observation import LifecycleObservation
from fleet_env.lifecycle.scenario import LifecycleScenario
from fleet_env.scenarios.schema import Scenario

MOST_AIRCRAFT = 40
NEXT_TASKS = 6


class Cell(NamedTuple):
    text: str
    urgency: float | None = None  # from 0 to 1, or None for a plain cell


class Board(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[Cell]]
    notes: list[str]


def board_of(scenario: Scenario, seen: Any, day: int) -> Board:
    tails = range(min(scenario.aircraft, MOST_AIRCRAFT))
    describe: Any = {"fleet": _fleet, "dispatch": _dispatch, "lifecycle": _lifecycle}[scenario.kind]
    header, rows, notes = describe(scenario, seen, tails)
    shown = f", the first {len(tails)} aircraft" * (len(tails) < scenario.aircraft)
    rows = [[Cell(name), *row] for name, row in zip(scenario.aircraft_names, rows, strict=False)]
    return Board(f"{scenario.name}, day {day}{shown}", ["aircraft", *header], rows, notes)


def _fleet(scenario: FleetScenario, seen: Observation, tails: range) -> tuple[Any, ...]:
    horizon, rows = scenario.lives.horizon, []
    for tail in tails:
        parts = [
            Cell(
                ("failed" if failed else f"{rul:.0f}" + "+" * int(rul >= horizon))
                + " *" * int(booked < np.inf),
                1 if failed else 0.85 * (1 - rul / horizon),
            )
            for rul, failed, booked in zip(
                seen.rul[tail], seen.failed[tail], seen.booking_wait[tail], strict=True
            )
        ]
        wait = seen.slot_wait[tail].min()
        slot = Cell("today" if wait == 0 else "unknown" if wait == np.inf else f"in {wait:.0f}")
        rows.append([*parts, slot, Cell("grounded", 1) if seen.grounded[tail] else Cell("flying")])
    spares = "Spares are unlimited."
    if scenario.spares != "unlimited":
        spares = (
            f"On the shelf {seen.stock:.0f}, in repair {seen.returns.sum():.0f}, "
            + f"leased {seen.leased:.0f}."
        )
    return (
        [*scenario.component_names, "slot", "status"],
        rows,
        ["Days of life forecast; * is booked.", spares],
    )


def _dispatch(
    scenario: DispatchScenario, seen: DispatchObservation, tails: range
) -> tuple[Any, ...]:
    # Fully urgent from an aircraft's risk limit on, and calm six decades below it.
    urgency = np.clip(1 + np.log10(seen.risk / scenario.aircraft_risk) / 6, 0, 1)
    rows = [
        [
            *(
                Cell(f"{hours:.1f}", level)
                for hours, level in zip(seen.rul_mean[tail], urgency[tail], strict=True)
            ),
            Cell(f"{min(1, seen.risk[tail].sum()):.0e}"),
        ]
        for tail in tails
    ]
    notes = [f"Hours of life forecast. {scenario.flying} aircraft must fly."]
    return [*scenario.modules.names, "risk"], rows, notes


def _lifecycle(
    scenario: LifecycleScenario, seen: LifecycleObservation, tails: range
) -> tuple[Any, ...]:
    names, flights, rows = scenario.task_names, scenario.operation.flights, []
    sites = ["away", "check", *sorted(scenario.locations)]
    for tail in tails:
        days = seen.due_in[tail] // flights
        tasks = [
            Cell(f"{names[task][:6]} {days[task]}", max(0, 1 - days[task] / 14))
            if days[task] < scenario.horizon_days
            else Cell("")
            for task in np.argsort(seen.due_in[tail], kind="stable")[:NEXT_TASKS]
        ]
        rows.append([Cell(sites[seen.ground_site[tail, flights - 1]]), *tasks])
    header = ["tonight", "next due", *[""] * (len(rows[0]) - 2)]
    return header, rows, ["The tasks due soonest, with their days left."]
