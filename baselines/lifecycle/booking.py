"""The last ground time that has room for each task, when all are left as late as they can be."""

import numpy as np

from fleet_env.fleet.state import NONE
from fleet_env.lifecycle.observation import LifecycleObservation
from fleet_env.lifecycle.programme import HEAVY_CHECK, Programme, maturity_factor
from fleet_env.runtime.compilation import jit, kernel

# Tasks due within so many days are fitted in together, so that a crowded day is seen coming.
LOOK_AHEAD_DAYS = 14


def book_late(
    programme: Programme, seen: LifecycleObservation, masks: np.ndarray, released: np.ndarray
) -> np.ndarray:
    """(fleet, aircraft, task): the leg after which it is booked, or NONE.

    A `released` task goes into tonight's ground time if it can. Only tasks for which `released`
    has a place are booked.
    """
    flights, horizon = programme.fits.shape[1], seen.ground_site.shape[2]
    legs = min(LOOK_AHEAD_DAYS * flights, horizon - flights)
    booked, masks = np.full(seen.due_in.shape, NONE), masks.reshape(*seen.due_in.shape, -1)
    _book(programme, seen.due_in, seen.ground_site, seen.maturity, legs, released, masks, booked)
    return booked


def todays_choices(booked: np.ndarray, flights: int) -> np.ndarray:
    return (booked + 1) * (booked < flights)


@jit
def _book(
    programme: Programme,
    due_in: np.ndarray,
    ground_site: np.ndarray,
    maturity: np.ndarray,
    legs: int,
    released: np.ndarray,
    masks: np.ndarray,
    booked: np.ndarray,
) -> None:
    """The task that is due soonest books first."""
    (sites, flights, _), (_, aircraft, tasks) = programme.fits.shape, released.shape
    man_hours, places = np.empty((sites, legs // flights)), np.empty((sites, legs), np.int32)
    visiting, queue = np.empty((aircraft, legs), np.bool_), np.empty(aircraft * tasks, np.int64)
    for fleet in range(len(booked)):
        man_hours[:], places[:], visiting[:], count = 0, 0, False, 0
        for tail, task in np.ndindex(aircraft, tasks):
            if due_in[fleet, tail, task] <= legs or released[fleet, tail, task]:
                queue[count] = (due_in[fleet, tail, task] * aircraft + tail) * tasks + task
                count += 1
        queue[:count].sort()
        for key in queue[:count]:
            (due, tail), task = divmod(key // tasks, aircraft), key % tasks
            job, stops = programme.tasks[task], ground_site[fleet, tail, :legs]
            need = job.man_hours * maturity_factor(job, maturity[fleet])
            last = _last_leg(stops, due, job.by_calendar)
            # Tonight if released; then backwards from the limit; then, too late, any time today.
            for turn in range(-released[fleet, tail, task], last + 1 + flights):
                leg = flights - 1 if turn < 0 else last - turn if turn <= last else turn - last - 1
                if leg >= legs:
                    break
                (day, ground), site = divmod(leg, flights), stops[leg]
                fits = programme.fits[site, ground, task]
                arriving = not visiting[tail, leg]
                if (
                    (fits if day else masks[fleet, tail, task, 1 + ground])
                    and man_hours[site, day] + need <= programme.sites[site].man_hours
                    and places[site, leg] + arriving <= programme.sites[site].places
                ):
                    man_hours[site, day] += need
                    places[site, leg] += arriving
                    visiting[tail, leg], booked[fleet, tail, task] = True, leg
                    break


@kernel
def _last_leg(stops: np.ndarray, due: int, by_calendar: bool) -> int:
    """The leg with which a task reaches its limit, or `len(stops)` if that is further off."""
    for leg, site in enumerate(stops):
        if due <= 0:
            return leg - 1
        due -= by_calendar or site != HEAVY_CHECK
    return len(stops) - (due <= 0)
