"""The alarm policy's scheduling program: tasks into slots (engines paper, Eq. 7-10)."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pulp
from scipy.optimize import linear_sum_assignment

from baselines.solver import calling_solver, solve, weighted
from fleet_env.scenarios.fleet import Slots
from fleet_env.scenarios.schema import as_number

UNPLACED = -1


class Tasks(NamedTuple):
    """One fleet's tasks. A task's columns are its aircraft's own slots, then the generic slot."""

    tails: np.ndarray  # (task)
    waits: np.ndarray  # (task, own slot): days to go
    penalties: np.ndarray  # (task, column): inf where it cannot go
    booked: np.ndarray  # (task): whether it holds a booking, and so must get some place
    fixed: np.ndarray  # (aircraft, component): days to each booking that stays, else inf


def assign(tasks: Tasks, slots: Slots) -> np.ndarray:
    """The column of each task at the least total penalty, within every capacity."""
    others = (slots.tasks_per_visit, slots.aircraft_per_day, slots.generic_aircraft)
    if all(limit == "unlimited" for limit in others):
        return assign_by_matching(tasks, slots)
    return assign_by_program(tasks, slots)


def assign_by_matching(tasks: Tasks, slots: Slots) -> np.ndarray:
    """With the paper's one limit, on tasks a day, the program is an assignment problem."""
    count, own = len(tasks.tails), np.isfinite(tasks.penalties[:, :-1])
    days = np.unique(tasks.waits[own])
    taken = (tasks.fixed.reshape(-1, 1) == days).sum(axis=0)
    places = np.repeat(days, np.clip(as_number(slots.tasks_per_day) - taken, 0, count))
    on_day = tasks.waits[:, :, None] == places
    by_place = np.where(on_day, tasks.penalties[:, :-1, None], np.inf).min(axis=1)
    generic = np.repeat(tasks.penalties[:, -1:], count, axis=1)
    with calling_solver():
        _, chosen = linear_sum_assignment(np.hstack([by_place, generic]))
    day = np.append(places, np.nan)[np.minimum(chosen, len(places))]
    return np.where(np.isnan(day), own.shape[1], (tasks.waits == day[:, None]).argmax(axis=1))


def assign_by_program(tasks: Tasks, slots: Slots) -> np.ndarray:
    """The integer program, for any limits. A task that fits nowhere stays `UNPLACED`."""
    problem = pulp.LpProblem("alarm_schedule")
    generic = tasks.penalties.shape[1] - 1
    pairs = [(task, column) for task, column in np.argwhere(np.isfinite(tasks.penalties)).tolist()]
    placed = {pair: problem.add_variable(f"x_{pair[0]}_{pair[1]}", cat="Binary") for pair in pairs}
    # Placing a task earns more than any schedule costs, so only lack of room leaves one out.
    prize = 1 + len(tasks.tails) * max(tasks.penalties[pair] for pair in pairs)
    problem += weighted((placed[pair], tasks.penalties[pair] - prize) for pair in pairs)
    for task, booked in enumerate(tasks.booked):
        times = pulp.lpSum(placed[pair] for pair in pairs if pair[0] == task)
        problem += times == 1 if booked else times <= 1
    # By day, or None for the generic slot, then by aircraft; a booking that stays counts as 1.
    work: dict[float | None, dict[int, list[pulp.LpVariable | int]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for task, column in pairs:
        day = None if column == generic else tasks.waits[task, column]
        work[day][tasks.tails[task]].append(placed[task, column])
    for tail, position in np.argwhere(np.isin(tasks.fixed, [day or 0 for day in work])):
        work[tasks.fixed[tail, position]][tail].append(1)
    for number, (day, by_tail) in enumerate(work.items()):
        visits = {tail: problem.add_variable(f"y_{number}_{tail}", 0, 1) for tail in by_tail}
        for tail, jobs in by_tail.items():
            for job in jobs:
                problem += visits[tail] >= job
        limits = [
            (
                list(visits.values()),
                slots.generic_aircraft if day is None else slots.aircraft_per_day,
            )
        ]
        if day is not None:
            limits += [(jobs, slots.tasks_per_visit) for jobs in by_tail.values()]
            limits += [([job for jobs in by_tail.values() for job in jobs], slots.tasks_per_day)]
        for terms, limit in limits:
            if len(terms) > as_number(limit):
                problem += pulp.lpSum(terms) <= limit
    solve(problem)
    columns = np.full(len(tasks.tails), UNPLACED)
    for (task, column), variable in placed.items():
        if variable.value() > 0.5:
            columns[task] = column
    return columns
