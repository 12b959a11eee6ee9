"""What one more removal costs a pool of spares, in leases and rent."""

import numpy as np
import scipy

from fleet_env.fleet.part_kinds import PartKind
from fleet_env.fleet.simulator import FleetSimulator


def usual_lease_cost(kind: PartKind, removals_a_day: float) -> float:
    """In the long run, where the units away for repair are a Poisson number."""
    if kind.spares == "unlimited":
        return 0.0
    away, spares = removals_a_day * kind.repair_days, kind.spares
    empty, nearly = (scipy.special.gammainc(n, away) if n > 0 else 1 for n in (spares, spares - 1))
    # It may also take the last spare, from a later removal that must then lease.
    leases = empty + away * (nearly - empty)
    return float(leases * kind.costs.lease + empty * kind.repair_days * kind.costs.lease_day)


def rent_owed(simulator: FleetSimulator) -> np.ndarray:
    """For each fleet: what its leases will still cost, until its own units are back."""
    state = simulator.state
    back = np.roll(state.returns, -state.fleets["today"][0], axis=2).cumsum(axis=2)
    leased = (state.pools["leased"] - state.pools["stock"])[..., None] - back
    return np.maximum(leased, 0).sum(axis=2) @ simulator.world.kinds["lease_day_cost"]


class Pool:
    """One kind's spares over the first `days` of many futures, given the removals in each."""

    def __init__(
        self, kind: PartKind, shelf: int, returns: np.ndarray, futures: int, days: int
    ) -> None:
        """`shelf` is today's, less leases, and `returns` has the units back on each day."""
        self._kind, self._shelf, self.days = kind, shelf, days
        self._removals = np.zeros((days + kind.repair_days + 1, futures), np.int32)
        self._returns = np.zeros_like(self._removals)
        self._returns[: kind.repair_days] = returns[: kind.repair_days, None]

    def add(self, days: np.ndarray, units: int) -> None:
        """`days` is (removal, future). Those after the pool's last day are left out."""
        removal, future = np.nonzero(days < self.days)
        day = days[removal, future]
        np.add.at(self._removals, (day, future), units)
        np.add.at(self._returns, (day + self._kind.repair_days, future), units)

    def cost_of_another(self) -> np.ndarray:
        """(day, future): what a further removal on that day would add."""
        costs, away, days = self._kind.costs, self._kind.repair_days, self.days
        evening = self._shelf + _totals(self._returns - self._removals)
        had_stock = evening[:-1] > 0
        left = evening[:-1] * had_stock + self._returns - self._removals
        rented, displaced = _totals(evening[1:] <= 0), _totals(had_stock & (left <= 0))
        back = slice(away, away + days)
        leases = (left[:days] <= 0) + displaced[back] - displaced[1 : days + 1]
        # On the day that its unit is back, another removal can take that in place of a lease.
        leases -= ~had_stock[back] & (left[back] < 0)
        return leases * costs.lease + (rented[back] - rented[:days]) * costs.lease_day


def _totals(daily: np.ndarray) -> np.ndarray:
    """Of the days before each day, and of all."""
    totals = np.zeros((len(daily) + 1, daily.shape[1]), np.int32)
    for day, row in enumerate(daily):  # several times quicker than `cumsum` down the rows
        np.add(totals[day], row, out=totals[day + 1])
    return totals
