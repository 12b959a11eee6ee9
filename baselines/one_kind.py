"""A policy for one kind of part, which can share the hangar with others."""

from abc import abstractmethod

import numpy as np

from baselines.hangar import Taken
from fleet_env.fleet.observation import Observation
from fleet_env.fleet.scenario import OneKindScenario
from fleet_env.policy import FleetPolicy


class OneKindPolicy(FleetPolicy):
    scenario: OneKindScenario
    intended: np.ndarray | None = None
    """(fleet, aircraft, component): days to each own slot that it means to book later, or inf."""

    @abstractmethod
    def choose(self, seen: Observation, taken: Taken) -> np.ndarray:
        """(fleet, aircraft, component): today's actions, which leave others their places."""

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        taken = Taken.nothing(len(observations), self.scenario.aircraft)
        return self.choose(self.layout.read(observations), taken).reshape(len(observations), -1)

    def no_actions(self, taken: Taken) -> np.ndarray:
        return np.zeros((*taken.waits.shape[:2], self.scenario.components), np.int64)
