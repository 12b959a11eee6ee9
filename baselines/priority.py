"""Corrective and preventive maintenance by the priority rules of the cooling paper, Section 6."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from baselines.hangar import Taken
from baselines.one_kind import OneKindPolicy
from baselines.outlook import has_room, open_waits, stock_outlook
from fleet_env.fleet.observation import Observation
from fleet_env.fleet.scenario import OneKindScenario
from fleet_env.fleet.state import REPLACE_TODAY
from fleet_env.scenarios.schema import as_number


class Visit(NamedTuple):
    """An aircraft's next repair: in a column of its own slots, or with none in the generic slot."""

    tail: int
    column: int | None
    wait: int
    needed: int
    broken: list[int]


class PriorityRules(OneKindPolicy):
    """Repair only what has failed, the aircraft nearest to being grounded first.

    An aircraft with no redundancy left gets enough new units to have some again, leased if need be:
    in its next own slot if that comes before it is grounded, else today. Its other failed units
    take spares that nobody more urgent needs. With `preventive`, so do those of any aircraft in an
    own slot. Where failed parts are replaced at once, this is running to failure.
    """

    def __init__(self, scenario: OneKindScenario, preventive: bool) -> None:
        super().__init__(scenario)
        self._preventive = preventive
        self._critical = max(1, scenario.redundancy)

    def choose(self, seen: Observation, taken: Taken) -> np.ndarray:
        actions = self.no_actions(taken)
        if seen.failed.any():
            broken = seen.failed & np.isinf(seen.booking_wait)
            deadline = self._deadline(seen, broken)
            waits, stock = open_waits(seen), stock_outlook(seen, 0)
            soonest, bookings = waits.min(axis=2), taken.along_with(seen.booking_wait)
            # A slot is taken at the last moment, so that the stock of that day decides.
            due = (soonest == self.scenario.slots.notice_days) | (soonest > deadline)
            concerned = broken.sum(axis=2) >= (1 if self._preventive else self._critical)
            for fleet in np.flatnonzero((concerned & due).any(axis=1)).tolist():
                tails = np.flatnonzero(concerned[fleet])
                tails = tails[np.argsort(deadline[fleet, tails], kind="stable")]
                visits = self._visits(tails, waits[fleet], broken[fleet], deadline[fleet])
                spare = _spare_units(stock[fleet], seen.booking_wait[fleet], visits)
                self._allot(visits, spare, bookings[fleet], actions[fleet])
        return actions

    def _deadline(self, seen: Observation, broken: np.ndarray) -> np.ndarray:
        """Days to the last repair that would keep each aircraft flying; -1 if it is grounded."""
        grace = self.scenario.system.grace_days
        latest = np.where(broken, seen.failed_days, np.inf).min(axis=2, initial=1e9)
        days = np.inf if grace == "unlimited" else grace - 1 - latest
        return np.where(
            seen.grounded, -1, np.where(broken.sum(axis=2) >= self._critical, days, np.inf)
        )

    def _visits(
        self, tails: np.ndarray, waits: np.ndarray, broken: np.ndarray, deadline: np.ndarray
    ) -> list[Visit]:
        visits, generic_left = [], as_number(self.scenario.slots.generic_aircraft)
        for tail in tails.tolist():
            positions = np.flatnonzero(broken[tail]).tolist()
            needed = max(0, len(positions) - self._critical + 1)
            column, wait = int(waits[tail].argmin()), waits[tail].min()
            if needed and wait > max(0, deadline[tail]) and generic_left:
                generic_left -= 1
                visits.append(Visit(tail, None, 0, needed, positions))
            elif np.isfinite(wait):
                visits.append(Visit(tail, column, int(wait), needed, positions))
        return visits

    def _allot(
        self, visits: list[Visit], spare: int, bookings: np.ndarray, action: np.ndarray
    ) -> None:
        """Fill in the visits that are due: first the units they need, then those they can spare."""
        slots = self.scenario.slots
        due = [each for each in visits if each.column is None or each.wait == slots.notice_days]
        booked = Counter(np.nonzero(bookings == slots.notice_days)[0].tolist())
        wanted = [(each, position, True) for each in due for position in each.broken[: each.needed]]
        wanted += [
            (each, position, False) for each in due for position in each.broken[each.needed :]
        ]
        for visit, position, is_needed in wanted:
            if not is_needed and spare < 1:
                break
            if visit.column is not None:
                if not has_room(slots, booked, visit.tail):
                    continue
                booked[visit.tail] += 1
            action[visit.tail, position] = REPLACE_TODAY + (visit.column or 0)
            spare -= not is_needed


def _spare_units(stock: np.ndarray, bookings: np.ndarray, visits: list[Visit]) -> int:
    """How many units can leave the shelf today without making a needed repair lease one."""
    taken = np.bincount(bookings[bookings < len(stock)].astype(int), minlength=len(stock))
    for visit in visits:
        if visit.wait < len(stock):
            taken[visit.wait] += visit.needed
    return (stock - taken.cumsum()).min()
