"""Show an observation. Each kind of problem fills a `Grid`, which is then typed or painted."""

from typing import Any

import gymnasium as gym
import numpy as np

from fleet_env.kinds import KINDS
from fleet_env.rendering.frames import as_picture, as_text
from fleet_env.rendering.grid import Cell, Grid
from fleet_env.simulator import Simulator

RENDER_MODES = ["rgb_array", "ansi"]
FRAMES_A_SECOND = 10
MOST_AIRCRAFT = 40


def render(simulator: Simulator, fleet: int, mode: str | None) -> Any:
    if mode is None:
        return _warn_of_no_mode()
    day, observations = simulator.latest()
    return render_day(simulator, day, observations[fleet], mode, [])


def render_day(
    simulator: Simulator, day: int, observation: np.ndarray, mode: str | None, more: list[str]
) -> Any:
    """One daily observation, with `more` notes under its own."""
    if mode is None:
        return _warn_of_no_mode()
    scenario, seen = simulator.scenario, simulator.layout.read(observation)
    tails = range(min(scenario.aircraft, MOST_AIRCRAFT))
    header, rows, notes = KINDS[scenario.kind].load("drawing")(scenario, seen, tails)
    shown = f", the first {len(tails)} aircraft" * (len(tails) < scenario.aircraft)
    rows = [[Cell(name), *row] for name, row in zip(scenario.aircraft_names, rows, strict=False)]
    grid = Grid(f"{scenario.name}, day {day}{shown}", ["aircraft", *header], rows, notes + more)
    return as_text(grid) if mode == "ansi" else as_picture(grid)


def _warn_of_no_mode() -> Any:
    gym.logger.warn(f"to render, make the environment with a render_mode of {RENDER_MODES}")
