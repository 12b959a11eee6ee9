"""Many random scenarios side by side, each as the public decision view."""

from typing import Any

import numpy as np
from gymnasium import spaces
from stable_baselines3.common.vec_env.base_vec_env import VecEnv, VecEnvStepReturn

from agents.generalist.context import CONTEXT, context_of, with_context
from agents.generalist.scenarios import random_scenario
from fleet_env.adapters.sb3 import DecisionVecEnv
from fleet_env.decisions.features import FEATURES, LIMIT


class RandomFleets(VecEnv):
    """Each `reset` after the first draws new scenarios in place of the oldest few.

    Attributes:
        scenarios: Those that are being played.
        days: Those that passed in each step since the last `reset`, for each fleet.
        is_new: Which scenarios the last `reset` drew.
    """

    def __init__(self, scenarios: int, fleets_each: int, redrawn: int, seed: int) -> None:
        self.render_mode = None
        box = spaces.Box(-LIMIT, LIMIT, (len(FEATURES) + len(CONTEXT),), np.float32)
        self._rng, self._redrawn, self._oldest = np.random.default_rng(seed), redrawn, 0
        self._views: list[Any] = [None] * scenarios
        self._questions = np.zeros((scenarios, fleets_each, *box.shape), np.float32)
        self.scenarios: list[Any] = [None] * scenarios
        self.days: list[list[int]] = []
        self.is_new = np.ones(scenarios, bool)
        super().__init__(scenarios * fleets_each, box, spaces.Discrete(2))

    def reset(self) -> np.ndarray:
        self.is_new[:], self.days = False, []
        for _ in range(self._redrawn if self._views[0] else len(self._views)):
            self._draw(self._oldest)
            self._oldest = (self._oldest + 1) % len(self._views)
        return self._observations()

    def step_async(self, actions: np.ndarray) -> None:
        self._answers = actions.reshape(len(self._views), -1)

    def step_wait(self) -> VecEnvStepReturn:
        rewards, dones, infos = [], [], []
        for view, answers, rows in zip(self._views, self._answers, self._questions, strict=True):
            rows[:, : len(FEATURES)], reward, done, own_infos = view.step(answers)
            for row in done.nonzero()[0]:
                last = own_infos[row]["terminal_observation"][None]
                own_infos[row]["terminal_observation"] = with_context(
                    last, rows[0, len(FEATURES) :]
                )[0]
            rewards.append(reward)
            dones.append(done)
            infos += own_infos
        self.days.append([info["days"] for info in infos])
        return self._observations(), np.concatenate(rewards), np.concatenate(dones), infos

    def _draw(self, place: int) -> None:
        scenario = random_scenario(self._rng)
        self._views[place] = view = DecisionVecEnv(scenario, self._questions.shape[1], threads=1)
        view.seed(int(self._rng.integers(2**63)))
        self._questions[place] = with_context(view.reset(), context_of(scenario))
        self.scenarios[place], self.is_new[place] = scenario, True

    def _observations(self) -> np.ndarray:
        return self._questions.reshape(self.num_envs, -1).copy()

    def close(self) -> None:
        """There is nothing to release."""

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self, attr_name)] * self.num_envs

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        setattr(self, attr_name, value)

    def env_method(self, method_name: str, *args: Any, indices: Any = None, **kw: Any) -> list[Any]:
        return [each for view in self._views for each in view.env_method(method_name, *args, **kw)]

    def env_is_wrapped(self, wrapper_class: type, indices: Any = None) -> list[bool]:
        return [False] * self.num_envs
