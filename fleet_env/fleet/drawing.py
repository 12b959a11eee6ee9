"""A fleet as a grid: each part's forecast, the next slot, and the spares."""

import numpy as np

from fleet_env.fleet.observation import Observation
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.rendering.grid import Cell, Drawing


def draw(scenario: FleetScenario, seen: Observation, tails: range) -> Drawing:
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
