"""A batch of fleets as a native Stable-Baselines3 `VecEnv`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from stable_baselines3.common.vec_env.base_vec_env import VecEnv, VecEnvIndices, VecEnvStepReturn

from fleet_env.env import make_simulator
from fleet_env.scenarios.loading import ScenarioLike, load_scenario

__all__ = ["FleetVecEnv"]


class FleetVecEnv(VecEnv):
    """`num_envs` fleets for `PPO` or `MaskablePPO`. Other keywords override the scenario.

    Its rows are no objects, so they all share its attributes.
    """

    render_mode = None

    def __init__(
        self,
        scenario: ScenarioLike,
        num_envs: int = 1,
        *,
        threads: int | None = None,
        **overrides: Any,
    ) -> None:
        self.scenario = load_scenario(scenario, **overrides)
        self._simulator = make_simulator(self.scenario, num_envs)
        self._simulator.use_threads(threads)
        self.layout = self._simulator.layout
        super().__init__(self._simulator.fleets, *self._simulator.spaces())
        self.seed()

    def seed(self, seed: int | None = None) -> Sequence[int]:
        """Derive each fleet's seed from `seed`. With `seed + i`, runs 0 and 1 would overlap."""
        seeds = np.random.SeedSequence(seed).generate_state(self._simulator.fleets, np.uint64)
        self._generators = [np.random.default_rng(each) for each in seeds]
        return seeds.tolist()

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def close(self) -> None:
        """There is nothing to release."""

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [getattr(self, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        setattr(self, attr_name, value)

    def env_method(
        self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any
    ) -> list[Any]:
        """Call a method of the whole batch, such as `action_masks`, and deal out its rows."""
        answers = getattr(self, method_name)(*args, **kwargs)
        return [answers[index] for index in self._get_indices(indices)]

    def env_is_wrapped(self, wrapper_class: type, indices: VecEnvIndices = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]

    def reset(self) -> np.ndarray:
        return self._simulator.reset(self._generators)

    def step_wait(self) -> VecEnvStepReturn:
        """As Stable-Baselines3 expects, an episode's last step already resets."""
        observations, rewards = self._simulator.step(self._actions)
        dones = np.full(self.num_envs, self._simulator.finished)
        if not self._simulator.finished:
            return observations, rewards.astype(np.float32), dones, [{} for _ in dones]
        infos = [
            {"terminal_observation": last, "TimeLimit.truncated": True, **self._final_info(row)}
            for row, last in enumerate(observations)
        ]
        return self.reset(), rewards.astype(np.float32), dones, infos

    def action_masks(self) -> np.ndarray:
        return self._simulator.masks()

    def _final_info(self, row: int) -> dict[str, Any]:
        metrics = self._simulator.metrics_of(row)
        # "episode" is what a Monitor would add, and what the training log reads.
        episode = {"r": -metrics["cost"] * self.scenario.reward_scale, "l": self.scenario.days}
        return {"metrics": metrics, "episode": episode}
