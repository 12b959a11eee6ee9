"""The rolling horizon: plan a window, carry out its first days, and plan again (Section 2.6)."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field, model_serializer

from baselines.hangar import Taken
from baselines.planner import FleetPlanner
from baselines.reliability.fast import Plan, late_plan, most_urgent_first, plan_window
from baselines.reliability.window import Window, build_windows
from baselines.settings import RollingSettings, SolverName
from fleet_env.fleet.observation import Observation
from fleet_env.fleet.scenario import OneKindScenario
from fleet_env.fleet.state import LEAVE, REPLACE_TODAY

MAX_COMPONENTS = 10


class ReliabilitySettings(RollingSettings):
    """The defaults are the paper's (Table 1 and Section 3.3)."""

    window_days: int = Field(default=15, ge=1, le=365)
    period_days: int = Field(default=5, ge=1)
    risk: float = Field(default=0.01, ge=1e-12, le=1)
    quiet_risk: float = Field(default=0.001, ge=0, le=1)
    solver: SolverName = None
    """PuLP's name of a solver, to run the paper's own formulation in place of the fast model."""
    write_lp: str | None = Field(default=None, pattern=r"^[^\x00]+$")
    """A folder that gets that formulation as LP files."""
    lp_plans: int = Field(default=1, ge=1)
    """How many of each episode's plans are written. One takes about 1 MB on cooling."""

    @model_serializer(mode="wrap")
    def _without_unused(self, dump: Any) -> dict[str, Any]:
        """Stored episodes are found by this dump, so unused settings must not alter it."""
        unused = [("solver", None), ("write_lp", None), ("lp_plans", 1)]
        return dict(item for item in dump(self).items() if item not in unused)

    def tunable(self, scenario: OneKindScenario) -> dict[str, list[Any]]:
        return {
            # Lower still, `quiet_risk` alone makes aircraft critical, and solving takes far longer.
            "risk": [0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5],
            "window_days": list(range(6, 28, 3)),
            "period_days": [1, 2, 3, 5],
        }


class ReliabilityMilp(FleetPlanner):
    """The cheapest plan that keeps each aircraft's risk of being grounded below `risk`."""

    def __init__(self, scenario: OneKindScenario, settings: ReliabilitySettings) -> None:
        super().__init__(scenario)
        self._settings = settings

    def reset(self, seeds: Sequence[int]) -> None:
        super().reset(seeds)
        self._seeds = seeds
        self.counts = {"late_plans": np.zeros(len(seeds))} | self.counts

    def choose(self, seen: Observation, taken: Taken) -> np.ndarray:
        self._today += 1
        day = self._today % self._settings.period_days
        if day == 0:
            self._plan_all(seen, taken)
        waits, notice = self._planned_on - day, self.scenario.slots.notice_days
        actions, due = self.no_actions(taken), waits == notice * self._in_own_slot
        if due.any():
            # A part younger than the plan took the place of one that failed, and can stay.
            due &= (seen.age >= day) & np.isinf(seen.booking_wait)
            actions[due] = REPLACE_TODAY
            if notice:
                closing = (seen.slot_wait == notice) & (seen.slot_room > 0)
                choice = np.where(
                    closing.any(axis=2), REPLACE_TODAY + closing.argmax(axis=2), LEAVE
                )
                actions = np.where(due & self._in_own_slot, choice[..., None], actions)
        self.intended = np.where(self._in_own_slot & (waits > notice), waits, np.inf)
        return actions

    def _plan_all(self, seen: Observation, taken: Taken) -> None:
        settings, shape = self._settings, seen.age.shape
        self._planned_on, self._in_own_slot = np.full(shape, -1), np.zeros(shape, bool)
        risks = (settings.risk, settings.quiet_risk)
        windows = build_windows(self.scenario, seen, settings.window_days, *risks, taken)
        for fleet, window in enumerate(windows):
            solve = partial(self._plan, fleet, window)
            plan = self.solve_or(fleet, solve, partial(most_urgent_first, window))
            self.counts["late_plans"][fleet] += plan.late
            for visit in plan.visits:
                parts = (fleet, visit.tail, list(visit.components))
                self._planned_on[parts], self._in_own_slot[parts] = visit.day, not visit.generic

    def _plan(self, fleet: int, window: Window) -> Plan:
        settings = self._settings
        if settings.solver or settings.write_lp:  # only these need PuLP, which is slow to import
            from baselines.pulp_solvers import write_lp
            from baselines.reliability.literal import formulate, solve_literal
        if settings.write_lp and self._today < settings.lp_plans * settings.period_days:
            stem = f"{self._seeds[fleet]}-day{self._today:05}"
            write_lp(formulate(window)[0], Path(settings.write_lp).expanduser(), stem)
        if not settings.solver:
            return plan_window(window)
        found = solve_literal(window, settings.solver)
        return Plan(found[1], late=False) if found else late_plan(window)
