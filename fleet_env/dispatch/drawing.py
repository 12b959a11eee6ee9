"""A mission as a grid: each module's forecast, and each aircraft's risk."""

import numpy as np

from fleet_env.dispatch.observation import DispatchObservation
from fleet_env.dispatch.scenario import DispatchScenario
from fleet_env.rendering.grid import Cell, Drawing


def draw(scenario: DispatchScenario, seen: DispatchObservation, tails: range) -> Drawing:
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
