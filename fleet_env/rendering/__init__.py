"""Show an observation. Each kind of scenario fills a `Board`, which is then typed or painted."""

from typing import Any

import gymnasium as gym

from fleet_env.rendering.frames import as_picture, as_text
from fleet_env.rendering.grid import board_of
from fleet_env.simulator import Simulator

RENDER_MODES = ["rgb_array", "ansi"]
FRAMES_A_SECOND = 10


def render(simulator: Simulator, fleet: int, mode: str | None) -> Any:
    if mode is None:
        gym.logger.warn(f"to render, make the environment with a render_mode of {RENDER_MODES}")
        return None
    day, observations = simulator.latest()
    board = board_of(simulator.scenario, simulator.layout.read(observations[fleet]), day)
    return as_text(board) if mode == "ansi" else as_picture(board)
