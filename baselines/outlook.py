"""What a morning says of the slots and the spares to come."""

from collections import Counter

import numpy as np

from fleet_env.fleet.observation import Observation
from fleet_env.fleet.scenario import Slots
from fleet_env.scenarios.schema import UNLIMITED, as_number


def open_waits(seen: Observation) -> np.ndarray:
    """(fleet, aircraft, slot): days to each slot that has room, else inf."""
    return np.where(seen.slot_room > 0, seen.slot_wait, np.inf)


def stock_outlook(seen: Observation, days: int) -> np.ndarray:
    """(fleet, day): spares less leases, were nothing replaced, until `days` past a repair time."""
    today = np.minimum(seen.stock, UNLIMITED) - seen.leased
    changes = np.column_stack([today, seen.returns, np.zeros((len(today), days))])
    return changes.cumsum(axis=1).astype(np.int64)


def has_room(slots: Slots, booked: Counter[int], tail: int) -> bool:
    """Whether one day's own slots, with these tasks by aircraft, can take another on `tail`."""
    return (
        booked.total() < as_number(slots.tasks_per_day)
        and booked[tail] < as_number(slots.tasks_per_visit)
        and (tail in booked or len(booked) < as_number(slots.aircraft_per_day))
    )
