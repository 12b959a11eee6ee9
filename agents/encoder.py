"""A fleet's observation as one row for each aircraft, so that one network serves any fleet size."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from fleet_env import Scenario


class Rows(NamedTuple):
    """A unit is one thing that the network decides for an aircraft."""

    features: np.ndarray  # (row, feature)
    masks: np.ndarray  # (row, unit, choice)
    entries: np.ndarray  # (row, unit): where each unit is in the batch's flattened actions


class Encoder(ABC):
    """Builds rows, with masks narrowed to the choices that a learner has use for."""

    def __init__(self, scenario: Scenario, observation_size: int) -> None:
        """Call it last: it encodes a blank fleet to learn the rows' shape."""
        counts = scenario.choice_counts
        self._entries = len(counts)
        blank = self.encode(
            np.zeros((1, observation_size), np.float32), np.ones((1, counts.sum()), bool)
        )
        self.features = blank.features.shape[1]
        self.units, self.choices = blank.masks.shape[1:]

    @abstractmethod
    def encode(
        self, observations: np.ndarray, masks: np.ndarray, deciding_only: bool = False
    ) -> Rows:
        """A row for each aircraft. With `deciding_only`, those with no choice may be left out."""

    def decode(self, rows: Rows, choices: np.ndarray, fleets: int) -> np.ndarray:
        """The fleets' actions, from a choice for each unit of each row."""
        actions = np.zeros(fleets * self._entries, np.int64)
        actions[rows.entries] = choices
        return actions.reshape(fleets, -1)
