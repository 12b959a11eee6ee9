"""A batch of fleets as a native Gymnasium vector environment."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.utils import seeding
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from fleet_env.env import make_simulator, resolve_arguments
from fleet_env.errors import InputError
from fleet_env.rendering import FRAMES_A_SECOND, RENDER_MODES, render
from fleet_env.scenarios.loading import ScenarioLike


class FleetVectorEnv(VectorEnv[np.ndarray, np.ndarray, np.ndarray]):
    """What `gym.make_vec` returns: `num_envs` fleets that behave as that many single ones.

    All episodes end on the same step, and the step after it resets them. A large batch is
    shared among the cores, unless `threads` says how many to use.
    """

    metadata: dict[str, Any] = {  # noqa: RUF012
        "render_modes": RENDER_MODES,
        "render_fps": FRAMES_A_SECOND,
        "autoreset_mode": AutoresetMode.NEXT_STEP,
    }

    def __init__(
        self,
        num_envs: int = 1,
        scenario: ScenarioLike | None = None,
        render_mode: str | None = None,
        *,
        threads: int | None = None,
        **overrides: Any,
    ) -> None:
        self.scenario = resolve_arguments(scenario, render_mode, overrides)
        self.render_mode = render_mode
        self._simulator = make_simulator(self.scenario, num_envs)
        self._simulator.use_threads(threads)
        self.num_envs = self._simulator.fleets
        self.layout = self._simulator.layout
        self.single_observation_space, self.single_action_space = self._simulator.spaces()
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self._generators = [seeding.np_random()[0] for _ in range(self.num_envs)]

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | None = None,
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """Fleet i takes `seed + i`, or the i-th of a list of seeds."""
        if options and not np.all(options.get("reset_mask", True)):
            raise InputError("reset_mask: the fleets of a batch can only be reset together")
        if isinstance(seed, int | np.integer):
            super().reset(seed=int(seed))
            seed = range(seed, seed + self.num_envs)
        if seed is not None:
            if len(seed) != self.num_envs:
                raise InputError(f"{len(seed)} seeds were given for {self.num_envs} fleets")
            for index, each in enumerate(seed):
                if each is not None:
                    self._generators[index] = seeding.np_random(int(each))[0]
        return self._simulator.reset(self._generators), {}

    def step(
        self, actions: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, dict[str, Any]]:
        simulator, count = self._simulator, self.num_envs
        if simulator.finished:
            observations, rewards = simulator.reset(self._generators), np.zeros(count)
        else:
            observations, rewards = simulator.step(actions)
        info: dict[str, Any] = {}
        if simulator.finished:
            # Gymnasium marks the fleets that hold a key with a flag array under "_key".
            metrics = simulator.metrics()
            flags = {f"_{name}": np.ones(count, bool) for name in metrics}
            info = {"metrics": metrics | flags, "_metrics": np.ones(count, bool)}
        return (
            observations,
            rewards,
            np.zeros(count, bool),
            np.full(count, simulator.finished),
            info,
        )

    def render(self) -> tuple[Any, ...]:
        return tuple(
            render(self._simulator, fleet, self.render_mode) for fleet in range(self.num_envs)
        )

    def action_masks(self) -> np.ndarray:
        """One row of a single environment's masks for each fleet."""
        return self._simulator.masks()
