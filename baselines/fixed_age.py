"""Preventive replacement at a fixed age, with no use of forecasts."""

import numpy as np

from baselines.hangar import Taken
from baselines.scheduler import Scheduler, ScheduleSettings
from baselines.settings import AgeSettings
from fleet_env.fleet.observation import Observation
from fleet_env.fleet.scenario import OneKindScenario, today_never_pays
from fleet_env.fleet.state import LEAVE, REPLACE_TODAY


class FixedAge(Scheduler):
    """Book each part into the free slot nearest to the day it is `age` days old, or has failed."""

    def __init__(self, scenario: OneKindScenario, settings: AgeSettings) -> None:
        super().__init__(scenario, ScheduleSettings(period_days=1, late_penalty=1))
        self._age = settings.due_ages(scenario)

    def choose(self, seen: Observation, taken: Taken) -> np.ndarray:
        actions = super().choose(seen, taken)
        if today_never_pays(self.scenario, *self.scenario.part_kinds.values()):
            actions[actions == REPLACE_TODAY] = LEAVE  # wait for another slot to be listed
        return actions

    def targets(self, seen: Observation) -> np.ndarray:
        days_left = np.where(seen.failed, 0, np.maximum(0, self._age - seen.age))
        slots = self.scenario.slots
        # Wait until the slots on both sides of that day are listed. A booking is never moved.
        in_reach = days_left < min(slots.known_days, slots.notice_days + 2 * slots.usual_gap)
        # Where few are listed, one that is not may still be the nearest.
        in_reach &= days_left <= seen.slot_wait[..., -1:] + slots.usual_gap / 2
        return np.where(in_reach & np.isinf(seen.booking_wait), days_left, np.inf)
