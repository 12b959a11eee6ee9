"""The brakes paper's integer program (Eq. 3-12), which groups replacements into hangar visits."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from baselines.assignment import UNPLACED
from baselines.first_fit import first_fit
from baselines.hangar import Taken
from baselines.outlook import open_waits
from baselines.planner import FleetPlanner
from baselines.settings import AgeSettings, RollingSettings
from baselines.slot_sets import schedule_by_sets
from baselines.solver import Program
from fleet_env.fleet.observation import Observation
from fleet_env.fleet.scenario import OneKindScenario, Slots
from fleet_env.fleet.state import LEAVE, REPLACE_TODAY
from fleet_env.prognostics.distribution import rul_quantile
from fleet_env.scenarios.schema import Money, as_number


class GroupingSettings(RollingSettings):
    period_days: int = Field(default=14, ge=1)
    window_days: int = Field(default=49, ge=1)
    quantile: float = Field(default=0.5, gt=0, lt=1)
    """The reliability threshold: a part is due when it has failed with this probability."""
    delay_penalty: Money = 0.001
    """c1, for each day from today to the slot."""
    early_penalty: Money = 0.01
    """c2, for each day from the slot to the day that the part is due."""
    late_penalty: Money = 1.0
    """c3, for each day from today to a slot that is too late."""

    def tunable(self, scenario: OneKindScenario) -> dict[str, list[Any]]:
        longest = scenario.slots.known_days - scenario.slots.notice_days
        return {
            "quantile": [0.5, 0.3, 0.2, 0.1, 0.05, 0.02, 0.01, 1e-3, 1e-4, 1e-6, 1e-9],
            "early_penalty": [0.002, 0.005, 0.01, 0.02, 0.05],
            "window_days": list(range(14, max(14, longest) + 1, 7)),
        }


class AgeGroupingSettings(AgeSettings, GroupingSettings):
    """The forms that replace at a fixed age (Eq. 12). Only the age is tuned."""


class Grouping(FleetPlanner):
    """Every `period_days`, schedules the parts due within the window, and books that period.

    The paper's four forms differ in what makes a part due, and in whether they count the set-up.
    """

    def __init__(self, scenario: OneKindScenario, settings: GroupingSettings, groups: bool) -> None:
        super().__init__(scenario)
        self._settings = settings
        self._set_up = scenario.costs.own_slot * groups

    def choose(self, seen: Observation, taken: Taken) -> np.ndarray:
        self._today += 1
        actions = self.no_actions(taken)
        if self._today % self._settings.period_days == 0:
            self._plan(seen, taken, actions)
        elif self.intended is not None:
            self.intended -= 1
        return actions

    def _days_left(self, seen: Observation) -> np.ndarray:
        if isinstance(self._settings, AgeGroupingSettings):
            return np.where(seen.failed, 0, self._settings.due_ages(self.scenario) - 1 - seen.age)
        days = rul_quantile(seen.rul, seen.rul_low, seen.rul_high, self._settings.quantile)
        return np.where(seen.rul_low < self.scenario.lives.horizon, days, np.inf)

    def _plan(self, seen: Observation, taken: Taken, actions: np.ndarray) -> None:
        settings, slots, days_left = self._settings, self.scenario.slots, self._days_left(seen)
        end = slots.notice_days + settings.window_days
        due = (days_left < end) & np.isinf(seen.booking_wait)
        fleets, tails, _ = np.nonzero(due)
        waits = open_waits(seen)[fleets, tails]
        usable = waits < end
        waits = np.where(usable, waits, 0).astype(int)
        penalties = np.where(usable, self._penalties(waits, days_left[due]), np.inf)
        columns = np.full(len(tails), UNPLACED)
        bookings = taken.along_with(seen.booking_wait)
        for fleet in np.unique(fleets):
            own = fleets == fleet
            tasks = (tails[own], waits[own], penalties[own])
            solve = partial(schedule, *tasks, self._set_up, slots, bookings[fleet])
            rule = partial(first_fit, *tasks, bookings[fleet], slots)
            columns[own] = self.solve_or(fleet, solve, rule)
        days = np.where(columns == UNPLACED, np.inf, waits[np.arange(len(tails)), columns])
        soon = days < slots.notice_days + settings.period_days
        actions[due] = np.where(soon, REPLACE_TODAY + columns, LEAVE)
        self.intended = np.full(due.shape, np.inf)
        self.intended[due] = np.where(soon, np.inf, days)

    def _penalties(self, waits: np.ndarray, days_left: np.ndarray) -> np.ndarray:
        """(task, slot): Eq. 6."""
        settings, unused = self._settings, days_left[:, None] - waits
        early = settings.delay_penalty * waits + settings.early_penalty * unused
        return np.where(unused >= 0, early, settings.late_penalty * waits)


class Placements(NamedTuple):
    """Each way to put a task in a slot, and the hangar visit that it would be part of."""

    variables: np.ndarray
    tasks: np.ndarray
    visit_of: np.ndarray


class Visits(NamedTuple):
    """Each aircraft and day that some task could take."""

    variables: np.ndarray
    tails: np.ndarray
    days: np.ndarray
    booked: np.ndarray  # (visit, aircraft): the tasks that are booked on its day

    @property
    def held(self) -> np.ndarray:
        """The tasks that are booked in each."""
        return self.booked[np.arange(len(self.tails)), self.tails]


def schedule(
    tails: np.ndarray,
    waits: np.ndarray,
    penalties: np.ndarray,
    set_up: float,
    slots: Slots,
    bookings: np.ndarray | None = None,
) -> np.ndarray:
    """Each task's column of (task, slot) `waits` at the least cost (Eq. 5), or `UNPLACED`.

    `bookings`, (aircraft, place), are the days to those that stay.
    """
    tasks, columns = np.nonzero(np.isfinite(penalties))
    chosen = np.full(len(tails), UNPLACED)
    if not len(tasks):
        return chosen
    aircraft, costs = tails.max() + 1, penalties[tasks, columns]
    bookings = np.empty((aircraft, 0)) if bookings is None else bookings
    if (found := schedule_by_sets(tails, waits, penalties, slots, bookings, set_up)) is not None:
        return found
    keys, visit_of = np.unique(waits[tasks, columns] * aircraft + tails[tasks], return_inverse=True)
    # Eq. 7 schedules every task. Where the hangar cannot, as many are as fit.
    prize = 1 + len(tails) * (set_up + costs.max())
    program = Program()
    placed = Placements(program.add_variables(costs - prize), tasks, visit_of)
    set_ups = program.add_variables(np.full(len(keys), set_up))
    days = keys // aircraft
    visits = Visits(set_ups, keys % aircraft, days, (bookings == days[:, None, None]).sum(axis=2))
    program.add_rows(tasks, placed.variables, high=1)
    program.require(np.arange(len(tasks)), placed.variables, set_ups[visit_of])  # Eq. 11
    if as_number(slots.tasks_per_visit) < (np.bincount(visit_of) + visits.held).max():
        _limit_visits(program, placed, visits, slots.tasks_per_visit)
    _limit_days(program, placed, visits, slots)
    picked = program.solve()[placed.variables] > 0
    chosen[tasks[picked]] = columns[picked]
    return chosen


def _limit_visits(program: Program, placed: Placements, visits: Visits, most: int) -> None:
    """At most so many tasks a visit."""
    program.require(placed.visit_of, placed.variables, visits.variables, holds=most - visits.held)
    # Visits come whole. Saying what an aircraft's last one holds spares much branching.
    for tail in np.unique(visits.tails):
        own_visits = visits.tails == tail
        own = own_visits[placed.visit_of]
        full, last = divmod(len(np.unique(placed.tasks[own])), most)
        if full and last:
            variables = np.append(placed.variables[own], visits.variables[own_visits])
            weights = np.repeat([1, -last], [own.sum(), own_visits.sum()])
            program.add_rows(0, variables, weights, high=full * (most - last))


def _limit_days(program: Program, placed: Placements, visits: Visits, slots: Slots) -> None:
    """Eq. 8, and the limit on tasks a day."""
    firsts = np.unique(visits.days, return_index=True)[1]
    if slots.aircraft_per_day != "unlimited":
        places = slots.aircraft_per_day - np.count_nonzero(visits.booked[firsts], axis=1)
        program.add_rows(visits.days, visits.variables, visits.held == 0, high=places)
    if slots.tasks_per_day != "unlimited":
        tasks = slots.tasks_per_day - visits.booked[firsts].sum(axis=1)
        program.add_rows(visits.days[placed.visit_of], placed.variables, high=tasks)
