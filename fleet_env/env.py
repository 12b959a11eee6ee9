"""Any scenario's simulator as a single Gymnasium environment."""

import dataclasses
import sys
from types import FrameType
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.envs.registration import EnvSpec

from fleet_env.adapters.arguments import accepts_config, resolve_arguments, take_options
from fleet_env.adapters.episodes import DailyEpisodes, Episodes, row_of
from fleet_env.rendering import FRAMES_A_SECOND, RENDER_MODES
from fleet_env.scenarios.loading import ScenarioLike
from fleet_env.simulator import as_actions


class SingleEnv(gym.Env[Any, Any]):
    """A batch of one, of any view."""

    metadata: dict[str, Any] = {"render_modes": RENDER_MODES, "render_fps": FRAMES_A_SECOND}  # noqa: RUF012
    _spec: EnvSpec | None = None

    def __init__(self, episodes: Episodes, render_mode: str | None) -> None:
        self._episodes, self._is_plain = episodes, episodes.is_plain
        self.scenario, self.render_mode = episodes.scenario, render_mode
        self.observation_space = episodes.observation_space
        self.action_space = episodes.action_space

    @property
    def spec(self) -> EnvSpec | None:
        """Gymnasium's record of the environment. Its `max_episode_steps` follows the scenario."""
        return self._spec

    @spec.setter
    def spec(self, spec: EnvSpec | None) -> None:
        if spec is not None:
            episodes = self._episodes
            episodes.limit = min(episodes.limit, _limit_of_make(sys._getframe(1)) or episodes.limit)
            self._is_plain = episodes.is_plain
            spec = dataclasses.replace(spec, max_episode_steps=episodes.limit)
        self._spec = spec

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        self._episodes.generators[0] = self.np_random
        return row_of(self._episodes.reset(), 0), self._episodes.infos()[0]

    def render(self) -> Any:
        """The latest observation as text, or as a (height, width, 3) picture."""
        return self._episodes.render(0, self.render_mode)

    def action_masks(self) -> np.ndarray:
        """Which choices are possible, flat, entry by entry, as sb3-contrib takes them."""
        return self._episodes.masks()[0]

    def _step_with_options(self, actions: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """A view's `step` goes straight to its simulator where it can, which is faster."""
        observations, rewards, truncated = self._episodes.step(actions)
        info = self._episodes.infos()[0]
        return row_of(observations, 0), rewards.item(), False, truncated.item(), info


class SimulatorEnv(SingleEnv):
    """One fleet, a day a step.

    Args:
        scenario: A name, a path or a `Scenario`; or a dictionary of all these arguments.
        render_mode: `"rgb_array"` or `"ansi"`.
        **overrides: The options `info_keys`, `dict_observation`, `padded_mask` and
            `max_episode_steps`, and values of the scenario to change.

    Raises:
        InputError: An argument cannot be used. For an unknown keyword, it is also a `TypeError`.
    """

    @accepts_config
    def __init__(
        self, scenario: ScenarioLike | None = None, render_mode: str | None = None, **overrides: Any
    ) -> None:
        options = take_options(overrides)
        scenario = resolve_arguments(scenario, render_mode, overrides)
        super().__init__(DailyEpisodes(scenario, 1, options), render_mode)
        self._simulator = self._episodes.daily
        self._action_shape = self.scenario.choice_counts.shape
        self.layout = self._simulator.layout

    def step(self, action: np.ndarray) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        simulator, actions = self._simulator, as_actions(action, self._action_shape)[None]
        if not self._is_plain:
            return self._step_with_options(actions)
        observations, rewards = simulator.step(actions)
        info = {"metrics": simulator.metrics_of(0)} if simulator.finished else {}
        return observations[0], rewards.item(), False, simulator.finished, info


def _limit_of_make(caller: FrameType) -> int | None:
    """The limit of the `TimeLimit` that `gym.make` is about to add, if that is the caller.

    An episode that it cuts must end with `metrics`, and `gym.make` tells the environment nothing:
    it leaves the limit out of both the keywords and the spec. So it is read from the call itself.
    """
    if caller.f_globals.get("__name__") != EnvSpec.__module__:
        return None
    limit = caller.f_locals.get("max_episode_steps")
    if limit is None:
        limit = getattr(caller.f_locals.get("env_spec"), "max_episode_steps", None)
    return limit if isinstance(limit, int) and limit > 0 else None
