"""The decision view as Gymnasium environments."""

from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.utils import seeding
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from fleet_env.decisions.features import FEATURES
from fleet_env.decisions.simulator import DecisionSimulator
from fleet_env.scenarios.loading import ScenarioLike, load_scenario


class DecisionEnv(gym.Env[np.ndarray, Any]):
    """Replace this part in this slot?"""

    feature_names = FEATURES

    def __init__(
        self, scenario: ScenarioLike, *, reward: str = "shaped", skip: bool = True, **overrides: Any
    ) -> None:
        self.scenario = load_scenario(scenario, **overrides)
        self._simulator = DecisionSimulator(self.scenario, 1, reward, skip)
        self.observation_space, self.action_space = self._simulator.spaces()

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        super().reset(seed=seed)
        return self._simulator.reset([self.np_random])[0], {}

    def step(self, action: Any) -> tuple[np.ndarray, float, bool, bool, dict[str, Any]]:
        simulator = self._simulator
        if simulator.steps["finished"][0]:
            raise ResetNeeded("call reset after an episode's last step")
        questions = simulator.step(action)
        reward, cost, days, finished, *_ = simulator.steps[0].item()
        info = {"cost": cost, "days": days}
        if finished:
            info["metrics"] = simulator.daily.metrics_of(0)
        return questions[0], reward, False, finished, info


class DecisionVectorEnv(VectorEnv[np.ndarray, np.ndarray, np.ndarray]):
    metadata: dict[str, Any] = {"autoreset_mode": AutoresetMode.NEXT_STEP}  # noqa: RUF012

    def __init__(
        self,
        num_envs: int,
        scenario: ScenarioLike,
        *,
        reward: str = "shaped",
        skip: bool = True,
        threads: int | None = None,
        **overrides: Any,
    ) -> None:
        self.scenario = load_scenario(scenario, **overrides)
        self._simulator = DecisionSimulator(self.scenario, num_envs, reward, skip)
        self._simulator.daily.use_threads(threads)
        self.num_envs = num_envs
        self.single_observation_space, self.single_action_space = self._simulator.spaces()
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)

    def reset(self, *, seed: Any = None, options: Any = None) -> tuple[np.ndarray, dict[str, Any]]:
        seeds = [None if seed is None else seed + index for index in range(self.num_envs)]
        self._generators = [seeding.np_random(each)[0] for each in seeds]
        return self._simulator.reset(self._generators), {}

    def step(self, actions: np.ndarray) -> tuple[Any, ...]:
        simulator, steps = self._simulator, self._simulator.steps
        ended = np.flatnonzero(steps["finished"])
        questions = simulator.step(actions)
        if len(ended):
            questions = simulator.reset(self._generators, ended.tolist())
        info = {"cost": steps["cost"].copy(), "days": steps["days"].copy()}
        never = np.zeros(self.num_envs, bool)
        return questions, steps["reward"].copy(), never, steps["finished"].copy(), info
