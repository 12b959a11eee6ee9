"""The alarm policy of de Pater, Reijns and Mitici (2022), Section 3.2."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pydantic import Field

from baselines.deferral import Deferral, can_defer
from baselines.hangar import Taken, bookings_after
from baselines.renewal import alarm_defaults
from baselines.scheduler import Scheduler, ScheduleSettings
from baselines.settings import steps
from fleet_env.fleet.observation import Observation
from fleet_env.fleet.scenario import OneKindScenario
from fleet_env.fleet.state import REPLACE_TODAY


class AlarmSettings(ScheduleSettings):
    """(T, n, beta), and other values of T and beta for when forecasts are perfect."""

    threshold: float = Field(default=49, gt=0)
    persistence: int = Field(default=1, ge=1)
    safety_factor: float = Field(default=0.44, ge=0, le=1)
    perfect_threshold: float | None = Field(default=None, gt=0)
    perfect_safety_factor: float | None = Field(default=None, ge=0, le=1)
    deferral: bool = False
    """Whether an alarm waits where the aircraft has redundancy or no spare is in stock."""

    def tunable(self, scenario: OneKindScenario) -> dict[str, list[Any]]:
        """The ranges of Section 3.3."""
        notice, known = scenario.slots.notice_days, scenario.slots.known_days
        prefix = "perfect_" * (scenario.forecast == "perfect")
        shortest = max(1, notice)
        return {
            f"{prefix}threshold": list(range(shortest, max(shortest, known - notice) + 1)),
            "persistence": [1, 2, 3, 4, 5],
            f"{prefix}safety_factor": steps(0.01, 1, 0.01),
        }


def deferring_defaults(scenario: OneKindScenario) -> dict[str, Any]:
    """For lives that no paper has settings for."""
    return alarm_defaults(scenario) | {"deferral": True}


class Alarm(Scheduler):
    """Raise an alarm when the forecast is below `threshold` for `persistence` days in a row.

    The alarm stands until the part is replaced. Its target is `safety_factor` x RUL days away.
    """

    def __init__(self, scenario: OneKindScenario, settings: AlarmSettings) -> None:
        super().__init__(scenario, settings)
        self._persistence = settings.persistence
        self._defers = settings.deferral and can_defer(scenario)
        self._threshold, self._safety_factor = settings.threshold, settings.safety_factor
        if scenario.forecast == "perfect":
            self._threshold = settings.perfect_threshold or self._threshold
            if settings.perfect_safety_factor is not None:
                self._safety_factor = settings.perfect_safety_factor

    def reset(self, seeds: Sequence[int]) -> None:
        super().reset(seeds)
        shape = (len(seeds), self.scenario.aircraft, self.scenario.components)
        self._streak, self._age = np.zeros(shape, int), np.zeros(shape)

    def watch(self, seen: Observation) -> None:
        self._streak *= seen.age > self._age  # a new part starts with a clean record
        self._age = seen.age
        # A forecast at the horizon only says "no sooner", whatever the threshold.
        low = seen.rul < min(self._threshold, self.scenario.lives.horizon)
        self._streak = (self._streak + 1) * (low | (self._streak >= self._persistence))

        self._alarms = self._streak >= self._persistence
        if self._defers:
            deferral = Deferral(self.scenario, seen, self._alarms, self._schedule.period_days)
            self._alarms, self._generic = self._alarms & ~deferral.waits, deferral.generic

    def targets(self, seen: Observation) -> np.ndarray:
        return np.where(self._alarms, self._safety_factor * seen.rul, np.inf)

    def choose(self, seen: Observation, taken: Taken) -> np.ndarray:
        actions = super().choose(seen, taken)
        if self._defers and self._generic.any():
            actions[self._generic] = REPLACE_TODAY
            bookings_after(seen, actions, self.scenario.slots)  # drops those that find no place
        return actions
