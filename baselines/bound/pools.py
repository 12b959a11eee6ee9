"""A price on each evening that a unit is away for repair, in place of the limit on spares.

Each unit away beyond the spares is leased. So prices give a bound if no run of days is priced
above what one lease for those days would cost.
"""

import numpy as np

from fleet_env.fleet.scenario import FleetScenario
from fleet_env.runtime.compilation import kernel

MOMENTUM = 0.9  # carries prices quickly to the cost of a lease, where spares are always short


class Pool:
    def __init__(self, scenario: FleetScenario, name: str) -> None:
        self._kind = kind = scenario.part_kinds[name]
        self._free = np.full(scenario.days, kind.spares, float)  # before any replacement
        leased = False
        if start := scenario.start:
            for each in (start.of(name) if len(scenario.part_kinds) > 1 else start).in_repair:
                self._free[: max(0, start.days_to(each.back))] -= each.quantity
            leased = self._free[0] < 0
        # A lease that runs on the first morning has no fee to pay.
        self._first_fee = 0.0 if leased else kind.costs.lease
        self._prices, self._direction = np.zeros((2, scenario.days))

    def credit(self) -> float:
        """What the spares are worth at these prices."""
        return float(self._prices @ self._free)

    def rents(self) -> np.ndarray:
        """The price of a whole repair that starts on each day."""
        return _sum_of_last(self._prices[::-1], self._kind.repair_days)[::-1]

    def adjust(self, replacements: np.ndarray, step: float) -> None:
        """Raise the prices where so many replacements a day would need leases, and lower others."""
        short = _sum_of_last(replacements, self._kind.repair_days) - self._free
        self._direction = MOMENTUM * self._direction * (self._prices > 0) + short
        self._prices += step * self._direction
        costs = self._kind.costs
        _cap(self._prices, self._first_fee, costs.lease, costs.lease_day)


def _sum_of_last(values: np.ndarray, days: int) -> np.ndarray:
    sums = values.cumsum()
    return sums - np.append(np.zeros(days), sums)[: len(sums)]


@kernel
def _cap(prices: np.ndarray, first_fee: float, fee: float, daily: float) -> None:
    """Lower prices until none is negative, and no run of days costs more than a lease."""
    room = first_fee
    for day in range(len(prices)):
        prices[day] = min(max(prices[day], 0), room + daily)
        room = min(fee, room + daily - prices[day])
