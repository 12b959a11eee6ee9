"""What each place for one part's replacement would cost, with the plan's other rows as they are.

Every choice meets the same sampled futures. The sums are done in arrays, since playing each choice
in the simulator would take minutes on a large fleet; the tests compare the two.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleet_bench.planning.calendar import Calendar, Place
from fleet_bench.planning.futures import Futures
from fleet_bench.planning.long_run import NEVER, LongRun, Parts
from fleet_bench.planning.spares import Pool
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.scenarios.schema import as_number

CAUSES = ("failure", "visit", "spares", "service")
OWN, GENERIC, BREAKDOWN = range(3)
LATER_REMOVALS = 6  # at one position, that are counted against the spares


class Outcome(NamedTuple):
    """Of a part's removal, by choice and future."""

    day: np.ndarray
    visit: np.ndarray  # a number that those in one visit share; negative after the plan
    visit_cost: np.ndarray
    failure_cost: np.ndarray  # with any days grounded after the plan
    renewed: np.ndarray  # the first day of the next part's service


class Costing:
    """Holds a place for each part. One that is left gets none for `days`, unless it fails."""

    def __init__(
        self,
        scenario: FleetScenario,
        futures: Futures,
        long_run: LongRun,
        calendar: Calendar,
        days: int,
        seed: int,
    ) -> None:
        self.scenario, self.calendar, self.days = scenario, calendar, days
        simulator, rng = futures.simulator(scenario, 1), np.random.default_rng(seed)
        simulator.reset([rng])
        state, count = simulator.state, len(futures.remaining[0].fails_on)
        records, self._kinds = state.parts.ravel(), list(scenario.part_kinds.values())
        numbers = [n for n, kind in enumerate(self._kinds) for _ in range(kind.components)]
        self._numbers = numbers * scenario.aircraft
        self._pools = {
            number: Pool(kind, pool["stock"] - pool["leased"], back, count, days + kind.repair_days)
            for number, (kind, pool, back) in enumerate(
                zip(self._kinds, state.pools[0], state.returns[0], strict=True)
            )
            if kind.spares != "unlimited"
        }
        self.booked: list[int] = records["booked_on"].tolist()
        self.parts, self._rules, self._later = [], [], []
        for entry, (own, record) in enumerate(zip(futures.remaining, records, strict=True)):
            order, last_day = rng.permutation(count), record["installed_on"] + record["limit"]
            drawn = (own.wears_from[order], own.fails_on[order], own.first_row[order])
            self.parts.append(Parts(*drawn, record["rate"], last_day.astype(int)))
            rules = long_run.rules[self._numbers[entry]]
            self._rules.append(rule := rules[long_run.has_slots[entry // scenario.components]])
            later = rng.choice(rule.cycles, (LATER_REMOVALS, count)).cumsum(axis=0)
            self._later.append(later[later.min(axis=1) < 2 * days].astype(int))
        self.places: dict[int, Place | None] = {}
        self._held: dict[int, Outcome] = {}

    def kind_of(self, entry: int) -> int:
        return self._numbers[entry]

    def give(self, entry: int, place: Place | None) -> None:
        self.places[entry], self._held[entry] = place, self._outcomes(entry, [place])
        self._count_removals(entry, 1)
        if place:
            self.calendar.holders(place).add(entry)

    def take_back(self, entry: int) -> Place | None:
        self._count_removals(entry, -1)
        del self._held[entry]
        if place := self.places.pop(entry):
            self.calendar.holders(place).remove(entry)
        return place

    def _count_removals(self, entry: int, units: int) -> None:
        if pool := self._pools.get(self._numbers[entry]):
            first = self._held[entry].day
            pool.add(np.vstack([first, first + self._later[entry]]), units)

    def costs(self, entry: int, places: Sequence[Place | None]) -> np.ndarray:
        """(cause, place): the mean cost of each, for a part that has been taken back."""
        own, rule = self._outcomes(entry, places), self._rules[entry]
        first = entry - entry % self.scenario.components
        others = [n for n in range(first, first + self.scenario.components) if n in self._held]
        pays = np.ones(own.day.shape, bool)
        for other in others:
            pays &= (own.visit != self._held[other].visit) | (own.visit < 0)
        booked, spares = self.booked[entry], np.zeros(len(places))
        moves = np.array([booked >= 0 and each not in (None, (booked, False)) for each in places])
        if pool := self._pools.get(self._numbers[entry]):
            # The long-run cost of a day has the usual leases in it, and these are the actual ones.
            table = np.pad(pool.cost_of_another() - rule.lease_cost, ((0, 1), (0, 0)))
            futures = np.arange(table.shape[1])
            for later in (0, *self._later[entry]):
                spares += table[np.minimum(own.day + later, pool.days), futures].mean(axis=1)
        return np.array(
            [
                own.failure_cost.mean(axis=1) + self._grounding(entry, own, others),
                (own.visit_cost * pays).mean(axis=1) + moves * self.scenario.costs.reschedule,
                spares,
                -rule.day_cost(self.parts[entry].rate) * own.renewed.mean(axis=1),
            ]
        )

    def _outcomes(self, entry: int, places: Sequence[Place | None]) -> Outcome:
        parts, rule, costs = self.parts[entry], self._rules[entry], self.scenario.costs
        kind, tail = self._kinds[self._numbers[entry]], entry // self.scenario.components
        day = np.empty((len(places), len(parts.fails_on)), int)
        price, sort = np.empty(day.shape), np.zeros(day.shape, int)
        booking = Place(self.booked[entry], False) if self.booked[entry] >= 0 else None
        for at, place in enumerate(each or booking for each in places):
            if place:
                day[at], sort[at] = place
                price[at] = costs.generic_slot if place.generic else costs.own_slot
            else:
                due = rule.due(parts, self.days)
                slot = self.calendar.next_slot(tail, due)
                if (last := self.calendar.last_slot(tail, int(parts.last_day))) >= self.days:
                    slot = np.minimum(slot, last)
                day[at], price[at] = rule.planned(parts, self.days, due, slot)
        fails_on, lost = parts.fails_on, np.zeros(day.shape)
        failed = fails_on < day
        if kind.replace_on_failure:
            day, renewed = np.minimum(day, fails_on), np.minimum(day, fails_on + 1)
            price[failed], sort[failed] = costs.unscheduled_visit, BREAKDOWN
        else:
            found = np.maximum(fails_on + 1, 0)
            wait = self.calendar.next_slot(tail, found + self.scenario.slots.notice_days) - found
            delay, visit, grounded = rule.repair(wait)
            # A part waits for its row if it has failed already, or if redundancy is left after it.
            sooner = failed & (fails_on >= 0) & (found + delay < day) & (kind.redundancy < 2)
            day, price = np.where(sooner, found + delay, day), np.where(sooner, visit, price)
            sort = np.where(sooner, np.where(delay < wait, GENERIC, OWN), sort)
            renewed, lost = day, (failed & (fails_on >= self.days)) * grounded
        visits = np.where(day < self.days, 3 * day + sort, -1)
        # One that can never be replaced serves no longer for that.
        renewed = np.where(renewed > NEVER // 2, fails_on + 1, renewed)
        return Outcome(day, visits, price, failed * kind.costs.failed_extra + lost, renewed)

    def _grounding(self, entry: int, own: Outcome, others: list[int]) -> np.ndarray | float:
        """Of the mornings on which this part, with those of its kind, grounds its aircraft."""
        kind, fails_on = self._kinds[self._numbers[entry]], self.parts[entry].fails_on
        if kind.replace_on_failure or not (futures := np.flatnonzero(fails_on < self.days)).size:
            return 0.0
        grace, fails_on = min(as_number(kind.grace_days), NEVER), fails_on[futures]
        mornings = np.arange(1, 2 * self.days + 1)[:, None]
        failed, too_long = np.zeros((2, len(mornings), len(futures)), int)
        failed_today = int(fails_on[0] < 0)
        for other in others:
            if self._numbers[other] == self._numbers[entry]:
                theirs = self.parts[other].fails_on[futures]
                in_place = mornings <= self._held[other].day[:, futures]
                failed_today += failed_today and theirs[0] < 0
                failed += in_place & (theirs < mornings)
                too_long += in_place & (theirs + grace < mornings)
        grounds = (fails_on < mornings) & (failed >= kind.redundancy)
        grounds |= (fails_on + grace < mornings) & (too_long + 1 >= kind.redundancy)
        so_far = np.pad(grounds.cumsum(axis=0), ((1, 0), (0, 0)))
        days = so_far[np.minimum(own.day[:, futures], len(mornings)), np.arange(len(futures))]
        costs, has_notice = self.scenario.costs, kind.redundancy > 0 and 0 < grace < NEVER
        lost, is_certain = costs.aog_day * days, failed_today > kind.redundancy - (grace < NEVER)
        if as_number(self.scenario.slots.generic_aircraft) and not (failed_today and is_certain):
            # A grounding that the plan does not foresee is cut short in the generic slot.
            lost = np.minimum(lost, costs.generic_slot + costs.aog_day * (not has_notice))
        return lost.sum(axis=1) / own.day.shape[1]
