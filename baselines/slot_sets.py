"""Schedule tasks where one visit cannot hold all of an aircraft's.

A program with a variable for each task and slot then has a weak relaxation and many equal optima.
This one has a variable for each set of slots that an aircraft could use, with its tasks already
shared among them at the least cost. Its relaxation is nearly always whole.
"""

from typing import NamedTuple

import numpy as np

from baselines.solver import InfeasibleError, Program
from baselines.subsets import subsets
from fleet_env.fleet.scenario import Slots
from fleet_env.runtime.compilation import jit
from fleet_env.scenarios.schema import as_number

UNPLACED = -1
GENERIC = -1  # the generic slot's day
MOST_SLOTS = 10  # each one doubles the sets
NODES = 50


class SlotSets(NamedTuple):
    """One aircraft's sets that are worth considering."""

    costs: np.ndarray  # (set)
    places: np.ndarray  # (set, slot): whether it takes a place that others want
    columns: np.ndarray  # (set, task)


def schedule_by_sets(
    tails: np.ndarray,
    days: np.ndarray,
    penalties: np.ndarray,
    slots: Slots,
    bookings: np.ndarray,
    set_up: float = 0,
    required: np.ndarray | None = None,
) -> np.ndarray | None:
    """Each task's column: as many as fit, at the least cost, and all that are `required`.

    `days` and `penalties` are (task, column), and `bookings`, (aircraft, place), are the days to
    those that stay. None where a program by tasks is the one to use: if a visit can hold all that
    could come to it, if the slots are too many, or if aircraft compete for a day's tasks.
    """
    most = np.bincount(np.append(tails, np.isfinite(bookings).nonzero()[0])).max()
    if slots.tasks_per_day == "unlimited" and most <= as_number(slots.tasks_per_visit):
        return None
    _, first, owners = np.unique(tails, return_index=True, return_inverse=True)
    wanted = np.zeros((len(first), days.shape[1]), np.int64)  # (aircraft, column): tasks
    np.add.at(wanted, owners, np.isfinite(penalties))
    days = np.where(wanted > 0, days[first], np.nan)
    booked = (bookings == days[..., None, None]).sum(axis=3)
    held, a_day = booked[range(len(first)), :, tails[first]], as_number(slots.tasks_per_day)
    tasks_left = np.where(days == GENERIC, np.inf, a_day - booked.sum(axis=2))
    visit_left = np.where(days == GENERIC, np.inf, as_number(slots.tasks_per_visit) - held)
    room = np.minimum(visit_left, tasks_left).clip(0, wanted).astype(np.int64)
    if (room == wanted).all() or np.count_nonzero(room, axis=1).max() > MOST_SLOTS:
        return None
    places = as_number(slots.aircraft_per_day) - np.count_nonzero(booked, axis=2)
    places = np.where(days == GENERIC, as_number(slots.generic_aircraft), places).clip(0)
    newcomers = (room > 0) & (held == 0)
    contested = newcomers & ((days[..., None] == days[newcomers]).sum(axis=2) > places)

    # Leaving a task out costs more than any schedule, so only lack of room leaves one out.
    left_out = 1 + len(tails) * (set_up + penalties[np.isfinite(penalties)].max())
    required = np.zeros(len(tails), bool) if required is None else required
    sets = [
        _list_sets(penalties[owners == n], required[owners == n], *each, set_up, left_out)
        for n, each in enumerate(zip(room, contested, strict=True))
    ]
    columns = np.empty(len(tails), np.int64)
    for number, chosen in enumerate(_choose(sets, days, places)):
        columns[owners == number] = sets[number].columns[chosen]
    placed = owners[columns != UNPLACED], columns[columns != UNPLACED]
    fits = (days[placed][:, None] == days[placed]).sum(axis=1) <= tasks_left[placed]
    return columns if fits.all() else None


