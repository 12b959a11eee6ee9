"""Any scenario's simulator as a single Gymnasium environment."""

from typing import Any

import gymnasium as gym
import numpy as np

from fleet_env.dispatch.simulator import DispatchSimulator
from fleet_env.errors import InputError
from fleet_env.fleet.simulator import FleetSimulator
from fleet_env.lifecycle.simulator import LifecycleSimulator
from fleet_env.scenarios.loading import ScenarioLike, load_scenario
from fleet_env.scenarios.schema import Scenario
from fleet_env.simulator import Simulator, as_actions

_SIMULATORS: dict[str, Any] = {
    "fleet": FleetSimulator,
    "dispatch": DispatchSimulator,
    "lifecycle": LifecycleSimulator,
}


def make_simulator(scenario: Scenario, fleets: int) -> Simulator:
    return _SIMULATORS[scenario.kind](scenario, fleets)


class SimulatorEnv(gym.Env[np.ndarray, np.ndarray]):
    """A batch of one."""

    metadata: dict[str, Any] = {"render_modes": []}  # noqa: RUF012

    def __init__(
        self, scenario: ScenarioLike | None = None, render_mode: None = None, **overrides: Any
    ) -> None:
        self.scenario = resolve_arguments(scenario, render_mode, overrides)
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

    def action_masks(self) -> np.ndarray:
        """Which choices are possible, flat, entry by entry, as sb3-contrib takes them."""
        return self._simulator.masks()[0]


def resolve_arguments(
    scenario: ScenarioLike | None, render_mode: None, overrides: dict[str, Any]
) -> Scenario:
    """The scenario that an environment's constructor was asked for."""
    if scenario is None:
        raise InputError("a fleet needs scenario=: a name, the path of a TOML file, or a Scenario")
    if render_mode is not None:
        # Stable-Baselines3 asks for a picture first, and tries again without on a TypeError.
        raise TypeError(f"render_mode = {render_mode!r}: this environment has no render modes")
    return load_scenario(scenario, **overrides)
