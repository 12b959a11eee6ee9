"""A batch of fleets as a native Stable-Baselines3 `VecEnv`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env.base_vec_env import VecEnv, VecEnvIndices, VecEnvStepReturn

from fleet_env.adapters.arguments import resolve_arguments, take_options
from fleet_env.adapters.episodes import DailyEpisodes, Episodes, row_of
from fleet_env.adapters.sub_envs import SubEnvs
from fleet_env.decisions.episodes import DecisionEpisodes
from fleet_env.decisions.features import FEATURES
from fleet_env.rendering import FRAMES_A_SECOND
from fleet_env.scenarios.loading import ScenarioLike

__all__ = ["DecisionVecEnv", "FleetVecEnv"]


class BatchVecEnv(SubEnvs, VecEnv):
    """Episodes of any view, which behave as that many `Monitor`s in a `DummyVecEnv`."""

    render_mode: str | None = None

    def __init__(self, episodes: Episodes, render_mode: str | None) -> None:
        self._adopt(episodes, render_mode)
        super().__init__(episodes.fleets, episodes.observation_space, episodes.action_space)
        self.metadata: dict[str, Any] = self.metadata | {"render_fps": FRAMES_A_SECOND}

    def seed(self, seed: int | None = None) -> Sequence[int]:
        """Derive each fleet's seed from `seed`. With `seed + i`, runs 0 and 1 would overlap."""
        seeds = np.random.SeedSequence(seed).generate_state(self.num_envs, np.uint64)
        self._episodes.generators = [np.random.default_rng(each) for each in seeds]
        return seeds.tolist()

    def reset(self) -> Any:
        observations = self._episodes.reset()
        self.reset_infos = self._episodes.infos()
        return observations

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        """As Stable-Baselines3 expects, an episode's last step already resets."""
        episodes = self._episodes
        observations, rewards, dones = episodes.step(self._actions)
        infos = episodes.infos()
        if ended := episodes.ended:
            for row in ended:
                infos[row] |= {
                    "terminal_observation": row_of(observations, row),
                    "TimeLimit.truncated": True,
                    "episode": {"r": episodes.total_reward(row), "l": episodes.length(row)},
                }
            observations, first_infos = episodes.reset(ended), episodes.infos()
            for row in ended:
                self.reset_infos[row] = first_infos[row]
        return observations, rewards.astype(np.float32), dones, infos

    def close(self) -> None:
        """There is nothing to release."""

    def action_masks(self) -> np.ndarray:
        """One row of a single environment's masks for each fleet."""
        return self._episodes.masks()

    def get_images(self) -> Sequence[np.ndarray | None]:
        """Each fleet's picture, where `render_mode` is `"rgb_array"`."""
        if self.render_mode != "rgb_array":
            return [None] * self.num_envs
        return self.env_method("render")

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [self._get(attr_name, row) for row in self._chosen(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        """Give these fleets an attribute, or with no indices the batch. No scenario changes."""
        if indices is None:
            setattr(self, attr_name, value)
            for own in self._own_attributes:
                own.pop(attr_name, None)
        else:
            for row in self._chosen(indices):
                self._set(attr_name, value, row)

    def env_method(
        self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any
    ) -> list[Any]:
        """Call a single environment's method, such as `action_masks` or `render`, on these rows."""
        return self._call(method_name, self._chosen(indices), *args, **kwargs)

    def env_is_wrapped(self, wrapper_class: type, indices: VecEnvIndices = None) -> list[bool]:
        """It reports each episode as a `Monitor` does, so `evaluate_policy` finds true rewards."""
        return [issubclass(Monitor, wrapper_class) for _ in self._chosen(indices)]

    def _chosen(self, indices: VecEnvIndices) -> list[int]:
        if indices is None:
            return list(range(self.num_envs))
        return self._rows([int(indices)] if isinstance(indices, int | np.integer) else indices)


class FleetVecEnv(BatchVecEnv):
    """Fleets for `PPO` or `MaskablePPO`, a day a step.

    Args:
        scenario: A name, a path or a `Scenario`.
        num_envs: How many fleets.
        threads: How many to use. By default, a large batch is shared among the cores.
        render_mode: `"rgb_array"` or `"ansi"`.
        **overrides: The single environment's options, and values of the scenario to change.

    Raises:
        InputError: An argument cannot be used. For an unknown keyword, it is also a `TypeError`.
    """

    def __init__(
        self,
        scenario: ScenarioLike,
        num_envs: int = 1,
        *,
        threads: int | None = None,
        render_mode: str | None = None,
        **overrides: Any,
    ) -> None:
        options = take_options(overrides)
        scenario = resolve_arguments(scenario, render_mode, overrides)
        super().__init__(DailyEpisodes(scenario, num_envs, options, threads), render_mode)
        self.layout = self._episodes.daily.layout


class DecisionVecEnv(BatchVecEnv):
    """Fleets for any algorithm that takes `Discrete` actions, a yes-or-no question a step.

    Args:
        scenario: A fleet: a name, a path or a `Scenario`.
        num_envs: How many fleets.
        reward: `"shaped"` or `"cost"`.
        skip: False asks every question to which yes is possible.
        threads: How many to use. By default, a large batch is shared among the cores.
        render_mode: `"rgb_array"` or `"ansi"`.
        **overrides: The single environment's options, and values of the scenario to change.

    Raises:
        InputError: An argument cannot be used. For an unknown keyword, it is also a `TypeError`.
    """

    feature_names = FEATURES

    def __init__(
        self,
        scenario: ScenarioLike,
        num_envs: int = 1,
        *,
        reward: str = "shaped",
        skip: bool = True,
        threads: int | None = None,
        render_mode: str | None = None,
        **overrides: Any,
    ) -> None:
        options = take_options(overrides)
        scenario = resolve_arguments(scenario, render_mode, overrides)
        episodes = DecisionEpisodes(scenario, num_envs, options, reward, skip, threads)
        super().__init__(episodes, render_mode)
