"""The slots that a plan can use, and the places that its rows have taken."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from fleet_bench.planning.long_run import NEVER
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.scenarios.schema import as_number


class Place(NamedTuple):
    """When a part is to be replaced. One that is left has `None` instead."""

    day: int
    generic: bool


class Calendar:
    def __init__(self, scenario: FleetScenario, slots: np.ndarray, has_slots: np.ndarray) -> None:
        """`slots` is (aircraft, day), and reaches well beyond the plan."""
        self._rules, self._components, self.slots = scenario.slots, scenario.components, slots
        self._taken: dict[Place, set[int]] = defaultdict(set)
        self._has_slots, self._usual_wait = has_slots, int(scenario.slots.usual_gap / 2)
        self._bookable = [self._with_notice(np.flatnonzero(own)) for own in slots]

    def _with_notice(self, days: np.ndarray) -> np.ndarray:
        """A slot can be booked only once it is among the listed ones."""
        listed_from = np.append(np.zeros(self._rules.listed, int), days)[: len(days)]
        return days[days - listed_from >= self._rules.notice_days]

    def next_slot(self, tail: int, days: np.ndarray) -> np.ndarray:
        """The first own slot that can be booked on or after each day."""
        if not self._has_slots[tail]:
            return np.full_like(days, NEVER)
        own, last = self._bookable[tail], self.slots.shape[1]
        found = np.append(own, last)[np.searchsorted(own, days)]
        return np.where(found < last, found, np.maximum(days + self._usual_wait, last))

    def last_slot(self, tail: int, day: int) -> int:
        """The last own slot up to that day, or -1 if there is none or it is too far off to know."""
        own = self._bookable[tail]
        return int(own[own <= day].max(initial=-1)) if day < self.slots.shape[1] else -1

    def places(self, entry: int, days: int) -> list[Place]:
        """All that a part could be given in the first `days`, were they free. Own slots lead."""
        own = self._bookable[entry // self._components]
        generic = range(days if as_number(self._rules.generic_aircraft) else 0)
        places = [Place(day, False) for day in own[own < days].tolist()]
        return places + [Place(day, True) for day in generic]

    def has_room(self, entry: int, place: Place) -> bool:
        """For a part that holds no place."""
        rules, tail = self._rules, entry // self._components
        tails = [each // self._components for each in self._taken[place]]
        if place.generic:
            # Asking for "today" gives the aircraft's own slot, if that is open.
            is_own = self.slots[tail, place.day] and not rules.notice_days
            if is_own and self.has_room(entry, Place(place.day, False)):
                return False
            return len({*tails, tail}) <= as_number(rules.generic_aircraft)
        return (
            len(tails) < as_number(rules.tasks_per_day)
            and tails.count(tail) < as_number(rules.tasks_per_visit)
            and len({*tails, tail}) <= as_number(rules.aircraft_per_day)
        )

    def holders(self, place: Place) -> set[int]:
        """The parts that have it. The set is the calendar's own."""
        return self._taken[place]
