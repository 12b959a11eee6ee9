"""PPO's hyperparameters. A scenario changes them in its `[agents.ppo]` table."""

from typing import Self

from pydantic import Field, model_validator

from fleet_env.validation import Table


class PpoSettings(Table):
    rows: int = Field(default=512, ge=2, le=65_536)
    """Aircraft simulated side by side, rounded up to whole fleets."""
    rollout_days: int = Field(default=128, ge=2, le=4096)
    """Days played between updates."""
    minibatches: int = Field(default=32, ge=1, le=1024)
    epochs: int = Field(default=2, ge=1, le=100)
    learning_rate: float = Field(default=2e-3, gt=0, le=1)
    """At the start. It falls linearly to zero over the budget."""
    gamma: float = Field(default=0.995, gt=0, le=1)
    gae_lambda: float = Field(default=0.95, ge=0, le=1)
    clip_range: float = Field(default=0.2, gt=0)
    entropy_bonus: float = Field(default=0.0, ge=0)
    width: int = Field(default=64, ge=1, le=1024)
    """Neurons in each of the two hidden layers, of the actor and of the critic."""
    leave_bias: float = 4.0
    """The starting logit of doing nothing, which is nearly always right."""
    attention: float | None = Field(default=None, gt=0)
    """Parts forecast to last this long are left alone: days in a fleet, hours in dispatch."""
    evaluation_episodes: int = Field(default=16, ge=1, le=1000)

    @model_validator(mode="after")
    def _equal_minibatches(self) -> Self:
        if self.rollout_days % self.minibatches:
            raise ValueError(
                f"minibatches {self.minibatches} should divide rollout_days {self.rollout_days}"
            )
        return self
