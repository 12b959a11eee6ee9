"""What training needs of a learning algorithm. `agents.catalogue` lists those that there are."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from fleet_env import Policy, Scenario
from fleet_env.files.validation import Table


class LearnerSettings(Table):
    """What every learner's `[agents.NAME]` table takes."""

    steps: int | None = Field(default=None, ge=1)
    """Fleet-days to learn from, unless the command says. With neither, it takes three minutes."""
    evaluation_episodes: int = Field(default=32, ge=1, le=1000)
    """For each point of the learning curve."""

    def require_trainable(self, scenario: Scenario) -> None:
        """Raise an `InputError` for what would otherwise fail once a run is under way."""

    def score(self, totals: dict[str, np.ndarray]) -> np.ndarray:
        """What a run's best policy has least of, for each episode."""
        return totals["cost"]


class Learner(ABC):
    """It must pickle, since a run may move to another worker between two evaluations."""

    def __init__(self, scenario: Scenario, settings: Any, seed: int) -> None:
        self.scenarios = [scenario]
        """All that it plays, so that a cluster's nodes are sent their life banks."""

    @abstractmethod
    def learn(self, share_left: float) -> int:
        """Learn for a moment, with that share of the budget left. Returns the fleet-days played."""

    @abstractmethod
    def policy(self) -> Policy:
        """What it has learned so far."""

    @abstractmethod
    def save_policy(self, folder: Path) -> None:
        """Write that policy into a run's folder."""

    @abstractmethod
    def start_from(self, weights: Callable[[Scenario], Policy]) -> None:
        """Take what `read_weights` gave, or raise an `InputError` if it does not fit."""

    @abstractmethod
    def state(self) -> dict[str, np.ndarray]:
        """A copy of all that a checkpoint must hold."""

    @abstractmethod
    def restore(self, state: dict[str, np.ndarray]) -> None:
        """Carry on from a `state`. A missing or misshapen array is a `KeyError` or `InputError`."""
