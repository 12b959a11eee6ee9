"""A good plan for a period, quickly.

Jobs are added one by one, each on its cheapest path given the visits already paid for. Then each
visit in turn is emptied if its jobs cost less elsewhere, and last each job is placed afresh.
"""

from typing import NamedTuple

import numpy as np

from baselines.lifecycle.period import (
    Horizon,
    Period,
    Readings,
    build_period,
    ending_cost,
    first_cost,
    next_cost,
    write_plan,
)
from fleet_env.fleet.state import Record
from fleet_env.lifecycle.programme import Programme
from fleet_env.runtime.compilation import jit, kernel

NOWHERE = -1


class Packing(NamedTuple):
    """A plan in the making, and what it takes of each limit."""

    sites: np.ndarray
    chosen: np.ndarray  # (option)
    jobs_in_visit: np.ndarray  # (aircraft, leg)
    aircraft_at: np.ndarray  # (site, leg)
    jobs_in_shift: np.ndarray  # (site, day)
    man_hours: np.ndarray  # (site, day)
    cheapest: np.ndarray  # (option): scratch for the shortest path
    came_from: np.ndarray


@jit
def plan_quickly(
    programme: Programme, horizon: Horizon, seen: Readings, fleet: int, plan: np.ndarray
) -> int:
    """Fill one fleet's plan, and return its first lapse. Turn-arounds are a last resort."""
    for attempt in range(2):
        period = build_period(programme, horizon, seen, fleet, attempt == 0)
        chosen = pack_quickly(period, programme.sites, plan.shape[1], horizon.period)
        lapse = write_plan(period, chosen, programme.fits.shape[1], plan)
        if lapse < 0:
            break
    return lapse


@jit
def pack_quickly(period: Period, sites: np.ndarray, aircraft: int, legs: int) -> np.ndarray:
    """Which options are chosen."""
    jobs, options = period
    packing = Packing(
        sites,
        np.zeros(len(options), np.bool_),
        np.zeros((aircraft, legs), np.int32),
        np.zeros((len(sites), legs), np.int32),
        np.zeros((len(sites), legs), np.int32),
        np.zeros((len(sites), legs)),
        np.empty(len(options)),
        np.empty(len(options), np.int32),
    )
    # The most frequent jobs set the rhythm of visits, and the soonest have the least choice.
    order = np.argsort(
        np.minimum(jobs["interval"], legs) + jobs["due"] / (2 * legs), kind="mergesort"
    )
    for number in order:
        _add(period, packing, jobs[number], NOWHERE)
    moved, before = np.empty(len(jobs), np.int64), packing.chosen.copy()
    for tail in range(aircraft):
        for leg in range(legs):
            if packing.jobs_in_visit[tail, leg]:
                _try_closing(period, packing, order, tail, leg, moved, before)
    for number in order:
        _remove(period, packing, jobs[number])
        _add(period, packing, jobs[number], NOWHERE)
    return packing.chosen


@kernel
def _try_closing(
    period: Period,
    packing: Packing,
    order: np.ndarray,
    tail: int,
    leg: int,
    moved: np.ndarray,
    before: np.ndarray,
) -> None:
    """Move a visit's jobs elsewhere, and put them back unless that is cheaper."""
    count, saving = 0, 0.0
    for number in order:
        job = period.jobs[number]
        for index in range(job.first, job.last * (job.tail == tail)):
            if packing.chosen[index] and period.options[index].leg == leg:
                moved[count] = number
                count += 1
    for number in moved[:count]:
        job = period.jobs[number]
        for index in range(job.first, job.last):
            before[index] = packing.chosen[index]
        saving += _remove(period, packing, job)
    for number in moved[:count]:
        saving -= _add(period, packing, period.jobs[number], leg)
    if saving > 0:
        return
    for number in moved[:count]:
        job = period.jobs[number]
        _remove(period, packing, job)
        for index in range(job.first, job.last):
            if before[index]:
                _book(period, packing, job, index, 1)


@kernel
def _add(period: Period, packing: Packing, job: Record, closed_leg: int) -> float:
    """Put a job on its cheapest path. Returns what that adds to the plan's cost."""
    options, cheapest = period.options, packing.cheapest
    best, end = ending_cost(job, job.due), NOWHERE
    for index in range(job.first, job.last):
        option = options[index]
        cheapest[index] = np.inf
        if option.leg == closed_leg or not _has_room(packing, job, option):
            continue
        cost, source = first_cost(job, option), NOWHERE
        for earlier in range(job.first, index):
            if options[earlier].clock + job.interval - job.slack > option.clock:
                break
            through = cheapest[earlier] + next_cost(job, options[earlier], option)
            if through < cost:
                cost, source = through, earlier
        cheapest[index], packing.came_from[index] = cost + _fixed_cost(packing, job, option), source
        total = cheapest[index] + ending_cost(job, option.clock + job.interval)
        if total < best:
            best, end = total, index
    while end != NOWHERE:
        _book(period, packing, job, end, 1)
        end = packing.came_from[end]
    return best


@kernel
def _remove(period: Period, packing: Packing, job: Record) -> float:
    """Take a job out. Returns what that takes off the plan's cost."""
    options, cost, last = period.options, 0.0, NOWHERE
    for index in range(job.first, job.last):
        if packing.chosen[index]:
            option = options[index]
            _book(period, packing, job, index, -1)
            cost += first_cost(job, option) if last < 0 else next_cost(job, options[last], option)
            cost += _fixed_cost(packing, job, option)
            last = index
    return cost + ending_cost(job, job.due if last < 0 else options[last].clock + job.interval)


@kernel
def _book(period: Period, packing: Packing, job: Record, index: int, change: int) -> None:
    option = period.options[index]
    was_there = packing.jobs_in_visit[job.tail, option.leg] > 0
    packing.chosen[index] = change > 0
    packing.jobs_in_visit[job.tail, option.leg] += change
    is_there = packing.jobs_in_visit[job.tail, option.leg] > 0
    packing.aircraft_at[option.site, option.leg] += int(is_there) - int(was_there)
    packing.jobs_in_shift[option.site, option.day] += change
    packing.man_hours[option.site, option.day] += change * job.man_hours


@kernel
def _has_room(packing: Packing, job: Record, option: Record) -> bool:
    """Eq. 5 and 6."""
    site, arriving = packing.sites[option.site], not packing.jobs_in_visit[job.tail, option.leg]
    return (
        packing.man_hours[option.site, option.day] + job.man_hours <= site.man_hours + 1e-9
        and packing.aircraft_at[option.site, option.leg] + arriving <= site.places
    )


@kernel
def _fixed_cost(packing: Packing, job: Record, option: Record) -> float:
    site = packing.sites[option.site]
    visit = site.visit_cost * (not packing.jobs_in_visit[job.tail, option.leg])
    return visit + site.shift_cost * (not packing.jobs_in_shift[option.site, option.day])
