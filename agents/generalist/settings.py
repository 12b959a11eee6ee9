"""`[agents.generalist]`. The defaults rebuild the shipped network."""

from typing import Literal

import numpy as np
from pydantic import Field

from agents.learner import LearnerSettings
from agents.sb3.settings import MAX_TRANSITIONS, Layers
from fleet_env import InputError, Scenario
from fleet_env.errors import require_at_most


class GeneralistSettings(LearnerSettings):
    steps: int | None = Field(default=150_000_000, ge=1)
    evaluation_episodes: int = Field(default=8, ge=1, le=1000)
    scenarios: int = Field(default=40, ge=1, le=256)
    """How many are played side by side."""
    fleets_each: int = Field(default=12, ge=1, le=256)
    redrawn: int = Field(default=3, ge=0, le=256)
    """How many of the scenarios are replaced after each rollout."""
    net_arch: Layers = Field(default=[128, 128])
    activation_fn: Literal["ReLU", "Tanh"] = "ReLU"
    learning_rate: float = Field(default=1.8e-3, gt=0, le=1)
    ent_coef: float = Field(default=0.004, ge=0)
    """This and the learning rate fall linearly to zero over the budget."""
    n_steps: int = Field(default=128, ge=2, le=100_000)
    batch_size: int = Field(default=1536, ge=2, le=MAX_TRANSITIONS)
    n_epochs: int = Field(default=2, ge=1, le=100)

    def require_trainable(self, scenario: Scenario) -> None:
        if scenario.kind != "fleet":
            raise InputError(
                f"scenario {scenario.name} is a {scenario.kind} problem, and the generalist plays "
                "only fleets; use --algo ppo"
            )
        rollout = self.scenarios * self.fleets_each * self.n_steps
        require_at_most(MAX_TRANSITIONS, rollout, "scenarios x fleets_each x n_steps")

    def score(self, totals: dict[str, np.ndarray]) -> np.ndarray:
        """All tie, so the run keeps its last policy, and the watched scenario has no say."""
        return np.zeros_like(totals["cost"])
