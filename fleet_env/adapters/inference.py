"""What a daily observation implies: its action mask, and whether a new episode has begun."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np


class Inference(ABC):
    """Both methods take batches."""

    def __init__(self, scenario: Any, layout: Any) -> None:
        self.scenario, self.layout = scenario, layout

    @abstractmethod
    def masks(self, observations: np.ndarray) -> np.ndarray:
        """What the environment's `action_masks()` gives beside these observations."""

    @abstractmethod
    def restarted(self, before: np.ndarray, actions: np.ndarray, after: np.ndarray) -> np.ndarray:
        """For each fleet, whether no day with these actions leads from `before` to `after`."""
