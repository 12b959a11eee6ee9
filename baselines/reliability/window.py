"""One planning window as plain data, which both the fast and the literal model solve."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from baselines.outlook import open_waits, stock_outlook
from baselines.reliability.grounding import grounding_risk, sufficient_subsets
from fleet_env.fleet.observation import Observation
from fleet_env.prognostics.distribution import failure_risk
from fleet_env.scenarios.fleet import FleetScenario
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

    scenario: FleetScenario
    days: int
    # (aircraft, component, day 0 to PH): Eq. 16's repair cost per day of use. Day PH is postponing.
    cost_rates: np.ndarray
    own_slots: np.ndarray  # (aircraft, day): whether it has a slot with room
    critical: dict[int, Critical]
    leased: int  # units on lease last night
    stock: np.ndarray  # (day 0 to PH + repair time): spares less leases, were nothing replaced

    def units_on_lease(self, visits: list[Visit]) -> np.ndarray:
        """Eq. 13: the units on lease each evening."""
        shortfall = -self.stock
        for visit in visits:
            shortfall[visit.day : visit.day + self.scenario.repair_days] += len(visit.components)
        return np.maximum(shortfall, 0)

    def lease_cost(self, visits: list[Visit]) -> float:
        """The last term of Eq. 16, with Eq. 14-15."""
        on_lease, costs = self.units_on_lease(visits), self.scenario.costs
        new = np.maximum(on_lease - np.concatenate([[self.leased], on_lease[:-1]]), 0)
        return float(on_lease.sum() * costs.lease_day + new.sum() * costs.lease)


def build_windows(
    scenario: FleetScenario, seen: Observation, days: int, limit: float, quiet_risk: float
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
    for fleet, leased in enumerate(seen.leased.astype(int).tolist()):
        yield Window(
            scenario,
            days,
            cost_rates[fleet],
            own_slots[fleet],
            critical[fleet],
            leased,
            stock[fleet],
        )


def _failure_risk(
    scenario: FleetScenario, seen: Observation, days: np.ndarray, quiet_risk: float
) -> np.ndarray:
    """(fleet, aircraft, component, day): P(failed by that morning), which is known for the past."""
    risk = np.broadcast_to(quiet_risk * (days > 0), (*seen.rul.shape, len(days))).copy()
    wearing = (seen.rul < scenario.lives.horizon) & ~seen.failed
    forecast = (each[wearing][:, None] for each in (seen.rul, seen.rul_low, seen.rul_high))
    rul, low, high = forecast
    risk[wearing] = failure_risk(rul, low, high, days)
    risk[seen.failed] = seen.failed_days[seen.failed][:, None] >= -days
    return risk
