"""Which alarms can wait, because the aircraft has redundancy or no spare is in stock."""

import numpy as np

from baselines.outlook import open_waits, stock_outlook
from fleet_env.fleet.observation import Observation
from fleet_env.fleet.scenario import FleetScenario, OneKindScenario, PartKind
from fleet_env.scenarios.schema import as_number


def usable_redundancy(kind: PartKind) -> int:
    """How many failed parts an aircraft can fly with."""
    return 0 if kind.replace_on_failure else kind.redundancy


def can_defer(scenario: FleetScenario) -> bool:
    kinds = scenario.part_kinds.values()
    return any(usable_redundancy(kind) or kind.spares != "unlimited" for kind in kinds)


class Deferral:
    """One morning's answer. Arrays are (fleet, aircraft, component).

    Attributes:
        waits: The alarms that are not to be booked today.
        generic: The parts that need the generic slot today.
    """

    def __init__(
        self, scenario: OneKindScenario, seen: Observation, alarms: np.ndarray, period_days: int
    ) -> None:
        (kind,), slots = scenario.part_kinds.values(), scenario.slots
        redundancy, has_generic = usable_redundancy(kind), slots.generic_aircraft != 0
        self._seen, booked = seen, np.isfinite(seen.booking_wait)
        fails_in = np.where(seen.failed, -1 - seen.failed_days, seen.rul)
        # Failed parts stay until one more would start the grace period. With no generic slot to
        # fall back on, one fewer stays.
        may_stay = redundancy - (1 if has_generic else 2)
        stays = _ranks(np.where(booked, np.inf, fails_in)) < may_stay
        wanted = alarms & ~stays & ~booked
        deadline = seen.rul_low
        if redundancy:
            order = np.sort(fails_in, axis=2)
            grace_ends = order[..., redundancy - 1] + as_number(kind.grace_days)
            deadline = np.minimum(order[..., redundancy], grace_ends)[..., None]
        waits = open_waits(seen)
        waits = np.sort(np.where(waits >= slots.notice_days, waits, np.inf), axis=2)
        first, second = waits[..., :1], waits[..., 1:2]
        self._supply = self._spares_from(slots.known_days)
        goes = wanted
        if redundancy:  # a slot is taken at the last moment, so that the stock of that day decides
            goes = wanted & (first < slots.notice_days + period_days)
        can_await_spare = has_generic and redundancy and self._spares(deadline) > 0
        last_chance = (second > deadline) & np.logical_not(can_await_spare)
        self.waits = (
            alarms & ~booked & ~(goes & (last_chance | self._served(goes, deadline, first)))
        )
        self.generic = np.zeros_like(alarms)
        if redundancy and has_generic:
            too_late = alarms & ~stays & (np.where(booked, seen.booking_wait, first) > deadline)
            failing = too_late & (seen.rul_low < 1)
            served = self._served(failing, deadline, np.zeros_like(first))
            self.generic = too_late & (deadline < 1) | served

    def _spares_from(self, days: int) -> np.ndarray:
        """(fleet, day): spares that can be taken on that day, and leave each booking its own."""
        outlook, waits = stock_outlook(self._seen, days), self._seen.booking_wait
        booked, taken = np.isfinite(waits), np.zeros_like(outlook)
        np.add.at(taken, (np.nonzero(booked)[0], waits[booked].astype(int)), 1)
        return np.minimum.accumulate((outlook - taken.cumsum(axis=1))[:, ::-1], axis=1)[:, ::-1]

    def _spares(self, days: np.ndarray) -> np.ndarray:
        days = np.clip(days, 0, self._supply.shape[1] - 1).astype(int)
        return self._supply[np.arange(len(days))[:, None, None], days]

    def _served(self, asking: np.ndarray, deadline: np.ndarray, days: np.ndarray) -> np.ndarray:
        """Which get a spare on their day, the earliest deadline first."""
        if not asking.any():
            return asking
        places = _ranks(np.where(asking, deadline, np.inf).reshape(len(asking), -1))
        return asking & (places.reshape(asking.shape) < self._spares(days))


def _ranks(values: np.ndarray) -> np.ndarray:
    return values.argsort(axis=-1, kind="stable").argsort(axis=-1, kind="stable")
