"""What every agent is, whether it follows a rule, solves a program or has learned."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from fleet_env.fleet.observation import Layout
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.kinds import KINDS
from fleet_env.scenarios.loading import ScenarioLike, as_scenario


class Policy(ABC):
    """Acts for a batch of fleets from their observations, their masks and the scenario alone.

    Args:
        scenario: A name, a path or a `Scenario`.

    Attributes:
        scenario: The scenario's constants.
        layout: `layout.read(observations)` gives the observation's fields by name.
        counts: Events to report beside the metrics, by name, with one total for each fleet.

    Raises:
        InputError: The scenario cannot be loaded.
    """

    def __init__(self, scenario: ScenarioLike) -> None:
        self.scenario = as_scenario(scenario)
        self.layout: Any = KINDS[self.scenario.kind].load("layout")(self.scenario)
        self.counts: dict[str, np.ndarray] = {}

    def reset(self, seeds: Sequence[int]) -> None:  # noqa: B027
        """Start a batch of episodes.

        Args:
            seeds: One for each fleet, for the policy's own randomness.
        """

    @abstractmethod
    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        """Choose today's actions. It is called once for every day, in order.

        Args:
            observations: One row for each fleet.
            masks: One row of `action_masks()` for each fleet.

        Returns:
            Whole numbers, with one row for each fleet.
        """


class FleetPolicy(Policy):
    """A policy for fleet scenarios, as opposed to dispatch and lifecycle."""

    scenario: FleetScenario
    layout: Layout
