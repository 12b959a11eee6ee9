"""One fleet's planning window as plain data. Days are counted from today."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Literal, NamedTuple

from fleet_env.fleet.scenario import Slots

Place = Literal["own", "generic", "expected"]


class Slot(NamedTuple):
    """A chance to work on an aircraft. An expected one lies past the calendar that is known."""

    tail: int
    day: int
    place: Place
    fee: float

    @property
    def name(self) -> str:
        return f"{self.tail}_{self.place}_{self.day}"


class Option(NamedTuple):
    """What can be done with one part. With no slot, it keeps its booking or outlasts the window."""

    tail: int
    position: int
    slot: Slot | None
    cost: float
    spare_day: int  # when it is expected to take a spare

    @property
    def name(self) -> str:
        return f"{self.position}_{self.slot.name if self.slot else f'{self.tail}_later'}"


class Pool(NamedTuple):
    """The spares of a kind of part that has only so many."""

    number: int
    positions: range
    stock: list[int]  # (day): spares less leases, were nothing replaced, until all are back
    repair_days: int
    lease: float
    lease_day: float
    last_spare: float  # the price of each unit from the last on, which a new need could not have

    @property
    def horizon(self) -> int:
        """Units that leave on this day or later are not counted."""
        return len(self.stock) - self.repair_days

    def steady_spans(self, removals: Iterable[int]) -> Iterator[tuple[int, int]]:
        """The first day and the length of each stretch in which no unit leaves or comes back."""
        end = len(self.stock)
        changes = {day + wait for day in removals for wait in (0, self.repair_days)}
        changes |= {day for day in range(1, end) if self.stock[day] != self.stock[day - 1]}
        for day, until in pairwise([*sorted(day for day in changes if day < end), end]):
            yield day, until - day


class Window(NamedTuple):
    options: list[Option]
    limits: Slots
    booked: Mapping[float, Counter[int]]  # the tasks in each day's own slots, by aircraft
    pools: list[Pool]
