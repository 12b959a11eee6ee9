"""Any scenario's simulator as a single Gymnasium environment."""

from typing import Any

import gymnasium as gym
import numpy as np

from fleet_env.errors import InputError, suggest
from fleet_env.kinds import KINDS
from fleet_env.rendering import FRAMES_A_SECOND, RENDER_MODES, render
from fleet_env.scenarios.loading import ScenarioLike, load_scenario
from fleet_env.scenarios.schema import Scenario
from fleet_env.simulator import Simulator, as_actions


def make_simulator(scenario: Scenario, fleets: int) -> Simulator:
    return KINDS[scenario.kind].load("simulator")(scenario, fleets)


class SimulatorEnv(gym.Env[np.ndarray, np.ndarray]):
    """A batch of one."""

    metadata: dict[str, Any] = {"render_modes": RENDER_MODES, "render_fps": FRAMES_A_SECOND}  # noqa: RUF012

    def __init__(
        self, scenario: ScenarioLike | None = None, render_mode: str | None = None, **overrides: Any
    ) -> None:
        self.scenario = resolve_arguments(scenario, render_mode, overrides)
        self.render_mode = render_mode
        self._simulator = make_simulator(self.scenario, 1)
        self._action_shape = self.scenario.choice_counts.shape
        self.layout = self._simulator.layout
        self.observation_space, self.action_space = self._simulator.spaces()

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        super().reset(seed=seed)
        return self._simulator.reset([self.np_random])[0], {}

    def step(self, action: np.ndarray) -> tuple[np.ndarray, float, bool, bool, dict[str, Any]]:
        simulator = self._simulator
        observations, rewards = simulator.step(as_actions(action, self._action_shape)[None])
        info = {"metrics": simulator.metrics_of(0)} if simulator.finished else {}
        return observations[0], rewards.item(), False, simulator.finished, info

    def render(self) -> Any:
        """The latest observation as text, or as a (height, width, 3) picture."""
        return render(self._simulator, 0, self.render_mode)

    def action_masks(self) -> np.ndarray:
        """Which choices are possible, flat, entry by entry, as sb3-contrib takes them."""
        return self._simulator.masks()[0]


def resolve_arguments(
    scenario: ScenarioLike | None, render_mode: str | None, overrides: dict[str, Any]
) -> Scenario:
    """The scenario that an environment's constructor was asked for."""
    if scenario is None:
        raise InputError("a fleet needs scenario=: a name, the path of a TOML file, or a Scenario")
    if render_mode is not None and render_mode not in RENDER_MODES:
        raise InputError(
            f"render_mode = {render_mode!r}, {suggest(str(render_mode), RENDER_MODES)}"
        )
    return load_scenario(scenario, **overrides)
