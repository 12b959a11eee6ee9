"""One planning window as plain data, which both the fast and the literal model solve."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from baselines.hangar import Taken, by_day
from baselines.outlook import open_waits, stock_outlook
from baselines.reliability.grounding import grounding_risk, sufficient_subsets
from fleet_env.fleet.observation import Observation
from fleet_env.fleet.scenario import OneKindScenario
from fleet_env.prognostics.distribution import failure_risk
from fleet_env.scenarios.schema import as_number


class Visit(NamedTuple):
    """An aircraft's replacements on one day, counted from the window's first."""

    tail: int
    day: int
    generic: bool
    components: tuple[int, ...]


class Critical(NamedTuple):
    """An aircraft that Eq. 19 binds: one of the `sufficient` subsets must go before `day`."""

    day: int
    sufficient: np.ndarray


@dataclass(frozen=True)
class Window:
    """Days are counted from today; `days` is the paper's PH."""

    scenario: OneKindScenario
    days: int
    # (aircraft, component, day 0 to PH): Eq. 16's repair cost per day of use. Day PH is postponing.
    cost_rates: np.ndarray
    own_slots: np.ndarray  # (aircraft, day): whether it has a slot with room
    critical: dict[int, Critical]
    leased: int  # units on lease last night
    stock: np.ndarray  # (day 0 to PH + repair time): spares less leases, were nothing replaced
    booked: defaultdict[float, Counter[int]]  # the tasks in each day's own slots, by aircraft

    @property
    def bridging_days(self) -> np.ndarray:
        """(day): whether one more replacement on it could lower the cost of leases.

        It can only do so by joining two leases into one, and so saving a fee. For that its unit
        must leave on a day when another comes back, and come back on a day when another leaves.
        """
        days, repair_days = np.arange(self.days), self.scenario.repair_days
        changes = np.diff(self.stock, prepend=-self.leased)
        one_returns = (changes[days] > 0) | (days >= repair_days)
        one_leaves = (days + repair_days < self.days) | (changes[days + repair_days] < 0)
        return one_returns & one_leaves & (self.stock[0] < self.scenario.parts)

    def in_repair(self, visits: list[Visit]) -> np.ndarray:
        """(visit, day): the units that each has in repair."""
        units = np.zeros((len(visits), len(self.stock)), np.int64)
        for row, visit in enumerate(visits):
            units[row, visit.day : visit.day + self.scenario.repair_days] = len(visit.components)
        return units

    def units_on_lease(self, in_repair: np.ndarray | int) -> np.ndarray:
        """Eq. 13: the units on lease each evening. The last axis is the days."""
        return np.maximum(in_repair - self.stock, 0)

    def lease_costs(self, in_repair: np.ndarray) -> np.ndarray:
        """The last term of Eq. 16, with Eq. 14-15, for any number of plans."""
        on_lease, costs = self.units_on_lease(in_repair), self.scenario.costs
        new = np.maximum(on_lease[..., 0] - self.leased, 0)
        new += np.maximum(on_lease[..., 1:] - on_lease[..., :-1], 0).sum(axis=-1)
        return on_lease.sum(axis=-1) * costs.lease_day + new * costs.lease

    def lease_cost(self, visits: list[Visit]) -> float:
        return float(self.lease_costs(self.in_repair(visits).sum(axis=0)))

    def broken_limits(self, visits: list[Visit]) -> list[tuple[dict[Visit, int], int]]:
        """Eq. 18 and the limits on own slots that all these visits break, as (weights, limit)."""
        slots, together = self.scenario.slots, defaultdict(list)
        for visit in visits:
            together[visit.day, visit.generic].append(visit)
        limits = []
        for (day, generic), group in together.items():
            aircraft = slots.generic_aircraft if generic else slots.aircraft_per_day
            booked = Counter[int]() if generic else self.booked[day]
            newcomers = {visit: 1 for visit in group if visit.tail not in booked}
            limits.append((newcomers, as_number(aircraft) - len(booked)))
            if not generic:
                tasks = {visit: len(visit.components) for visit in group}
                limits.append((tasks, as_number(slots.tasks_per_day) - booked.total()))
        return [(weights, limit) for weights, limit in limits if sum(weights.values()) > limit]


def build_windows(
    scenario: OneKindScenario,
    seen: Observation,
    days: int,
    limit: float,
    quiet_risk: float,
    taken: Taken | None = None,
) -> Iterator[Window]:
    """Each fleet's window. `limit` is the reliability threshold r."""
    ahead = np.arange(days + 1)
    risk = _failure_risk(scenario, seen, ahead, quiet_risk)
    by_grace = _failure_risk(
        scenario, seen, ahead - as_number(scenario.system.grace_days), quiet_risk
    )
    grounding = grounding_risk(risk.swapaxes(2, 3), by_grace.swapaxes(2, 3), scenario.redundancy)
    critical: list[dict[int, Critical]] = [{} for _ in risk]
    at_risk = grounding[..., days] >= limit
    first_days = 1 + (grounding[at_risk][:, 1:] >= limit).argmax(axis=1)
    sufficient = sufficient_subsets(
        risk[at_risk][..., days], by_grace[at_risk][..., days], scenario.redundancy, limit
    )
    for (fleet, tail), day, row in zip(np.argwhere(at_risk), first_days, sufficient, strict=True):
        critical[fleet][int(tail)] = Critical(int(day), row)
    repair = scenario.costs.replacement + risk * scenario.costs.failed_extra
    cost_rates = repair / np.maximum(seen.age[..., None] + ahead, 1)
    own_slots = (open_waits(seen)[..., None] == ahead[:days]).any(axis=2)
    stock = stock_outlook(seen, days)
    for fleet, tail, position in np.argwhere(np.isfinite(seen.booking_wait)):
        day = int(seen.booking_wait[fleet, tail, position])
        stock[fleet, day : day + scenario.repair_days] -= 1
    bookings = taken.along_with(seen.booking_wait) if taken else seen.booking_wait
    for fleet, leased in enumerate(seen.leased.astype(int).tolist()):
        yield Window(
            scenario,
            days,
            cost_rates[fleet],
            own_slots[fleet],
            critical[fleet],
            leased,
            stock[fleet],
            by_day(bookings[fleet]),
        )


def _failure_risk(
    scenario: OneKindScenario, seen: Observation, days: np.ndarray, quiet_risk: float
) -> np.ndarray:
    """(fleet, aircraft, component, day): P(failed by that morning), which is known for the past."""
    risk = np.broadcast_to(quiet_risk * (days > 0), (*seen.rul.shape, len(days))).copy()
    wearing = (seen.rul < scenario.lives.horizon) & ~seen.failed
    forecast = (each[wearing][:, None] for each in (seen.rul, seen.rul_low, seen.rul_high))
    rul, low, high = forecast
    risk[wearing] = failure_risk(rul, low, high, days)
    risk[seen.failed] = seen.failed_days[seen.failed][:, None] >= -days
    risk[np.isfinite(seen.booking_wait)] = 0  # it is as good as replaced
    return risk
