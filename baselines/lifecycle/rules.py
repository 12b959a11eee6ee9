"""Rules that need no packaging: each task when it is due, and block checks."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from baselines.settings import BaselineSettings
from fleet_env import Policy
from fleet_env.jit import jit
from fleet_env.lifecycle.observation import LifecycleLayout
from fleet_env.lifecycle.programme import HEAVY_CHECK, PREDICTED, Programme
from fleet_env.scenarios.lifecycle import LifecycleScenario

# Tasks due within so many days are fitted in together, so that a crowded day is seen coming.
LOOK_AHEAD_DAYS = 14


class BlockSettings(BaselineSettings):
    every_days: list[Annotated[int, Field(ge=1)]] = Field(default=[7, 80, 548], min_length=1)
    """Table 4's service check, A-check and C-check."""


class WhenDue(Policy):
    """Each task goes into the last ground time with room for it before its limit."""

    scenario: LifecycleScenario
    layout: LifecycleLayout

    def __init__(self, scenario: LifecycleScenario, heeds_predictions: bool) -> None:
        super().__init__(scenario)
        self._programme = Programme.of(scenario)
        self._tasks = len(self._programme.tasks if heeds_predictions else scenario.scheduled.tasks)
        days = min(LOOK_AHEAD_DAYS, scenario.horizon_days - 1)
        self._legs = days * scenario.operation.flights

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        seen = self.layout.read(observations)
        actions = np.zeros(seen.due_in.shape, np.int64)
        _fit_in(
            self._programme,
            seen.due_in[..., : self._tasks].copy(),
            seen.ground_site[..., : self._legs].copy(),
            seen.maturity,
            self._released(observations),
            masks.reshape(*actions.shape, -1),
            actions,
        )
        return actions.reshape(len(actions), -1)

    def _released(self, observations: np.ndarray) -> np.ndarray:
        """(fleet, aircraft, task): those to do tonight if there is room, though not yet due."""
        return np.zeros(self.layout.view(observations, "due_in").shape, bool)


class BlockChecks(WhenDue):
    """Checks come at fixed dates, and take every task of theirs that would not last to the next.

    A task belongs to the rarest check that comes as often as it does. What a check's first night
    has no room for follows on the next. Predicted repairs go with the most frequent check.
    """

    def __init__(self, scenario: LifecycleScenario, settings: BlockSettings) -> None:
        super().__init__(scenario, heeds_predictions=True)
        self._flights, tasks = scenario.operation.flights, self._programme.tasks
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


@jit
def _fit_in(
    programme: Programme,
    due_in: np.ndarray,
    ground_site: np.ndarray,
    maturity: np.ndarray,
    released: np.ndarray,
    masks: np.ndarray,
    actions: np.ndarray,
) -> None:
    """Book the tasks, soonest first, and keep today's bookings as the action."""
    (sites, flights, _), (_, aircraft, tasks) = programme.fits.shape, due_in.shape
    legs = ground_site.shape[2]
    man_hours, places = np.empty((sites, legs // flights)), np.empty((sites, legs), np.int32)
    visiting, queue = np.empty((aircraft, legs), np.bool_), np.empty(aircraft * tasks, np.int64)
    for fleet in range(len(actions)):
        man_hours[:], places[:], visiting[:], count = 0, 0, False, 0
        for tail, task in np.ndindex(aircraft, tasks):
            if due_in[fleet, tail, task] <= legs or released[fleet, tail, task]:
                queue[count] = (due_in[fleet, tail, task] * aircraft + tail) * tasks + task
                count += 1
        queue[:count].sort()
        for key in queue[:count]:
            (due, tail), task = divmod(key // tasks, aircraft), key % tasks
            job, stops = programme.tasks[task], ground_site[fleet, tail]
            need = job.man_hours * (1.0 if job.effort == PREDICTED else maturity[fleet, job.effort])
            last = _last_leg(stops, due, job.by_calendar)
            # Tonight if released; then backwards from the limit; then, too late, any time today.
            for turn in range(-released[fleet, tail, task], last + 1 + flights):
                leg = flights - 1 if turn < 0 else last - turn if turn <= last else turn - last - 1
                if leg >= legs:
                    break
                (day, ground), site = divmod(leg, flights), stops[leg]
                arriving = not visiting[tail, leg]
                if (
                    (
                        programme.fits[site, ground, task]
                        if day
                        else masks[fleet, tail, task, 1 + ground]
                    )
                    and man_hours[site, day] + need <= programme.sites[site].man_hours
                    and places[site, leg] + arriving <= programme.sites[site].places
                ):
                    man_hours[site, day] += need
                    places[site, leg] += arriving
                    visiting[tail, leg] = True
                    actions[fleet, tail, task] = (day == 0) * (1 + ground)
                    break


@jit
def _last_leg(stops: np.ndarray, due: int, by_calendar: bool) -> int:
    """The leg with which a task reaches its limit, or `len(stops)` if that is further off."""
    for leg, site in enumerate(stops):
        if due <= 0:
            return leg - 1
        due -= by_calendar or site != HEAVY_CHECK
    return len(stops) - (due <= 0)
