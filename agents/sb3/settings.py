"""`[agents.sb3-ppo]` and `[agents.sb3-dqn]`, in Stable-Baselines3's own names."""

from typing import Annotated, Literal

from pydantic import Field

from agents.learner import LearnerSettings
from fleet_env import InputError, Scenario
from fleet_env.errors import blaming, require_at_most
from fleet_env.simulator import make_simulator

MAX_TRANSITIONS = 5_000_000  # that are kept in memory at once

Layers = Annotated[list[Annotated[int, Field(ge=1, le=1024)]], Field(max_length=8)]


class Sb3Settings(LearnerSettings):
    n_envs: int = Field(default=128, ge=1, le=4096)
    net_arch: Layers = Field(default=[64, 64])
    activation_fn: Literal["ReLU", "Tanh"] = "ReLU"
    learning_rate: float = Field(default=3e-3, gt=0, le=1)
    """At the start. It falls linearly to zero over the budget."""
    gamma: float = Field(default=0.99, gt=0, le=1)
    """For each question, however many days pass after it."""
    reward: Literal["shaped", "cost"] = "shaped"
    skip: bool = True
    """This and `reward` are the decision view's own options."""

    def require_trainable(self, scenario: Scenario) -> None:
        if scenario.kind != "fleet":
            raise InputError(
                f"scenario {scenario.name} is a {scenario.kind} problem, and the sb3 learners "
                "train on the decision view of a fleet; use --algo ppo"
            )
        with blaming(f"training with n_envs = {self.n_envs}"):
            make_simulator(scenario, self.n_envs)


class Sb3PpoSettings(Sb3Settings):
    n_steps: int = Field(default=128, ge=2, le=100_000)
    batch_size: int = Field(default=1024, ge=2, le=MAX_TRANSITIONS)
    n_epochs: int = Field(default=2, ge=1, le=100)
    gae_lambda: float = Field(default=0.95, ge=0, le=1)
    clip_range: float = Field(default=0.2, gt=0)
    ent_coef: float = Field(default=0.01, ge=0)
    normalize_reward: bool = True
    """Whether rewards pass through `VecNormalize`. Observations never do."""

    def require_trainable(self, scenario: Scenario) -> None:
        require_at_most(MAX_TRANSITIONS, self.n_envs * self.n_steps, "n_envs x n_steps")
        super().require_trainable(scenario)


class Sb3DqnSettings(Sb3Settings):
    n_envs: int = Field(default=256, ge=1, le=4096)
    learning_rate: float = Field(default=2e-3, gt=0, le=1)
    gamma: float = Field(default=0.98, gt=0, le=1)
    buffer_size: int = Field(default=200_000, ge=1, le=MAX_TRANSITIONS)
    learning_starts: int = Field(default=10_000, ge=0)
    batch_size: int = Field(default=512, ge=1, le=MAX_TRANSITIONS)
    train_freq: int = Field(default=1, ge=1, le=10_000)
    gradient_steps: int = Field(default=1, ge=1, le=10_000)
    target_update_interval: int = Field(default=20_000, ge=1)
    n_steps: int = Field(default=8, ge=1, le=100)
    exploration_fraction: float = Field(default=0.1, gt=0, le=1)
    exploration_initial_eps: float = Field(default=1.0, ge=0, le=1)
    exploration_final_eps: float = Field(default=0.01, ge=0, le=1)
