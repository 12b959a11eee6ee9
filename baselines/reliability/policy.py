"""The rolling horizon: plan a window, carry out its first days, and plan again (Section 2.6)."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from pydantic import Field

from baselines.planner import FleetPlanner
from baselines.reliability.fast import most_urgent_first, plan_window
from baselines.reliability.window import build_windows
from baselines.settings import RollingSettings
from fleet_env import InputError
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.state import LEAVE, REPLACE_TODAY

MAX_COMPONENTS = 10


class ReliabilitySettings(RollingSettings):
    """The defaults are the paper's (Table 1 and Section 3.3)."""

    window_days: int = Field(default=15, ge=1, le=365)
    period_days: int = Field(default=5, ge=1)
    risk: float = Field(default=0.01, ge=1e-12, le=1)
    quiet_risk: float = Field(default=0.001, ge=0, le=1)

    @classmethod
    def tunable(cls, scenario: FleetScenario) -> dict[str, list[Any]]:
        return {
            # Lower still, `quiet_risk` alone makes aircraft critical, and solving takes far longer.
            "risk": [0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5],
            "window_days": list(range(6, 28, 3)),
            "period_days": [1, 2, 3, 5],
        }


class ReliabilityMilp(FleetPlanner):
    """The cheapest plan that keeps each aircraft's risk of being grounded below `risk`."""

    def __init__(self, scenario: FleetScenario, settings: ReliabilitySettings) -> None:
        super().__init__(scenario)
        if scenario.slots.notice_days or scenario.components > MAX_COMPONENTS:
            raise InputError(
                f"scenario {scenario.name}: the reliability MILP needs slots.notice_days = 0 and "
                f'at most {MAX_COMPONENTS} components; set agents.milp.planner = "alarm" instead'
            )
        self._settings = settings

    def reset(self, seeds: Sequence[int]) -> None:
        super().reset(seeds)
        self.counts = {"late_plans": np.zeros(len(seeds))} | self.counts

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        seen, settings = self.layout.read(observations), self._settings
        self._today += 1
        day = self._today % settings.period_days
        if day == 0:
            self._planned_on = np.full(seen.age.shape, -1)
            windows = build_windows(
                self.scenario, seen, settings.window_days, settings.risk, settings.quiet_risk
            )
            for fleet, window in enumerate(windows):
                plan = self.solve_or(
                    fleet, partial(plan_window, window), partial(most_urgent_first, window)
                )
                self.counts["late_plans"][fleet] += plan.late
                for visit in plan.visits:
                    self._planned_on[fleet, visit.tail, list(visit.components)] = visit.day
        # A part younger than the plan took the place of one that failed, and needs no replacing.
        due = self._planned_on == day
        if due.any():
            due &= seen.age >= day
        return np.where(due, REPLACE_TODAY, LEAVE).reshape(len(due), -1)
