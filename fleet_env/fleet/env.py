"""One fleet as a Gymnasium environment."""

from typing import Any

import gymnasium as gym
import numpy as np

from fleet_env.errors import InputError
from fleet_env.fleet.simulator import Simulator, as_actions
from fleet_env.scenarios.loading import ScenarioLike, load_scenario
from fleet_env.scenarios.schema import Scenario


class FleetEnv(gym.Env[np.ndarray, np.ndarray]):
    """Keep a fleet flying at the least cost, one day a step.

    ## Actions
    `MultiDiscrete`, one entry for each component, aircraft by aircraft. 0 leaves it as it is.
    1 replaces it today, in the aircraft's own slot if that is allowed and else in the generic one.
    2 and up book, or move its booking to, the aircraft's next slots. What cannot be done is dropped
    and counted in `rejected_actions`. `action_masks()` says what can.

    ## Observations
    A flat float32 `Box` within [0, 1]: health and RUL forecasts, bookings, the slot calendar and
    the spare pool. `layout.read(observation)` gives them by name, in days and counts.

    ## Start
    All parts work, at ages drawn from `system.initial_age`. The shelf is full, nothing is booked.

    ## Reward
    Minus the day's cost, times the scenario's `reward_scale`.

    ## End
    Truncated after the scenario's `days`. It never terminates.

    ## Info
    On the last step, `info["metrics"]` holds the episode's totals.

    ## Arguments
    `scenario` is a name, a TOML path or a `Scenario`. Other keywords override its values.

    ## Versions
    v0: the first.
    """

    metadata: dict[str, Any] = {"render_modes": []}  # noqa: RUF012

    def __init__(
        self, scenario: ScenarioLike | None = None, render_mode: None = None, **overrides: Any
    ) -> None:
        self.scenario = resolve_arguments(scenario, render_mode, overrides)
        self._simulator = Simulator(self.scenario, 1)
        self._action_shape = (self.scenario.parts,)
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
        """Which choices are possible, flat, component by component, as sb3-contrib takes them."""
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
