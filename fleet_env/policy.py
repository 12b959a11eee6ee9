"""What every agent is, whether it follows a rule, solves a program or has learned."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from fleet_env.dispatch.observation import DispatchLayout
from fleet_env.fleet.observation import Layout
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.lifecycle.observation import LifecycleLayout
from fleet_env.scenarios.schema import Scenario

_LAYOUTS: dict[str, Any] = {
    "fleet": Layout,
    "dispatch": DispatchLayout,
    "lifecycle": LifecycleLayout,
}


class Policy(ABC):
    """Acts for a batch of fleets from their observations, their masks and the scenario alone."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.layout: Any = _LAYOUTS[scenario.kind](scenario)
        self.counts: dict[str, np.ndarray] = {}
        """Events that the policy wants reported beside the metrics, one total a fleet."""

    def reset(self, seeds: Sequence[int]) -> None:  # noqa: B027
        """Start one episode for each seed. The seeds are for the policy's own randomness."""

    @abstractmethod
    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        """Today's actions, one row a fleet. It is called once for every day, in order."""


class FleetPolicy(Policy):
    """A policy for fleet scenarios, as opposed to dispatch and lifecycle."""

    scenario: FleetScenario
    layout: Layout
