"""Rolling-horizon booking of components, each as near as can be before its target day."""

from abc import abstractmethod
from functools import partial

import numpy as np
from pydantic import Field

from baselines.assignment import UNPLACED, Tasks, assign
from baselines.first_fit import first_fit
from baselines.hangar import Taken
from baselines.planner import FleetPlanner
from baselines.settings import BaselineSettings
from fleet_env.fleet.observation import Observation
from fleet_env.fleet.scenario import OneKindScenario
from fleet_env.fleet.state import LEAVE, REPLACE_TODAY
from fleet_env.scenarios.schema import Money, as_number


class ScheduleSettings(BaselineSettings):
    """The defaults are the engines paper's (Section 4.2)."""

    period_days: int = Field(default=7, ge=1)
    early_penalty: Money = 1.0
    late_penalty: Money = 1000.0
    reschedule_penalty: Money = 100.0
    generic_penalty: Money = 1e6


class Scheduler(FleetPlanner):
    """Every `period_days`, assigns each component that has a target day to one slot (Eq. 7-10)."""

    def __init__(self, scenario: OneKindScenario, settings: ScheduleSettings) -> None:
        super().__init__(scenario)
        self._schedule = settings

    def watch(self, seen: Observation) -> None:
        """Take in a morning, whether or not it is one to plan on."""

    @abstractmethod
    def targets(self, seen: Observation) -> np.ndarray:
        """(fleet, aircraft, component): days to the target, or inf for nothing to schedule."""

    def choose(self, seen: Observation, taken: Taken) -> np.ndarray:
        self._today += 1
        self.watch(seen)
        actions = self.no_actions(taken)
        if self._today % self._schedule.period_days == 0:
            self._plan(seen, taken, actions)
        return actions

    def _plan(self, seen: Observation, taken: Taken, actions: np.ndarray) -> None:
        slots, targets = self.scenario.slots, self.targets(seen)
        movable = np.isfinite(targets) & (seen.booking_wait >= slots.notice_days)
        fleets, tails, _ = np.nonzero(movable)
        waits = np.where(taken.full, np.inf, seen.slot_wait)[fleets, tails]
        held, bookings = seen.booking_wait[movable], taken.along_with(seen.booking_wait)
        penalties = self._penalties(waits, targets[movable], held)
        fixed = taken.along_with(np.where(movable, np.inf, seen.booking_wait))
        # Most days, each task's favourite slot already makes a feasible, hence optimal, schedule.
        columns = np.where(np.isfinite(penalties).any(axis=1), penalties.argmin(axis=1), UNPLACED)
        for fleet in np.flatnonzero(self._overloaded(fixed, movable, waits, columns)).tolist():
            own = (fleets == fleet) & (columns != UNPLACED)
            tasks = Tasks(tails[own], waits[own], penalties[own], held[own] < np.inf, fixed[fleet])
            unbooked = np.where(tasks.booked[:, None], np.inf, tasks.penalties)
            rule = partial(first_fit, tails[own], waits[own], unbooked, bookings[fleet], slots)
            columns[own] = self.solve_or(fleet, partial(assign, tasks, slots), rule)
        generic = columns == waits.shape[1]
        stays = (columns == UNPLACED) | ((_days(waits, columns) == held) & ~generic)
        actions[movable] = np.where(stays, LEAVE, REPLACE_TODAY + np.where(generic, 0, columns))

    def _penalties(self, waits: np.ndarray, targets: np.ndarray, held: np.ndarray) -> np.ndarray:
        """(task, column), with the generic slot, which is today, as the last column."""
        settings, slots = self._schedule, self.scenario.slots
        days = np.column_stack([waits, np.zeros(len(waits))])
        allowed = (days >= slots.notice_days) & np.isfinite(days)
        allowed[:, -1] = as_number(slots.generic_aircraft) > 0
        late = np.where(allowed, days, 0) - targets[:, None]
        penalties = np.where(late > 0, settings.late_penalty * late, -settings.early_penalty * late)
        moved = np.isfinite(held)[:, None] & (days != held[:, None])
        penalties += settings.reschedule_penalty * moved
        penalties[:, -1] += settings.generic_penalty
        return np.where(allowed, penalties, np.inf)

    def _overloaded(
        self, fixed: np.ndarray, movable: np.ndarray, waits: np.ndarray, columns: np.ndarray
    ) -> np.ndarray:
        """For each fleet, whether putting the tasks in these columns would break a limit."""
        slots = self.scenario.slots
        bookings, generic = fixed.copy(), np.zeros_like(movable)
        bookings[np.nonzero(movable)] = _days(waits, columns)
        generic[movable] = columns == waits.shape[1]
        over = generic.any(axis=2).sum(axis=1) > as_number(slots.generic_aircraft)
        fleets, tails, _ = booked = np.nonzero(np.isfinite(bookings))
        fleet_days = fleets * slots.known_days + bookings[booked].astype(int)
        visits, tasks = np.unique(fleet_days * fixed.shape[1] + tails, return_counts=True)
        visit_days = visits // fixed.shape[1]
        for full_days in (
            visit_days[tasks > as_number(slots.tasks_per_visit)],
            np.flatnonzero(np.bincount(visit_days) > as_number(slots.aircraft_per_day)),
            np.flatnonzero(np.bincount(fleet_days) > as_number(slots.tasks_per_day)),
        ):
            over[full_days // slots.known_days] = True
        return over


def _days(waits: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Days to each task's own slot; inf for the generic slot and for no place."""
    return np.column_stack([waits, np.full(len(waits), np.inf)])[np.arange(len(waits)), columns]
