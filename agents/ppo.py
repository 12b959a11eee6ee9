"""Stable-Baselines3's PPO, with each aircraft as a row of the batch and masks inside the rows."""

from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from gymnasium import spaces
from stable_baselines3 import PPO
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.policies import BasePolicy
from stable_baselines3.common.vec_env.base_vec_env import VecEnvStepReturn

from agents.encoder import Encoder
from agents.network import AircraftNetwork
from agents.rows import make_encoder
from agents.settings import PpoSettings
from fleet_env import Scenario
from fleet_env.adapters.sb3 import BatchVecEnv
from fleet_env.env import make_simulator


class AircraftVecEnv(BatchVecEnv):
    """A row holds an aircraft's features and then its mask. Its reward is its share of the bill."""

    def __init__(self, scenario: Scenario, fleets: int, encoder: Encoder) -> None:
        self._encoder = encoder
        size = encoder.features + encoder.units * encoder.choices
        super().__init__(
            make_simulator(scenario, fleets),
            fleets * scenario.aircraft,
            spaces.Box(-1, 2, (size,), np.float32),
            spaces.MultiDiscrete(np.full(encoder.units, encoder.choices)),
        )

    def reset(self) -> np.ndarray:
        return self._as_rows(self._simulator.reset(self._generators))

    def step_wait(self) -> VecEnvStepReturn:
        simulator = self._simulator
        observations, _ = simulator.step(
            self._encoder.decode(self._rows, self._actions, simulator.fleets)
        )
        rewards = -simulator.bills().ravel() * self.scenario.reward_scale
        return self._conclude(self._as_rows(observations), rewards)

    def _as_rows(self, observations: np.ndarray) -> np.ndarray:
        self._rows = self._encoder.encode(observations, self._simulator.masks())
        return np.hstack([self._rows.features, self._rows.masks.reshape(self.num_envs, -1)])


class MaskedActorCritic(BasePolicy):
    """What `PPO` asks of a policy, answered by an `AircraftNetwork`."""

    def __init__(
        self,
        observation_space: spaces.Space[Any],
        action_space: spaces.Space[Any],
        learning_rate: Callable[[float], float],
        use_sde: bool,
        network: AircraftNetwork,
    ) -> None:
        super().__init__(observation_space, action_space)
        self.network = network
        self.optimizer = torch.optim.Adam(
            network.parameters(), learning_rate(1), eps=1e-5, fused=True
        )

    def forward(self, rows: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor, torch.Tensor]:
        log_chances = self._log_chances(rows)
        # The largest of chance / exponential noise is a draw from those chances.
        actions = (log_chances.exp() / torch.empty_like(log_chances).exponential_()).argmax(dim=2)
        return actions, self.predict_values(rows), _log_chance_of(actions, log_chances)

    def evaluate_actions(
        self, rows: torch.Tensor, actions: torch.Tensor
    ) -> tuple[torch.Tensor, torch.Tensor, torch.Tensor]:
        log_chances = self._log_chances(rows)
        entropy = -(log_chances.exp() * log_chances).sum(dim=(1, 2))
        return self.predict_values(rows), _log_chance_of(actions.long(), log_chances), entropy

    def predict_values(self, rows: torch.Tensor) -> torch.Tensor:
        return self.network.critic(rows[:, : self.network.shape["features"]])

    def _predict(self, observation: Any, deterministic: bool = False) -> torch.Tensor:
        return (
            self._log_chances(observation).argmax(dim=2) if deterministic else self(observation)[0]
        )

    def _log_chances(self, rows: torch.Tensor) -> torch.Tensor:
        shape = self.network.shape
        features, masks = rows[:, : shape["features"]], rows[:, shape["features"] :] > 0
        masks = masks.view(-1, shape["units"], shape["choices"])
        return self.network.logits(features, masks).log_softmax(dim=2)


def _log_chance_of(actions: torch.Tensor, log_chances: torch.Tensor) -> torch.Tensor:
    return log_chances.gather(2, actions[..., None]).sum(dim=(1, 2))


def build_ppo(
    scenario: Scenario, settings: PpoSettings, seed: int, share_left: Callable[[], float]
) -> tuple[PPO, AircraftNetwork]:
    """A fresh learner. `share_left` says how much of the budget remains, for the learning rate."""
    encoder = make_encoder(scenario, settings.attention)
    env = AircraftVecEnv(scenario, -(-settings.rows // scenario.aircraft), encoder)
    torch.manual_seed(seed)
    network = AircraftNetwork(
        encoder.features, encoder.units, encoder.choices, settings.width, settings.leave_bias
    )
    model = PPO(
        MaskedActorCritic,  # type: ignore[arg-type]
        env,
        learning_rate=lambda _: settings.learning_rate * share_left(),
        n_steps=settings.rollout_days,
        batch_size=env.num_envs * settings.rollout_days // settings.minibatches,
        n_epochs=settings.epochs,
        gamma=settings.gamma,
        gae_lambda=settings.gae_lambda,
        clip_range=settings.clip_range,
        ent_coef=settings.entropy_bonus,
        policy_kwargs={"network": network},
        seed=seed,
        device="cpu",
    )
    model.set_logger(Logger(None, []))  # the default one leaves a folder in the temp directory
    return model, network
