"""The room in the slots that several kinds of part share."""

from collections import Counter, defaultdict
from typing import NamedTuple, Self

import numpy as np

from baselines.outlook import has_room
from fleet_env.fleet.observation import Observation
from fleet_env.fleet.scenario import Slots
from fleet_env.fleet.state import LEAVE, REPLACE_TODAY
from fleet_env.scenarios.schema import as_number


class Taken(NamedTuple):
    """The places that other kinds of part hold."""

    waits: np.ndarray  # (fleet, aircraft, place): days to each, or inf
    full: np.ndarray  # (fleet, aircraft, slot): whether they leave no room

    @classmethod
    def nothing(cls, fleets: int, aircraft: int) -> Self:
        return cls(np.empty((fleets, aircraft, 0)), np.zeros((fleets, aircraft, 1), bool))

    def along_with(self, waits: np.ndarray) -> np.ndarray:
        return np.concatenate([waits, self.waits], axis=2)


class Load:
    """The tasks in own slots, from (fleet, aircraft, place) days to each booking."""

    def __init__(self, waits: np.ndarray, slots: Slots) -> None:
        self._slots = slots
        booked = np.isfinite(waits)
        # One more day, with nothing in it, stands for a wait that is not known.
        self._tasks = np.zeros((*waits.shape[:2], slots.known_days + 1), np.int64)
        np.add.at(self._tasks, (*np.nonzero(booked)[:2], waits[booked].astype(int)), 1)
        tasks_left = as_number(slots.tasks_per_day) - self._tasks.sum(axis=1, keepdims=True)
        places_left = as_number(slots.aircraft_per_day) - (self._tasks > 0).sum(1, keepdims=True)
        room = np.minimum(as_number(slots.tasks_per_visit) - self._tasks, tasks_left)
        admitted = (places_left > 0) | (self._tasks > 0)
        self._room = np.where(places_left < 0, -1, room * admitted)

    def room(self, waits: np.ndarray) -> np.ndarray:
        """How many more tasks fit on each of these days. It is negative where too many are in."""
        days = np.minimum(waits, self._slots.known_days).astype(int)
        return np.take_along_axis(self._room, days, axis=2)


def by_day(waits: np.ndarray) -> defaultdict[float, Counter[int]]:
    """One fleet's tasks on each day by aircraft, from (aircraft, place) days to each booking."""
    booked: defaultdict[float, Counter[int]] = defaultdict(Counter)
    for tail, place in np.argwhere(np.isfinite(waits)).tolist():
        booked[waits[tail, place]][tail] += 1
    return booked


def bookings_after(seen: Observation, actions: np.ndarray, slots: Slots) -> np.ndarray:
    """Days to each booking once `actions` are granted.

    A replacement today goes to the aircraft's own slot while that has room, in the action's order,
    and else to the generic slot. One that fits in neither is taken out of `actions`.
    """
    asked = np.take_along_axis(seen.slot_wait, np.maximum(actions - REPLACE_TODAY, 0), axis=2)
    waits = np.where(actions == LEAVE, seen.booking_wait, asked)
    today = (actions == REPLACE_TODAY) & (seen.booking_wait > 0)
    waits[today] = np.inf
    for fleet in np.flatnonzero(today.any(axis=(1, 2))):
        own, generic = Counter(np.nonzero(waits[fleet] == 0)[0].tolist()), set[int]()
        for tail, position in np.argwhere(today[fleet]).tolist():
            is_open = seen.slot_wait[fleet, tail, 0] == 0 and not slots.notice_days
            if is_open and has_room(slots, own, tail):
                own[tail] += 1
                waits[fleet, tail, position] = 0
            elif len(generic | {tail}) <= as_number(slots.generic_aircraft):
                generic.add(tail)
            else:
                actions[fleet, tail, position] = LEAVE
                waits[fleet, tail, position] = seen.booking_wait[fleet, tail, position]
    return waits