def _list_sets(
    penalties: np.ndarray,
    required: np.ndarray,
    room: np.ndarray,
    contested: np.ndarray,
    set_up: float,
    left_out: float,
) -> SlotSets:
    """A set is dropped if another costs no more and takes only some of its contested places."""
    usable = np.flatnonzero(room)
    members = subsets(len(usable))
    prices = np.column_stack([penalties[:, usable], left_out * (1 + len(required) * required)])
    shares = _share_tasks(prices, room[usable], 1e-13 * prices[:, -1].max())
    costs = prices[range(len(prices)), shares].sum(axis=1) + set_up * members.sum(axis=1)
    costs[(shares[:, required] == len(usable)).any(axis=1)] = np.inf
    if costs.min() == np.inf:
        raise InfeasibleError("the program has no solution")
    needs = (members & contested[usable]) @ (1 << np.arange(len(usable)))
    order = np.lexsort((needs, costs))
    order = order[np.isfinite(costs[order])]
    kept = order[~np.tril(needs[order] & ~needs[order, None] == 0, -1).any(axis=1)]
    places = np.zeros((len(kept), len(room)), bool)
    places[:, usable] = members[kept] & contested[usable]
    return SlotSets(costs[kept] - costs.min(), places, np.append(usable, UNPLACED)[shares[kept]])


def _choose(sets: list[SlotSets], days: np.ndarray, places: np.ndarray) -> list[int]:
    """Each aircraft's set. Those that share no contested day, even through others, are apart."""
    wanted = np.array([each.places.any(axis=0) for each in sets])
    groups, chosen = np.arange(len(sets)), np.zeros(len(sets), np.int64)
    for day in np.unique(days[wanted]):
        rivals = groups[(wanted & (days == day)).any(axis=1)]
        groups[np.isin(groups, rivals)] = rivals[0]
    for group in np.unique(groups[wanted.any(axis=1)]):
        members = np.flatnonzero(groups == group)
        owners = np.repeat(members, [len(sets[each].costs) for each in members])
        program = Program()
        taken = program.add_variables(np.concatenate([sets[each].costs for each in members]))
        program.add_rows(owners, taken, low=1, high=1)
        users, columns = np.nonzero(np.concatenate([sets[each].places for each in members]))
        slots = owners[users], columns
        firsts = np.unique(days[slots], return_index=True)[1]
        program.add_rows(days[slots], taken[users], high=places[slots][firsts])
        chosen[members] = np.flatnonzero(program.solve(NODES)) - np.searchsorted(owners, members)
    return chosen.tolist()


@jit
def _share_tasks(prices: np.ndarray, room: np.ndarray, tolerance: float) -> np.ndarray:
    """(set, task): the cheapest columns of `prices` within each of `subsets`. The last is no slot.

    A set starts from the one without its last slot. Each place in that slot is then filled by the
    chain of moves that saves most, which is the shortest path of a minimum-cost flow.
    """
    tasks, nowhere = len(prices), len(room)
    shares = np.empty((1 << nowhere, tasks), np.int64)
    for task in range(tasks):
        shares[0, task] = nowhere
    # For each column, the cheapest chain that frees a place there, and that chain's last move.
    change = np.empty(nowhere + 1)
    mover, target = np.empty(nowhere + 1, np.int64), np.empty(nowhere + 1, np.int64)
    for slot in range(nowhere):
        for smaller in range(1 << slot):
            share = shares[smaller | 1 << slot]
            for task in range(tasks):
                share[task] = shares[smaller, task]
            for _ in range(room[slot]):
                for column in range(nowhere + 1):
                    change[column] = 0 if column == slot else np.inf
                improved = True
                while improved:
                    improved = False
                    for task in range(tasks):
                        source = share[task]
                        for column in range(slot + 1):
                            cost = change[column] + prices[task, column] - prices[task, source]
                            if source != slot and cost < change[source] - tolerance:
                                change[source], mover[source], target[source] = cost, task, column
                                improved = True
                freed = slot
                for column in range(nowhere + 1):
                    if change[column] < change[freed] - tolerance:
                        freed = column
                while freed != slot:
                    share[mover[freed]] = target[freed]
                    freed = target[freed]
    return shares
