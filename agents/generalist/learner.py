"""Stable-Baselines3's PPO on random scenarios. A run's own scenario is watched, never learned."""

from typing import Any

import torch
from stable_baselines3 import PPO

from agents.generalist.fleets import RandomFleets
from agents.generalist.returns import DaysBuffer
from agents.sb3.learner import Sb3Learner

NO_BIAS = 2.0  # most questions deserve a no


class GeneralistLearner(Sb3Learner):
    def learn(self, share_left: float) -> int:
        self.model.ent_coef = self._settings.ent_coef * share_left
        self.model.set_env(self._env)  # so that it is reset, which draws new scenarios
        return super().learn(share_left)

    def _make_model(self, seed: int, options: dict[str, Any]) -> PPO:
        settings = self._settings
        self._env = RandomFleets(settings.scenarios, settings.fleets_each, settings.redrawn, seed)
        model = PPO(
            "MlpPolicy",
            self._env,
            rollout_buffer_class=DaysBuffer,
            rollout_buffer_kwargs={"fleets": self._env},
            **options,
            **settings.model_dump(include={"n_steps", "batch_size", "n_epochs"}),
        )
        with torch.no_grad():
            model.policy.get_parameter("action_net.bias")[0] = NO_BIAS
        return model
