"""A day's action as a series of small choices, so that one network serves any fleet size."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fleet_env.simulator import Simulator


class Rows(NamedTuple):
    """Questions for the network, each about one aircraft. Choice 0 should be to do nothing."""

    features: np.ndarray  # (row, feature), float32 and of about unit size
    masks: np.ndarray  # (row, choice), with at least one choice allowed
    aircraft: np.ndarray  # (row): fleet x the scenario's aircraft + tail


Choose = Callable[[Rows], np.ndarray]
"""Answers rows with one choice each. It keeps the rows, so their arrays must not be reused."""


class Encoder(ABC):
    """Asks only where there is something to decide, and offers only choices that are of use."""

    features: int
    choices: int

    def reset(self, fleets: int) -> None:  # noqa: B027
        """Start a batch of episodes."""

    @abstractmethod
    def act(self, observations: np.ndarray, masks: np.ndarray, choose: Choose) -> np.ndarray:
        """The fleets' actions. It may ask in turns, so that each row sees the earlier answers."""

    def shaped_costs(
        self, simulator: Simulator, before: np.ndarray, after: np.ndarray
    ) -> np.ndarray:
        """What training charges each (fleet, aircraft) for the step between two observations."""
        return self.shape_bills(simulator, before, after)

    def shape_bills(
        self, simulator: Simulator, before: np.ndarray, after: np.ndarray
    ) -> np.ndarray:
        """The released name of `shaped_costs`, which a subclass may override instead."""
        return simulator.aircraft_costs()
