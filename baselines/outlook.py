"""What a morning says of the slots and the spares to come."""

from collections import Counter

import numpy as np

from fleet_env.fleet.observation import Observation
from fleet_env.fleet.scenario import OneKindScenario, Slots
from fleet_env.scenarios.schema import UNLIMITED, as_number


class KindReading(Observation):
    """A batch of mornings as the scenario `only` one kind of part would show them."""

    def __init__(
        self, seen: Observation, number: int, positions: slice, only: OneKindScenario
    ) -> None:
        for name in ("age", "failed", "failed_days", "rul", "rul_low", "rul_high", "booking_wait"):
            setattr(self, name, getattr(seen, name)[..., positions])
        self.slot_wait, self.slot_room = seen.slot_wait, seen.slot_room
        fleets, kinds = len(seen.age), seen.stock[0].size
        self.stock = seen.stock.reshape(fleets, kinds)[:, number]
        self.leased = seen.leased.reshape(fleets, kinds)[:, number]
        returns = seen.returns if kinds > 1 else seen.returns[:, None]
        self.returns = returns[:, number, : only.repair_days - 1]
        self.grounded = seen.grounded
        if self.grounded.any():  # replacing this kind is no help where another is the cause
            too_long = self.failed & (self.failed_days >= as_number(only.system.grace_days))
            self.grounded = (self.failed.sum(axis=2) > only.redundancy) | (
                too_long.sum(axis=2) >= max(only.redundancy, 1)
            )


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
