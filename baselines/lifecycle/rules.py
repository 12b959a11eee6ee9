"""Rules that need no packaging: each task when it is due, and block checks."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from baselines.lifecycle.booking import book_late, todays_choices
from baselines.settings import BaselineSettings
from fleet_env import Policy
from fleet_env.lifecycle.observation import LifecycleLayout
from fleet_env.lifecycle.programme import PREDICTED, Programme
from fleet_env.lifecycle.scenario import LifecycleScenario


class BlockSettings(BaselineSettings):
    every_days: list[Annotated[int, Field(ge=1)]] = Field(default=[7, 80, 548], min_length=1)
    """Table 4's service check, A-check and C-check."""


class WhenDue(Policy):
    """Each task goes into the last ground time with room for it before its limit."""

    scenario: LifecycleScenario
    layout: LifecycleLayout

    def __init__(self, scenario: LifecycleScenario, heeds_predictions: bool) -> None:
        super().__init__(scenario)
        self._programme, self._flights = Programme.of(scenario), scenario.operation.flights
        self._tasks = len(self._programme.tasks if heeds_predictions else scenario.scheduled.tasks)

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        seen, released = self.layout.read(observations), self._released(observations)
        booked = book_late(self._programme, seen, masks, released)
        return todays_choices(booked, self._flights).reshape(len(booked), -1)

    def _released(self, observations: np.ndarray) -> np.ndarray:
        """(fleet, aircraft, task): those to do tonight if there is room, though not yet due."""
        return np.zeros((len(observations), self.scenario.aircraft, self._tasks), bool)


class BlockChecks(WhenDue):
    """Checks come at fixed dates, and take every task of theirs that would not last to the next.

    A task belongs to the rarest check that comes as often as it does. What a check's first night
    has no room for follows on the next. Predicted repairs go with the most frequent check.
    """

    def __init__(self, scenario: LifecycleScenario, settings: BlockSettings) -> None:
        super().__init__(scenario, heeds_predictions=True)
        tasks = self._programme.tasks
        blocks, self._predicted = np.sort(settings.every_days), tasks["effort"] == PREDICTED
        rarest = np.searchsorted(blocks * self._flights, tasks["interval"], side="right") - 1
        self._block_days = blocks[np.maximum(rarest, 0) * ~self._predicted]

    def reset(self, seeds: Sequence[int]) -> None:
        self._today = 0

    def _released(self, observations: np.ndarray) -> np.ndarray:
        next_check = self._block_days - self._today % self._block_days
        legs = (next_check + 1) * self._flights - 0.5  # to that day's night stop
        self._today += 1
        horizon, intervals = self.layout.fields["due_in"].scale, self._programme.tasks["interval"]
        due_in, life_left = (
            self.layout.view(observations, each) for each in ("due_in", "life_left")
        )
        return np.where(
            self._predicted, due_in < np.minimum(legs / horizon, 1), life_left < legs / intervals
        )
