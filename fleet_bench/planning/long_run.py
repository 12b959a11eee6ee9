"""What a part will cost after the days that are simulated, so that no cost can be put off for free.

By renewal theory, a position costs so much a day under the best rule of the form "replace it once
its forecast is this low". A worn part is charged the removal that this rule will lead to, less that
daily cost for each day that it serves until then. A new part is thus charged nothing, on average.
"""

from typing import NamedTuple

import numpy as np

from fleet_bench.planning.spares import usual_lease_cost
from fleet_env import Lives
from fleet_env.fleet.part_kinds import PartKind
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.simulator import FleetSimulator
from fleet_env.fleet.state import NO_LIMIT
from fleet_env.fleet.world import rates_and_limits
from fleet_env.scenarios.schema import as_number

NEVER = NO_LIMIT
Days = int | np.ndarray
SAMPLED_LIVES, THRESHOLDS, WAITS = 500, 30, 4


class Parts(NamedTuple):
    """Arrays that broadcast, named as in the simulator's record of a part."""

    wears_from: np.ndarray
    fails_on: np.ndarray
    first_row: np.ndarray
    rate: np.ndarray
    last_day: np.ndarray  # that its life limit allows


class Rule:
    """The best such rule for one kind of part, on aircraft with own slots or on those without."""

    def __init__(
        self, scenario: FleetScenario, kind: PartKind, lives: Lives, has_slots: bool, visit: float
    ) -> None:
        """`visit` is what a removal usually pays for an own slot."""
        self._own_slot = visit
        self._kind, self._costs, self._has_slots = kind, scenario.costs, has_slots
        self._has_generic = as_number(scenario.slots.generic_aircraft) > 0
        self._gap, self._notice = scenario.slots.usual_gap, scenario.slots.notice_days
        self._rate = rates_and_limits(scenario, kind)[0].mean()
        self._signals = lives.forecasts[:, :2].mean(axis=1)
        self.lease_cost = 0.0
        new = self._new_parts(lives)
        self._choose(new)
        if kind.spares != "unlimited":
            removals = scenario.aircraft * kind.components / self.cycles.mean()
            # Planned removals can be timed to find a spare, which avoids about half the leases.
            timed = 1 - np.mean(self.cycles > new.fails_on)
            self.lease_cost = usual_lease_cost(kind, removals) * float(1 - timed / 2)
            self._choose(new)

    def _new_parts(self, lives: Lives) -> Parts:
        count = min(SAMPLED_LIVES, len(lives))
        order = np.argsort(lives.length, kind="stable")
        own = order[((np.arange(count) + 0.5) * len(lives) / count).astype(int)]
        limit = np.array(int(min(self._kind.limit_days / self._rate, NEVER)))
        onset, length = (np.ceil(x[own] / self._rate) for x in (lives.onset, lives.length))
        return Parts(onset, np.minimum(length - 1, limit), lives.first_row[own], self._rate, limit)

    def _choose(self, new: Parts) -> None:
        signals = self._signals if len(self._signals) else np.ones(1)
        thresholds = np.union1d(
            np.quantile(signals, np.linspace(0, 1, THRESHOLDS)),
            np.geomspace(1, max(1, signals.max()), THRESHOLDS),
        )
        in_own_slots = [True] * self._has_slots + [False] * self._has_generic or [False]
        tried = []
        for threshold in (-1, *thresholds):
            for self._waits_for_slot in in_own_slots:
                self._set_threshold(threshold)
                costs, days = self._usual_removal(new, 0)
                tried.append((costs.sum() / max(days.sum(), 1e-9), threshold, self._waits_for_slot))
        self._day_cost, threshold, self._waits_for_slot = min(tried)
        self._set_threshold(threshold)
        self.cycles = np.maximum(self._usual_removal(new, 0)[1], 1)

    def _set_threshold(self, threshold: float) -> None:
        self._due_rows = np.append(np.flatnonzero(self._signals <= threshold), 2**50)

    def day_cost(self, rate: np.ndarray) -> np.ndarray:
        """What a day of a position's service costs in the long run."""
        return self._day_cost * rate / self._rate

    def due(self, parts: Parts, today: Days) -> np.ndarray:
        """The first day, from today on, on which the rule wants the part out."""
        now = parts.first_row + (np.maximum(today - parts.wears_from, 0) * parts.rate).astype(int)
        rows = self._due_rows[np.searchsorted(self._due_rows, now)] - parts.first_row
        by_limit = parts.last_day - (self._gap - 1) * self._waits_for_slot
        due = np.minimum(parts.wears_from + np.ceil(rows / parts.rate), by_limit)
        return np.where(parts.fails_on < today, today, due.clip(today, NEVER)).astype(int)

    def planned(
        self, parts: Parts, today: Days, due: np.ndarray, slot: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The day and the visit's cost, given the first own `slot` on or after `due`."""
        if not self._waits_for_slot:
            slot = np.full_like(slot, NEVER)
        latest = np.maximum(parts.last_day, today) if self._waits_for_slot else due
        generic = (slot > latest) & self._has_generic
        visit = np.where(generic, self._costs.generic_slot, self._own_slot)
        return np.where(generic, latest, slot), visit

    def repair(self, wait: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For a part that stays in place when failed, and whose own slot is so many days off.

        Returns the days until it is replaced, the visit's cost, and that of the days grounded.
        """
        kind, costs = self._kind, self._costs
        may_fly = {0: 0, 1: min(as_number(kind.grace_days), NEVER)}.get(kind.redundancy, NEVER)
        lost = costs.aog_day * np.maximum(wait + 1 - may_fly, 0)
        lost_anyway = costs.aog_day * (may_fly == 0)
        dearer = (self._own_slot + lost > costs.generic_slot + lost_anyway) | (wait > NEVER // 2)
        generic = dearer & self._has_generic
        return (
            np.where(generic, np.minimum(wait, max(may_fly - 1, 0) * (may_fly < NEVER)), wait),
            np.where(generic, costs.generic_slot, self._own_slot),
            np.where(generic, lost_anyway, lost),
        )

    def _usual_removal(self, parts: Parts, today: Days) -> tuple[np.ndarray, np.ndarray]:
        """Its mean cost and days of service, over the waits for a slot that may come."""
        waits = ((np.arange(WAITS) + 0.5) * self._gap / WAITS).astype(int)
        waits = waits.reshape(-1, *[1] * parts.fails_on.ndim)
        due, costs = self.due(parts, today), self._kind.costs
        day, visit = self.planned(parts, today, due, due + waits)
        failed, ends = parts.fails_on < day, np.maximum(parts.fails_on + 1, today)
        if self._kind.replace_on_failure:
            breakdown: np.ndarray | float = self._costs.unscheduled_visit
        else:
            stuck = not (self._has_slots or self._has_generic)  # its cost is then the same for all
            delay, later_visit, lost = self.repair(
                waits + self._notice + NEVER * (not self._has_slots and not stuck)
            )
            ends, breakdown = ends + delay, later_visit + lost
        extra = np.where(failed, costs.failed_extra + breakdown, visit).mean(axis=0)
        served = np.where(failed, ends, day).mean(axis=0) - today
        return costs.replacement + self.lease_cost + extra, served

    def charge(self, parts: Parts, today: Days) -> np.ndarray:
        costs, days = self._usual_removal(parts, today)
        return costs - self.day_cost(parts.rate) * days


class LongRun:
    """A rule for each kind of part on each aircraft."""

    def __init__(self, scenario: FleetScenario, lives: list[Lives]) -> None:
        dates, kinds = scenario.slots.dates, scenario.part_kinds.values()
        self.has_slots = np.array(
            [not dates or bool(dates.get(x)) for x in scenario.aircraft_names]
        )
        self.rules = [
            {each: Rule(scenario, kind, own, each, visit) for each in set(self.has_slots.tolist())}
            for kind, own, visit in zip(kinds, lives, _visit_costs(scenario, lives), strict=True)
        ]

    def charge(self, simulator: FleetSimulator, new: np.ndarray | None = None) -> np.ndarray:
        """For each fleet: that for its parts today, or for the `new` ones when they were fitted."""
        state, totals = simulator.state, np.zeros(simulator.fleets)
        counted = np.ones(state.parts.shape, bool) if new is None else new
        for kind, rules in zip(simulator.world.kinds, self.rules, strict=True):
            of_kind = np.s_[..., kind["first"] : kind["stop"]]
            for has_slots, rule in rules.items():
                chosen = counted[of_kind] & (self.has_slots == has_slots)[:, None]
                if len(own := state.parts[of_kind][chosen]):
                    parts = Parts(
                        own["wears_from"].astype(int),
                        own["fails_on"].astype(int),
                        own["first_row"] - kind["first_row"],
                        own["rate"],
                        own["installed_on"].astype(int) + own["limit"],
                    )
                    day = state.fleets["today"][0] if new is None else own["installed_on"]
                    np.add.at(totals, np.nonzero(chosen)[0], rule.charge(parts, day))
        return totals


def _visit_costs(scenario: FleetScenario, lives: list[Lives]) -> list[float]:
    """By kind: a whole own slot or, if less, a share of one and the life that sharing wastes.

    Shared visits come at the interval that balances the two, and waste half of it on each part.
    """
    kinds, visit = scenario.part_kinds.values(), scenario.costs.own_slot
    counts, prices = np.array([(kind.components, kind.costs.replacement) for kind in kinds]).T
    days = np.array([min(x.length.mean(), k.limit_days) for k, x in zip(kinds, lives, strict=True)])
    interval = min(np.sqrt(2 * visit / max((counts * prices / days**2).sum(), 1e-12)), days.min())
    sharing = max((counts * interval / days).sum(), 1)
    return np.minimum(visit / sharing + prices * interval / (2 * days), visit).tolist()
