"""The brakes paper's integer program (Eq. 3-12), which groups replacements into hangar visits."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pydantic import Field

from baselines.settings import AgeSettings, RollingSettings
from baselines.solver import Program
from fleet_env.fleet.observation import Observation
from fleet_env.fleet.state import REPLACE_TODAY
from fleet_env.policy import FleetPolicy
from fleet_env.prognostics.distribution import rul_quantile
from fleet_env.scenarios.fleet import FleetScenario, Slots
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

    @classmethod
    def tunable(cls, scenario: FleetScenario) -> dict[str, list[Any]]:
        longest = scenario.slots.known_days - scenario.slots.notice_days
        return {
            "quantile": [0.5, 0.3, 0.2, 0.1, 0.05, 0.02, 0.01, 1e-3, 1e-4, 1e-6, 1e-9],
            "early_penalty": [0.002, 0.005, 0.01, 0.02, 0.05],
            "window_days": list(range(14, max(14, longest) + 1, 7)),
        }


class AgeGroupingSettings(AgeSettings, GroupingSettings):
    """The forms that replace at a fixed age (Eq. 12). Only the age is tuned."""


class Grouping(FleetPolicy):
    """Every `period_days`, schedules the parts due within the window, and books that period.

    The paper's four forms differ in what makes a part due, and in whether they count the set-up.
    """

    def __init__(self, scenario: FleetScenario, settings: GroupingSettings, groups: bool) -> None:
        super().__init__(scenario)
        self._settings = settings
        self._set_up = scenario.costs.own_slot * groups

    def reset(self, seeds: Sequence[int]) -> None:
        self._today = -1

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        self._today += 1
        actions = np.zeros((len(observations), self.scenario.parts), np.int64)
        if self._today % self._settings.period_days == 0:
            seen = self.layout.read(observations)
            self._plan(seen, actions.reshape(seen.age.shape))
        return actions

    def _days_left(self, seen: Observation) -> np.ndarray:
        if isinstance(self._settings, AgeGroupingSettings):
            return np.where(seen.failed, 0, self._settings.age - 1 - seen.age)
        days = rul_quantile(seen.rul, seen.rul_low, seen.rul_high, self._settings.quantile)
        return np.where(seen.rul_low < self.scenario.lives.horizon, days, np.inf)

    def _plan(self, seen: Observation, actions: np.ndarray) -> None:
        settings, slots, days_left = self._settings, self.scenario.slots, self._days_left(seen)
        end = slots.notice_days + settings.window_days
        due = (days_left < end) & np.isinf(seen.booking_wait)
        for fleet in np.flatnonzero(due.any(axis=(1, 2))):
            tails, positions = np.nonzero(due[fleet])
            waits = seen.slot_wait[fleet, tails]
            usable = (seen.slot_room[fleet, tails] > 0) & (waits < end)
            waits = np.where(usable, waits, 0).astype(int)
            unused = days_left[fleet, tails, positions][:, None] - waits
            early = settings.delay_penalty * waits + settings.early_penalty * unused
            penalties = np.where(unused >= 0, early, settings.late_penalty * waits)  # Eq. 6
            columns = schedule(
                tails, waits, np.where(usable, penalties, np.inf), self._set_up, slots
            )
            wait = waits[np.arange(len(tails)), columns]
            now = (columns >= 0) & (wait < slots.notice_days + settings.period_days)
            actions[fleet, tails[now], positions[now]] = REPLACE_TODAY + columns[now]


def schedule(
    tails: np.ndarray, waits: np.ndarray, penalties: np.ndarray, set_up: float, slots: Slots
) -> np.ndarray:
    """Each task's column of (task, slot) `waits` at the least cost (Eq. 5), or -1 for none."""
    tasks, columns = np.nonzero(np.isfinite(penalties))
    chosen = np.full(len(tails), -1)
    if not len(tasks):
        return chosen
    days = waits[tasks, columns]
    visit_keys, visit_of = np.unique(days * (tails.max() + 1) + tails[tasks], return_inverse=True)
    # Eq. 7 schedules every task. Where the hangar cannot, as many are as fit.
    prize = 1 + len(tails) * (set_up + penalties[tasks, columns].max())
    program, pairs = Program(), np.arange(len(tasks))
    placed = program.add_variables(penalties[tasks, columns] - prize)
    visits = program.add_variables(np.full(len(visit_keys), set_up))
    program.add_rows(tasks, placed, high=1)
    signs = np.repeat([1, -1], len(pairs))
    program.add_rows(
        np.tile(pairs, 2), np.append(placed, visits[visit_of]), signs, high=0
    )  # Eq. 11
    if as_number(slots.tasks_per_visit) < np.bincount(visit_of).max():
        weights = np.append(np.ones(len(placed)), np.full(len(visits), -slots.tasks_per_visit))
        rows = np.append(visit_of, np.arange(len(visits)))
        program.add_rows(rows, np.append(placed, visits), weights, high=0)
        # Visits come whole. Saying what an aircraft's last one holds spares much branching.
        for tail in np.unique(tails[tasks]):
            full, last = divmod(len(np.unique(tasks[tails[tasks] == tail])), slots.tasks_per_visit)
            if full and last:
                own, own_visits = (
                    placed[tails[tasks] == tail],
                    visits[visit_keys % (tails.max() + 1) == tail],
                )
                weights = np.append(np.ones(len(own)), np.full(len(own_visits), -last))
                program.add_rows(
                    0,
                    np.append(own, own_visits),
                    weights,
                    high=full * (slots.tasks_per_visit - last),
                )
    if slots.aircraft_per_day != "unlimited":
        program.add_rows(
            visit_keys // (tails.max() + 1), visits, high=slots.aircraft_per_day
        )  # Eq. 8
    if slots.tasks_per_day != "unlimited":
        program.add_rows(days, placed, high=slots.tasks_per_day)
    values = program.solve()
    assert values is not None  # placing nothing is always feasible
    picked = values[placed] > 0
    chosen[tasks[picked]] = columns[picked]
    return chosen
