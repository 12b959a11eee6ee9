"""The decision view as a native Stable-Baselines3 `VecEnv`."""

from typing import Any

import numpy as np
from stable_baselines3.common.vec_env.base_vec_env import VecEnv, VecEnvStepReturn

from fleet_env.decisions.simulator import DecisionSimulator
from fleet_env.scenarios.loading import ScenarioLike, load_scenario


class DecisionVecEnv(VecEnv):
    render_mode = None

    def __init__(
        self,
        scenario: ScenarioLike,
        num_envs: int = 1,
        *,
        reward: str = "shaped",
        skip: bool = True,
        **overrides: Any,
    ) -> None:
        self.scenario = load_scenario(scenario, **overrides)
        self._simulator = DecisionSimulator(self.scenario, num_envs, reward, skip)
        super().__init__(num_envs, *self._simulator.spaces())
        self.seed()

    def seed(self, seed: int | None = None) -> Any:
        seeds = np.random.SeedSequence(seed).generate_state(self.num_envs, np.uint64)
        self._generators = [np.random.default_rng(each) for each in seeds]
        return seeds.tolist()

    def reset(self) -> np.ndarray:
        return self._simulator.reset(self._generators)

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        simulator, steps = self._simulator, self._simulator.steps
        questions = simulator.step(self._actions)
        rewards, dones = steps["reward"].astype(np.float32), steps["finished"].copy()
        costs, days = steps["cost"].tolist(), steps["days"].tolist()
        infos: list[dict[str, Any]] = [
            {"cost": c, "days": d} for c, d in zip(costs, days, strict=True)
        ]
        if ended := np.flatnonzero(dones).tolist():
            for row in ended:
                infos[row] |= {"terminal_observation": questions[row], "TimeLimit.truncated": True}
                infos[row]["metrics"] = simulator.daily.metrics_of(row)
            questions = simulator.reset(self._generators, ended)
        return questions, rewards, dones, infos

    def close(self) -> None:
        """There is nothing to release."""

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        setattr(self, attr_name, value)

    def env_method(self, method_name: str, *args: Any, indices: Any = None, **kwargs: Any) -> Any:
        raise AttributeError(method_name)

    def env_is_wrapped(self, wrapper_class: type, indices: Any = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]
