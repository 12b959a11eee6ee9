"""The long run: how often an aircraft is visited, and what that adds to each replacement."""

import math
from typing import NamedTuple, Self

import numpy as np

from baselines.renewal import History
from fleet_env.fleet.scenario import FleetScenario, OneKindScenario
from fleet_env.scenarios.schema import as_number


class Economy(NamedTuple):
    has_slots: np.ndarray  # (aircraft): whether own slots ever come
    fees: np.ndarray  # (aircraft): of its usual kind of visit
    interval: float  # the days between an aircraft's visits
    lives: dict[str, float]  # each kind's mean life, in days
    visit_shares: dict[str, float]  # what one replacement of each kind pays of a visit's fee

    @classmethod
    def of(cls, scenario: FleetScenario, histories: dict[str, History]) -> Self:
        """As in joint replenishment.

        With a visit every T days, a part loses T / 2 days of its life. The best T balances that
        loss against the fees, and each kind bears the fees in proportion to its loss.
        """
        slots, costs, kinds = scenario.slots, scenario.costs, scenario.part_kinds
        names = scenario.aircraft_names
        is_open = 0 not in (slots.tasks_per_day, slots.tasks_per_visit, slots.aircraft_per_day)
        served = np.array([bool(not slots.dates or slots.dates.get(name)) for name in names])
        fees = np.where(served & is_open, costs.own_slot, costs.generic_slot)
        lives = {
            name: min(histories[name].lengths.mean(), kind.limit_days) / kind.rates(names).mean()
            for name, kind in kinds.items()
        }
        worth = {name: (kinds[name].costs.replacement + 1e-9) / lives[name] for name in kinds}
        loss = sum(kind.components * worth[name] / lives[name] for name, kind in kinds.items())
        fee = float(fees.mean())
        interval = max(1, min(math.sqrt(2 * fee / loss), *lives.values()))
        shares = {name: min(fee, fee * worth[name] / (interval * loss)) for name in kinds}
        return cls(served & is_open, fees, interval, lives, shares)


def usual_lease_cost(scenario: OneKindScenario, life: float) -> float:
    """For each replacement, where more units are in repair on average than there are spares."""
    in_repair = scenario.parts * scenario.repair_days / life
    lease = scenario.costs.lease + scenario.costs.lease_day * scenario.repair_days
    return lease * max(0, 1 - as_number(scenario.spares) / in_repair)
