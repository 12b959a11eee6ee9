"""One planning period's packaging problem (Eq. 3-16), as both packers see it.

A job is one aircraft's task that falls due by the end of the buffer. Its options are the ground
times in the period that could take it. A plan gives each job a path through its options, since a
short task recurs within a period. A path that ends too soon lapses, at a penalty, so that there is
always a plan.
"""

from typing import NamedTuple

import numpy as np

from fleet_env.fleet.state import Record
from fleet_env.lifecycle.programme import HEAVY_CHECK, PREDICTED, Programme, maturity_factor
from fleet_env.runtime.compilation import jit, kernel

# A lapse is priced at so many times what it would cost, so that it is the last resort.
LAPSE_WEIGHT = 100

JOB = np.dtype(
    [
        ("tail", "i4"),
        ("task", "i4"),
        ("first", "i4"),  # its options are first to last, exclusive
        ("last", "i4"),
        ("due", "i4"),  # on its own clock, which reads 0 now
        ("interval", "i4"),
        ("slack", "i4"),
        ("predicted", "i4"),
        ("covered_to", "i4"),  # its clock at the end of the buffer
        ("price", "f8"),
        ("waste_a_leg", "f8"),  # Eq. 3
        ("man_hours", "f8"),
        ("lapse", "f8"),
    ],
    align=True,
)
OPTION = np.dtype(
    [
        ("job", "i4"),
        ("leg", "i4"),  # the ground time follows this leg; 0 is today's first
        ("day", "i4"),
        ("site", "i4"),
        ("clock_before", "i4"),  # the job's, before that leg
        ("clock", "i4"),
    ]
)


class Horizon(NamedTuple):
    """Legs from this morning."""

    period: int
    buffer_end: int
    margin: int  # by which a part may outlast its predicted due date
    call_out_cost: float


class Readings(NamedTuple):
    """A batch's `LifecycleObservation`, in a form that compiled code can take."""

    due_in: np.ndarray
    life_left: np.ndarray
    ground_site: np.ndarray
    maturity: np.ndarray


class Period(NamedTuple):
    jobs: np.ndarray
    options: np.ndarray


@jit
def build_period(
    programme: Programme, horizon: Horizon, seen: Readings, fleet: int, nights_only: bool
) -> Period:
    due_in, life_left = seen.due_in[fleet], seen.life_left[fleet]
    ground_site, maturity = seen.ground_site[fleet], seen.maturity[fleet]
    flights = programme.fits.shape[1]
    most = int(np.count_nonzero(due_in <= horizon.buffer_end))
    jobs, options = np.empty(most, JOB), np.empty(most * horizon.period, OPTION)
    dearest_visit = np.max(programme.sites["visit_cost"] + programme.sites["shift_cost"])
    clocks = np.zeros((2, horizon.buffer_end + 1), np.int32)  # by flights, by calendar
    count = filled = 0
    for tail in range(len(due_in)):
        for leg in range(horizon.buffer_end):
            clocks[0, leg + 1] = clocks[0, leg] + (ground_site[tail, leg] != HEAVY_CHECK)
            clocks[1, leg + 1] = leg + 1
        for task, kind in enumerate(programme.tasks):
            if due_in[tail, task] > clocks[kind.by_calendar, -1]:  # Eq. 13
                continue
            job, clock = jobs[count], clocks[kind.by_calendar]
            job.tail, job.task, job.first, job.covered_to = tail, task, filled, clock[-1]
            _describe(job, kind, due_in[tail, task], life_left[tail, task], maturity)
            job.lapse = LAPSE_WEIGHT * (job.price + dearest_visit + horizon.call_out_cost + 1)
            recurs = job.due - job.slack + job.interval <= job.covered_to
            latest = job.covered_to + 1 if recurs else job.due + job.predicted * horizon.margin
            for day in range(horizon.period // flights):
                for ground in range((flights - 1) * nights_only, flights):
                    leg = day * flights + ground
                    site = ground_site[tail, leg]
                    if (
                        programme.fits[site, ground, task]
                        and job.man_hours <= programme.sites[site].man_hours
                        and job.due - job.slack <= clock[leg + 1]
                        and clock[leg] < latest
                    ):
                        option = options[filled]
                        option.job, option.leg, option.day, option.site = count, leg, day, site
                        option.clock_before, option.clock = clock[leg], clock[leg + 1]
                        filled += 1
            job.last = filled
            count += 1
    return Period(jobs[:count], options[:filled])


@kernel
def _describe(job: Record, kind: Record, due: int, life_left: float, maturity: np.ndarray) -> None:
    job.due, job.interval, job.slack = due, kind.interval, kind.slack
    job.predicted = kind.effort == PREDICTED
    factor = maturity_factor(kind, maturity)
    job.price, job.man_hours = factor * kind.price, factor * kind.man_hours
    job.waste_a_leg = job.price * (life_left / max(due, 1) if job.predicted else 1 / kind.interval)


@kernel
def first_cost(job: Record, option: Record) -> float:
    """Of doing a job first at this option: Eq. 3-4, or infinity against Eq. 9."""
    if option.clock_before < job.due:
        return job.price + job.waste_a_leg * (job.due - option.clock)
    if job.predicted:
        return job.price + job.lapse * (option.clock + 1 - job.due) / (job.covered_to + 2)
    return np.inf


@kernel
def next_cost(job: Record, done: Record, option: Record) -> float:
    """Of doing it again at `option`, having last done it at `done`."""
    due = done.clock + job.interval
    in_window = option.clock_before < due and due - option.clock <= job.slack
    if due <= job.covered_to and in_window and option.day > done.day:
        return job.price + job.waste_a_leg * (due - option.clock)
    return np.inf


@kernel
def ending_cost(job: Record, due: int) -> float:
    """Of doing it no more in this period, when it is next due at `due`. Sooner is worse."""
    return job.lapse * (2 - due / (job.covered_to + 1)) if due <= job.covered_to else 0.0


@jit
def write_plan(period: Period, chosen: np.ndarray, flights: int, plan: np.ndarray) -> int:
    """Fill `plan`, (day, aircraft, task). Returns the leg by which a job first lapses, or -1."""
    plan[:] = 0
    lapse = -1
    for job in period.jobs:
        due = job.due
        for index in range(job.first, job.last):
            if chosen[index]:
                option = period.options[index]
                plan[option.day, job.tail, job.task] = 1 + option.leg % flights
                due = option.clock + job.interval
        if due <= job.covered_to and (lapse < 0 or due < lapse):
            lapse = due
    return lapse
