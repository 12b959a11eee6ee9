"""A fleet as a grid: each part's forecast, the next slot, and the spares."""

import numpy as np

from fleet_env.fleet.observation import Observation
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.rendering.grid import Cell, Drawing


def draw(scenario: FleetScenario, seen: Observation, tails: range) -> Drawing:
    kinds, rows = scenario.part_kinds, []
    horizons = [kind.lives.horizon for kind in kinds.values() for _ in range(kind.components)]
    for tail in tails:
        parts = [
            Cell(
                ("failed" if failed else f"{rul:.0f}" + "+" * int(rul >= horizon))
                + " *" * int(booked < np.inf),
                1 if failed else 0.85 * (1 - rul / horizon),
            )
            for rul, failed, booked, horizon in zip(
                seen.rul[tail], seen.failed[tail], seen.booking_wait[tail], horizons, strict=True
            )
        ]
        wait = seen.slot_wait[tail].min()
        slot = Cell("today" if wait == 0 else "unknown" if wait == np.inf else f"in {wait:.0f}")
        rows.append([*parts, slot, Cell("grounded", 1) if seen.grounded[tail] else Cell("flying")])
    notes = ["Days of life forecast; * is booked."]
    for number, (name, kind) in enumerate(kinds.items()):
        pool = (number,) if len(kinds) > 1 else ()
        spares = "Spares are unlimited."
        if kind.spares != "unlimited":
            spares = (
                f"On the shelf {seen.stock[pool]:.0f}, in repair {seen.returns[pool].sum():.0f}, "
                + f"leased {seen.leased[pool]:.0f}."
            )
        notes.append(f"{name}: {spares}" if pool else spares)
    return [*scenario.component_names, "slot", "status"], rows, notes
