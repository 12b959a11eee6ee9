"""An aircraft's coming nights as features, and the tasks that a choice takes."""

from typing import NamedTuple

import numpy as np

from fleet_env.fleet.state import NONE
from fleet_env.lifecycle.programme import NO_MAINTENANCE, Programme, maturity_factor
from fleet_env.runtime.compilation import jit, kernel

NIGHTS = 9
# Of each coming night, and of the choice that clears the aircraft until then.
WAIT, FIXED_COST, ABILITY, WASTE, LOAD, DUE_THEN, NEEDS_MORE, RETURNS_FIRST = range(8)
# Of tonight.
COST_TONIGHT, ABILITY_TONIGHT, VISITING_ANYWAY = range(8 * NIGHTS, 8 * NIGHTS + 3)
FEATURES = 8 * NIGHTS + 3


class Morning(NamedTuple):
    """By fleet. `booked` is the last leg with room for each task."""

    booked: np.ndarray
    due_in: np.ndarray
    life_left: np.ndarray
    ground_site: np.ndarray
    maturity: np.ndarray
    masks: np.ndarray


@jit
def describe_nights(
    programme: Programme, morning: Morning
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each aircraft: features, the choices that differ, and the leg up to which each clears."""
    (fleets, aircraft, tasks), flights = morning.booked.shape, programme.fits.shape[1]
    features = np.zeros((fleets * aircraft, FEATURES), np.float32)
    allowed = np.zeros((fleets * aircraft, NIGHTS), np.bool_)
    cut_offs = np.zeros((fleets * aircraft, NIGHTS), np.int64)
    fixed = programme.sites["visit_cost"] + programme.sites["shift_cost"]
    ability, unit = programme.fits[:, -1].sum(axis=1) / tasks, max(1.0, fixed.max())
    for row, (fleet, tail) in enumerate(np.ndindex(fleets, aircraft)):
        stops, out = morning.ground_site[fleet, tail], features[row]
        tonight, allowed[row, 0] = stops[flights - 1], True
        if tonight == NO_MAINTENANCE:
            continue
        out[COST_TONIGHT], out[ABILITY_TONIGHT] = fixed[tonight] / unit, ability[tonight]
        nights, leg = out[: 8 * NIGHTS].reshape(NIGHTS, 8), flights - 1
        for number, night in enumerate(nights):
            leg = _next_night(stops, leg, flights)
            site = stops[leg] if leg < len(stops) else NO_MAINTENANCE
            cut_offs[row, number] = leg * (number > 0)
            night[WAIT] = leg // flights - 1.4 * (number + 1)
            night[FIXED_COST], night[ABILITY] = fixed[site] / unit, ability[site]
        for task in range(tasks):
            booked, job = morning.booked[fleet, tail, task], programme.tasks[task]
            if booked == NONE:
                continue
            out[VISITING_ANYWAY] = max(out[VISITING_ANYWAY], booked == flights - 1)
            first = np.searchsorted(cut_offs[row], booked, side="right") * (booked >= flights)
            possible = morning.masks[fleet, tail, task, flights]
            waste = _waste(programme, morning, fleet, tail, task, flights) / unit
            if 0 < first < NIGHTS:
                allowed[row, first] |= possible
                nights[first - 1, DUE_THEN] += 0.5
                nights[first - 1, NEEDS_MORE] = max(nights[first - 1, NEEDS_MORE], not possible)
            for number in range(first, NIGHTS * possible):
                nights[number, WASTE] += waste
                nights[number, LOAD] += job.man_hours / programme.sites[tonight].man_hours
                if cut_offs[row, number] >= flights + job.interval:
                    nights[number, RETURNS_FIRST] = 1
    return np.minimum(features, np.float32(4)), allowed, cut_offs


@jit
def take_tasks(
    programme: Programme, morning: Morning, clear_to: np.ndarray, actions: np.ndarray
) -> np.ndarray:
    """Add tonight's early tasks to `actions`, soonest first. Returns fixed costs and waste."""
    (_, aircraft, tasks), (sites, flights, _) = actions.shape, programme.fits.shape
    man_hours, places = np.empty(sites), np.empty(sites, np.int64)
    visiting, charged = np.empty((aircraft, flights), np.bool_), np.zeros(clear_to.shape)
    queue = np.empty(aircraft * tasks, np.int64)
    for fleet, booked in enumerate(morning.booked):
        man_hours[:], places[:], visiting[:], count = -1, 0, False, 0
        for tail, task in np.ndindex(aircraft, tasks):
            if NONE < booked[tail, task] < max(flights, clear_to[fleet, tail]):
                queue[count] = (booked[tail, task] * aircraft + tail) * tasks + task
                count += 1
        queue[:count].sort()
        for key in queue[:count]:
            (leg, tail), task = divmod(key // tasks, aircraft), key % tasks
            ground, job = min(leg, flights - 1), programme.tasks[task]
            number = morning.ground_site[fleet, tail, ground]
            site, arriving = programme.sites[number], not visiting[tail, ground]
            used = max(0, man_hours[number]) + job.man_hours * maturity_factor(
                job, morning.maturity[fleet]
            )
            has_room = used <= site.man_hours and places[number] + arriving <= site.places
            if leg < flights or (has_room and morning.masks[fleet, tail, task, flights]):
                fixed = arriving * site.visit_cost + (man_hours[number] < 0) * site.shift_cost
                waste = _waste(programme, morning, fleet, tail, task, ground + 1)
                charged[fleet, tail] += fixed + waste
                places[number] += arriving and ground == flights - 1
                man_hours[number], visiting[tail, ground] = used, True
                actions[fleet, tail, task] = 1 + ground
    return charged


@kernel
def _next_night(stops: np.ndarray, leg: int, flights: int) -> int:
    leg += flights
    while leg < len(stops) and stops[leg] == NO_MAINTENANCE:
        leg += flights
    return leg


@kernel
def _waste(
    programme: Programme, morning: Morning, fleet: int, tail: int, task: int, legs: int
) -> float:
    """Eq. 3, for doing a task after so many of today's legs."""
    price = programme.tasks[task].price * maturity_factor(
        programme.tasks[task], morning.maturity[fleet]
    )
    due = max(1, morning.due_in[fleet, tail, task])
    return price * morning.life_left[fleet, tail, task] * max(0, 1 - legs / due)
