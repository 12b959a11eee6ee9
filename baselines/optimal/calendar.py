"""What an aircraft sees of its own slots, as a Markov chain from one morning to the next."""

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import accumulate, cycle, islice
from typing import NamedTuple

import numpy as np

from fleet_env import InputError
from fleet_env.fleet.slots import Slots

MAX_CALENDARS = 2000

# The days to each slot that is shown, which start with 0 if there is one today.
Waits = tuple[int, ...]
Successors = dict[Waits, float]


class Calendar(NamedTuple):
    """All that decides which slots an aircraft can be shown."""

    cycle: tuple[int, ...]  # a timetable's gaps, or none where they are random
    geometric: bool
    min_gap: int
    mean_gap: float
    known_days: int
    listed: int

    @classmethod
    def of(cls, slots: Slots) -> "Calendar":
        gaps = tuple(slots.fixed_gaps), slots.spacing == "geometric", slots.min_gap, slots.usual_gap
        return cls(*gaps, slots.known_days, slots.listed)

    def shown(self, waits: list[int]) -> Waits:
        count = self.listed + (waits[0] == 0)
        return tuple(wait for wait in waits[:count] if wait < self.known_days)

    def outlasts(self, days: int) -> float:
        """The probability that a random gap is longer than so many days."""
        extra, beyond = self.mean_gap - self.min_gap, max(0, days + 1 - self.min_gap)
        if self.geometric:
            return (extra / (1 + extra)) ** beyond
        return max(0.0, 1 - beyond / (2 * extra + 1))


@lru_cache(maxsize=16)
def chain(calendar: Calendar) -> dict[Waits, Successors]:
    """Each morning's slots, with the next morning's. An `InputError` says why there is no chain."""
    if calendar.cycle:
        return _timetable_chain(calendar)
    # Geometric gaps have no memory past their least, so it is no loss that a long one is hidden.
    longest = calendar.min_gap if calendar.geometric else 2 * calendar.mean_gap - calendar.min_gap
    if calendar.known_days < longest:
        raise InputError(
            f"the next slot can be hidden, unless slots.known_days is at least {longest:.0f}"
        )
    first = calendar.shown([n * calendar.min_gap for n in range(calendar.listed + 1)])
    return _reachable(first, partial(_successors, calendar))


def _reachable(first: Waits, successors: Callable[[Waits], Successors]) -> dict[Waits, Successors]:
    found, waiting = {first: successors(first)}, [first]
    while waiting:
        for waits in found[waiting.pop()]:
            if waits not in found:
                found[waits] = successors(waits)
                waiting.append(waits)
            if len(found) > MAX_CALENDARS:
                raise InputError(
                    f"an aircraft can be shown more than {MAX_CALENDARS:,} different sets of slots "
                    "(a lower slots.listed gives fewer)"
                )
    return found


def _successors(calendar: Calendar, waits: Waits) -> Successors:
    """At most one slot comes into view in a night."""
    kept, edge = tuple(wait - 1 for wait in waits if wait), calendar.known_days - 1
    outlasts = calendar.outlasts
    last = waits[-1] - 1 if waits else -1
    if len(kept) < calendar.listed:  # the next was too far away, so it can only enter at the edge
        hidden = outlasts(edge - last) / outlasts(edge - last - 1)
        chances = {(*kept, edge): 1 - hidden, kept: hidden}
    elif kept[0] == 0:  # the list moves up
        gaps = range(calendar.min_gap, edge - last + 1)
        chances = {(*kept, last + gap): outlasts(gap - 1) - outlasts(gap) for gap in gaps}
        chances[kept] = outlasts(edge - last)
    else:
        chances = {kept: 1.0}
    return {after: chance for after, chance in chances.items() if chance > 0}


def _timetable_chain(calendar: Calendar) -> dict[Waits, Successors]:
    gaps = islice(cycle(calendar.cycle), len(calendar.cycle) + calendar.listed + 1)
    days = list(accumulate(gaps, initial=0))
    mornings = [
        calendar.shown([day - today for day in days if day >= today])
        for today in range(sum(calendar.cycle))
    ]
    found: dict[Waits, Successors] = {}
    for waits, after in zip(mornings, [*mornings[1:], mornings[0]], strict=True):
        if after not in found.setdefault(waits, {after: 1.0}):
            raise InputError(
                "the slots that are shown do not tell the day of the timetable (a higher "
                "slots.listed or slots.known_days shows more)"
            )
    return found


class CalendarIndex:
    """Finds the state of the chain that an observation's `slot_wait` shows."""

    def __init__(self, calendar: Calendar) -> None:
        states = chain(calendar)
        table = np.full((len(states), 1 + calendar.listed), np.inf)
        for row, waits in zip(table, states, strict=True):
            first = int(0 not in waits)
            row[first : first + len(waits)] = waits
        self._order = np.argsort(keys := _as_keys(table))
        self._keys = keys[self._order]

    def find(self, slot_wait: np.ndarray) -> np.ndarray:
        return self._order.take(np.searchsorted(self._keys, _as_keys(slot_wait)), mode="clip")


def _as_keys(slot_wait: np.ndarray) -> np.ndarray:
    """Each row as one value that can be sorted."""
    rows = np.ascontiguousarray(slot_wait, np.float32)
    return rows.view(f"S{rows.shape[-1] * rows.itemsize}")[..., 0]
