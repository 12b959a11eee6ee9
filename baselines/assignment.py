"""The alarm policy's scheduling program: tasks into slots (engines paper, Eq. 7-10)."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import scipy  # which loads `optimize` only on first use

from baselines.slot_sets import GENERIC, UNPLACED, schedule_by_sets
from baselines.solver import Model, calling_solver
from fleet_env.fleet.scenario import Slots
from fleet_env.scenarios.schema import as_number

# One day's jobs by aircraft: a variable for each that could come, None for a booking that stays.
Work = dict[int, list[str | None]]


class Tasks(NamedTuple):
    """One fleet's tasks. A task's columns are its aircraft's own slots, then the generic slot."""

    tails: np.ndarray  # (task)
    waits: np.ndarray  # (task, own slot): days to go
    penalties: np.ndarray  # (task, column): inf where it cannot go
    booked: np.ndarray  # (task): whether it holds a booking, and so must get some place
    fixed: np.ndarray  # (aircraft, component): days to each booking that stays, else inf


def assign(tasks: Tasks, slots: Slots) -> np.ndarray:
    """The column of each task at the least total penalty, within every capacity."""
    others = (slots.tasks_per_visit, slots.aircraft_per_day)
    if min(map(as_number, others)) >= as_number(slots.tasks_per_day):
        columns = assign_by_matching(tasks, slots)
        in_generic = set(tasks.tails[columns == tasks.waits.shape[1]])
        if len(in_generic) <= as_number(slots.generic_aircraft):
            return columns
    days = np.column_stack([tasks.waits, np.full(len(tasks.tails), GENERIC)])
    found = schedule_by_sets(
        tasks.tails, days, tasks.penalties, slots, tasks.fixed, 0, tasks.booked
    )
    return assign_by_program(tasks, slots) if found is None else found


def assign_by_matching(tasks: Tasks, slots: Slots) -> np.ndarray:
    """With the paper's one limit, on tasks a day, the program is an assignment problem."""
    count, own = len(tasks.tails), np.isfinite(tasks.penalties[:, :-1])
    days = np.unique(tasks.waits[own])
    taken = (tasks.fixed.reshape(-1, 1) == days).sum(axis=0)
    places = np.repeat(days, np.clip(as_number(slots.tasks_per_day) - taken, 0, count))
    on_day = tasks.waits[:, :, None] == places
    by_place = np.where(on_day, tasks.penalties[:, :-1, None], np.inf).min(axis=1)
    last, otherwise = own.shape[1], tasks.penalties[:, -1]
    if not slots.generic_aircraft:
        last, otherwise = UNPLACED, np.where(tasks.booked, np.inf, _prize(tasks))
    elsewhere = np.repeat(otherwise[:, None], count, axis=1)
    with calling_solver():
        _, chosen = scipy.optimize.linear_sum_assignment(np.hstack([by_place, elsewhere]))
    day = np.append(places, np.nan)[np.minimum(chosen, len(places))]
    return np.where(np.isnan(day), last, (tasks.waits == day[:, None]).argmax(axis=1))


def assign_by_program(tasks: Tasks, slots: Slots) -> np.ndarray:
    """The integer program, for any limits. A task that fits nowhere stays `UNPLACED`."""
    model, generic = Model(), tasks.penalties.shape[1] - 1
    possible = np.isfinite(tasks.penalties)
    costs = tasks.penalties - _prize(tasks)
    placed: dict[str, tuple[int, int]] = {}
    work: dict[float | None, Work] = defaultdict(lambda: defaultdict(list))
    for task, tail in enumerate(tasks.tails.tolist()):
        ways = []
        for column in np.flatnonzero(possible[task]).tolist():
            variable = model.add_variable(f"x_{task}_{column}", costs[task, column])
            placed[variable] = (task, column)
            work[None if column == generic else tasks.waits[task, column]][tail].append(variable)
            ways.append(variable)
        model.add_row(dict.fromkeys(ways, 1), low=1 if tasks.booked[task] else -np.inf, high=1)
    for tail, position in np.argwhere(np.isin(tasks.fixed, [day or 0 for day in work])).tolist():
        work[tasks.fixed[tail, position]][tail].append(None)
    for number, (day, by_tail) in enumerate(work.items()):
        _limit_day(model, f"y_{number}", by_tail, slots, is_generic=day is None)
    values, columns = model.solve(), np.full(len(tasks.tails), UNPLACED)
    for variable, (task, column) in placed.items():
        if values[variable] > 0.5:
            columns[task] = column
    return columns


def _prize(tasks: Tasks) -> float:
    """Placing a task earns more than any schedule costs, so only lack of room leaves one out."""
    return 1 + len(tasks.tails) * tasks.penalties[np.isfinite(tasks.penalties)].max()


def _limit_day(model: Model, name: str, work: Work, slots: Slots, is_generic: bool) -> None:
    """The capacities of one day's own slots, or of the generic slot."""
    visits: list[str | None] = []
    for tail, jobs in work.items():
        visits.append(visit := model.add_variable(f"{name}_{tail}", whole=False))
        for job in jobs:
            if job is None:
                model.add_row({visit: 1}, low=1)
            else:
                model.add_row({visit: 1, job: -1}, low=0)
    limits = [(visits, slots.generic_aircraft if is_generic else slots.aircraft_per_day)]
    if not is_generic:
        limits += [(jobs, slots.tasks_per_visit) for jobs in work.values()]
        limits += [([job for jobs in work.values() for job in jobs], slots.tasks_per_day)]
    for terms, limit in limits:
        if len(terms) > as_number(limit):
            model.add_row(
                dict.fromkeys(filter(None, terms), 1), high=as_number(limit) - terms.count(None)
            )
