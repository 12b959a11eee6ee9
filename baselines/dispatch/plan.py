"""One mission's problem, and a plan for it."""

from typing import NamedTuple

import numpy as np

from fleet_env.dispatch.risk import hazard_of, risk_of
from fleet_env.dispatch.scenario import DispatchScenario


class Plan(NamedTuple):
    renewed: np.ndarray  # (aircraft, module)
    stations: np.ndarray  # (aircraft): from 1, or 0 with no work
    flown: np.ndarray  # (aircraft): nobody, if the limits cannot be held
    cost: float
    aircraft_risks: np.ndarray
    mission_risk: float

    @property
    def feasible(self) -> bool:
        return bool(self.flown.any())

    def action(self) -> np.ndarray:
        return np.column_stack([self.renewed, self.flown, self.stations]).ravel()


class Mission(NamedTuple):
    """Risks and their limits are hazards here, so that they add up."""

    hazards: np.ndarray  # (aircraft, module)
    minutes: np.ndarray
    costs: np.ndarray
    stations: int
    preparation: float
    flying: int
    aircraft_limit: float
    mission_limit: float

    @classmethod
    def of(cls, scenario: DispatchScenario, hazards: np.ndarray) -> "Mission":
        return cls(
            hazards,
            np.array(scenario.modules.minutes),
            np.array(scenario.modules.costs),
            scenario.stations,
            scenario.preparation_minutes,
            scenario.flying,
            float(hazard_of(scenario.aircraft_risk)),
            float(hazard_of(scenario.mission_risk)),
        )

    def plan(self, renewed: np.ndarray, stations: np.ndarray) -> Plan:
        """Complete the maintenance with the safest line-up (Eq. 7-12)."""
        hazards = (self.hazards * ~renewed).sum(axis=1)
        safest, flown = (
            np.argsort(hazards, kind="stable")[: self.flying],
            np.zeros(len(hazards), bool),
        )
        flown[safest] = (
            hazards[safest[-1]] < self.aircraft_limit and hazards[safest].sum() < self.mission_limit
        )
        cost = round(float((renewed @ self.costs).sum()), 9)
        return Plan(
            renewed, stations, flown, cost, risk_of(hazards), float(risk_of(hazards[flown].sum()))
        )
