"""Stable-Baselines3's PPO and DQN, unchanged, on the public decision view."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import torch
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.utils import ConstantSchedule, LinearSchedule
from stable_baselines3.common.vec_env import VecNormalize

from agents import torch_arrays
from agents.files import POLICY_FILE, as_weights
from agents.learner import Learner, LearnerSettings
from agents.sb3.network import MODEL_FILE, SKIP_KEY, Network
from agents.sb3.settings import Sb3DqnSettings
from fleet_env import Policy, Scenario
from fleet_env.adapters.sb3 import DecisionVecEnv
from fleet_env.files.storage import write_atomically
from fleet_env.runtime.torch_state import seeded

DQN_STEPS_A_ROUND = 32
_NOT_THE_ALGORITHMS = {
    *LearnerSettings.model_fields,
    *("n_envs", "net_arch", "activation_fn", "reward", "skip", "normalize_reward"),
}


class Sb3Learner(Learner):
    def __init__(self, scenario: Scenario, settings: Any, seed: int) -> None:
        super().__init__(scenario, settings, seed)
        self._settings, self._rng = settings, np.random.default_rng(seed)
        self._scaling: VecNormalize | None = None
        activation = getattr(torch.nn, settings.activation_fn)
        network = {"net_arch": settings.net_arch, "activation_fn": activation}
        with self._own_random_draws():
            self.model: Any = self._make_model(seed, {"policy_kwargs": network, "device": "cpu"})
        self.model.action_space.seed(seed)
        self.model.set_logger(Logger(None, []))  # the default one makes a folder for each call
        # `model.zip` keeps this, as plain JSON.
        setattr(self.model, SKIP_KEY, getattr(settings, "skip", True))

    def _make_model(self, seed: int, options: dict[str, Any]) -> DQN | PPO:
        settings, scenario = self._settings, self.scenarios[0]
        self._env: Any = DecisionVecEnv(
            scenario, settings.n_envs, reward=settings.reward, skip=settings.skip, threads=1
        )
        self._env.seed(seed)
        if getattr(settings, "normalize_reward", False):
            self._scaling = VecNormalize(self._env, norm_obs=False, gamma=settings.gamma)
        return (DQN if isinstance(settings, Sb3DqnSettings) else PPO)(
            "MlpPolicy",
            self._scaling or self._env,
            **options,
            **settings.model_dump(exclude=_NOT_THE_ALGORITHMS),
        )

    def learn(self, share_left: float) -> int:
        """The schedules follow our budget, which Stable-Baselines3 knows nothing of."""
        model, settings, days = self.model, self._settings, 0

        def count_days(variables: dict[str, Any], _: Any) -> bool:
            nonlocal days
            days += sum([info["days"] for info in variables["infos"]])
            return True

        model.lr_schedule, steps = ConstantSchedule(settings.learning_rate * share_left), 1
        if isinstance(settings, Sb3DqnSettings):
            ends = settings.exploration_initial_eps, settings.exploration_final_eps
            rate = LinearSchedule(*ends, settings.exploration_fraction)(share_left)
            model.exploration_schedule, steps = ConstantSchedule(rate), DQN_STEPS_A_ROUND
        with self._own_random_draws():
            model.learn(steps * model.n_envs, count_days, None, reset_num_timesteps=False)
        return days

    def policy(self) -> Policy:
        return self._network()(self.scenarios[0])

    def save_policy(self, folder: Path) -> None:
        # `load` makes its own buffers, and for DQN warns if it is given one.
        buffers = [f"{x}_buffer_{y}" for x in ("replay", "rollout") for y in ("class", "kwargs")]
        self.model.save(buffer := io.BytesIO(), buffers)
        write_atomically(folder / MODEL_FILE, buffer.getvalue())
        self._network().save(folder / POLICY_FILE)

    def start_from(self, weights: Any) -> None:
        own = self._network()
        own.require_alike(weights)
        arrays = {name: torch.tensor(weights.arrays[name]) for name in own.arrays}
        self.model.policy.load_state_dict(arrays, strict=False)
        self._skip_warm_up()

    def state(self) -> dict[str, np.ndarray]:
        """DQN's replay buffer is left out, and fills again on resuming."""
        state = torch_arrays.capture(self.model.policy, self.model.policy.optimizer)
        if self._scaling:
            returns = self._scaling.ret_rms
            state["returns"] = np.array([returns.mean, returns.var, returns.count])
        return state

    def restore(self, state: dict[str, np.ndarray]) -> None:
        torch_arrays.restore(self.model.policy, self.model.policy.optimizer, state)
        if self._scaling:
            returns, stored = self._scaling.ret_rms, as_weights(state, {"returns": (3,)})
            returns.mean, returns.var, returns.count = stored["returns"].astype(float)
        self._skip_warm_up()

    def __getstate__(self) -> dict[str, Any]:
        """`VecNormalize` leaves its environment and its running returns out of a pickle."""
        return vars(self) | {"_returns": self._scaling and self._scaling.returns}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if self._scaling:
            self._scaling.set_venv(self._env)
            self._scaling.returns = state["_returns"]

    def _skip_warm_up(self) -> None:
        """A trained DQN should not begin with random answers."""
        if isinstance(self.model, DQN):
            self.model.learning_starts = 0
            self.model.policy.q_net_target.load_state_dict(self.model.policy.q_net.state_dict())

    def _network(self) -> Network:
        tensors, skip = self.model.policy.state_dict(), getattr(self.model, SKIP_KEY)
        return Network.of(tensors, self._settings.activation_fn, skip)

    @contextmanager
    def _own_random_draws(self) -> Iterator[None]:
        """Stable-Baselines3 draws from the global generators, which runs side by side share."""
        before, seed = np.random.get_state(), int(self._rng.integers(2**32))  # noqa: NPY002
        np.random.seed(seed)  # noqa: NPY002
        try:
            with seeded(seed):
                yield
        finally:
            np.random.set_state(before)  # noqa: NPY002
