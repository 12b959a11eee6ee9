"""A plan's rows: what is replaced and when, why, and what waiting would cost."""

import datetime as dt
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from fleet_bench.output.timeline import Timeline
from fleet_bench.planning.calendar import Place
from fleet_bench.planning.costing import CAUSES, Costing
from fleet_bench.planning.futures import Futures
from fleet_bench.planning.long_run import NEVER
from fleet_bench.planning.parts import Fitted
from fleet_bench.planning.wording import percent

ON_FAILURE = "on failure"
WATCHED_RISK = 0.05


class Work(NamedTuple):
    entry: int
    day: int
    slot: str
    is_first: bool  # at its position, and so of a part that is fitted today
    leases: int
    sharing: int  # parts in its visit


def work_done(timeline: Timeline, parts: list[Fitted], days: int) -> Iterator[Work]:
    """In the simulator's order, in which the shelf serves the first."""
    shape, renewed = timeline.replaced.shape[1:], set()
    at_once = np.reshape([part.kind.replace_on_failure for part in parts], shape)
    for day in range(days):
        planned = np.argwhere(timeline.replaced[day])
        jobs = [
            (t, False, p, "generic" if timeline.generic[day, t, p] else "own") for t, p in planned
        ]
        jobs += [(t, True, p, ON_FAILURE) for t, p in np.argwhere(timeline.failed[day] & at_once)]
        entries = [(int(tail * shape[1] + at), slot) for tail, _, at, slot in sorted(jobs)]
        for turn, (entry, slot) in enumerate(entries):
            number, tail = parts[entry].number, parts[entry].tail
            after = sum(parts[other].number == number for other, _ in entries[turn + 1 :])
            sharing = sum((parts[other].tail, its) == (tail, slot) for other, its in entries)
            leases = int(after < timeline.leases[day, number])
            yield Work(entry, day, slot, entry not in renewed, leases, sharing)
            renewed.add(entry)


class Describer(NamedTuple):
    costing: Costing  # which holds the plan's places
    futures: Futures
    parts: list[Fitted]
    today: dt.date

    def row(self, work: Work) -> dict[str, Any]:
        part, costs = self.parts[work.entry], self.costing.scenario.costs
        before = if_left = waiting = None  # a part that is not fitted yet has no forecast
        why = "the part fitted before is worn by then"
        if work.is_first:
            next_slot = self._next_slot(work)
            before, if_left = (self._risk(work.entry, day) for day in (work.day, next_slot))
            waiting, why = self._reason(work, next_slot, if_left)
        visit = {"own": costs.own_slot, "generic": costs.generic_slot}.get(
            work.slot, costs.unscheduled_visit
        )
        own, failed = part.kind.costs, 1.0 if work.slot == ON_FAILURE else before or 0.0
        cost = own.replacement + failed * own.failed_extra + visit / work.sharing
        return {
            "aircraft": part.row.aircraft,
            "component": part.row.component,
            "date": self._date(work.day),
            "slot": work.slot,
            "risk_before": before,
            "risk_if_left": if_left,
            "leases": work.leases,
            "expected_cost": float(cost + work.leases * own.lease),
            "part": part.kind_name,
            "cost_of_waiting": waiting,
            "why": why,
        }

    def left(self, listed: set[int], days: int) -> list[dict[str, Any]]:
        """The parts with no row that may well fail within the plan, the likeliest first."""
        rows = [
            {"aircraft": part.row.aircraft, "component": part.row.component}
            | {"part": part.kind_name, "risk": risk, "failed": part.has_failed}
            for entry, part in enumerate(self.parts)
            if entry not in listed and (risk := self._risk(entry, days)) >= WATCHED_RISK
        ]
        return sorted(rows, key=lambda row: -row["risk"])

    def spares(
        self, number: int, timeline: Timeline, work: list[Work]
    ) -> list[dict[str, Any]] | None:
        """A kind's pool on the first evening and on each that is eventful; None if unlimited."""
        if np.isnan((mornings := timeline.spares[:, number])[0]):
            return None
        days = [each.day for each in work if self.parts[each.entry].number == number]
        fitted = np.bincount(np.array(days, int), minlength=len(mornings))
        evenings = mornings.astype(int) - fitted
        back = np.append(0, mornings[1:] - evenings[:-1])
        return [
            {"date": self._date(day), "back": int(back[day]), "fitted": int(fitted[day])}
            | {"on_shelf": max(net, 0), "on_lease": max(-net, 0)}
            for day, net in enumerate(evenings.tolist())
            if not day or back[day] or fitted[day]
        ]

    def _risk(self, entry: int, day: int) -> float:
        return 1.0 if self.parts[entry].has_failed else self.futures.risk(entry, day)

    def _date(self, day: int) -> str:
        return (self.today + dt.timedelta(day)).isoformat()

    def _next_slot(self, work: Work) -> int:
        """For an aircraft that has none, the end of the plan stands in."""
        tail = self.parts[work.entry].tail
        day = int(self.costing.calendar.next_slot(tail, np.array(work.day + 1)))
        return day if day < NEVER else self.costing.scenario.days

    def _reason(self, work: Work, next_slot: int, risk: float) -> tuple[float | None, str]:
        part, costing = self.parts[work.entry], self.costing
        waiting, cause, is_full = None, "failure", False
        if work.slot != ON_FAILURE and work.day < costing.days:
            waiting, cause, is_full = self._waiting(work)
        has_slots = costing.calendar.slots[part.tail].any()
        by = f"by its slot on {self._date(next_slot)}" if has_slots else "and it has no slot"
        if part.has_failed:
            why = "it has failed" if part.row.failed_days is not None else "past its life limit"
        elif work.slot == ON_FAILURE:
            why = "it will probably fail first"
        elif costing.booked[work.entry] == work.day:
            why = "already booked"
        elif work.day >= costing.days:
            why = "a likely date, which newer forecasts will move"
        elif self._risk(work.entry, work.day) >= 0.5:
            # A repair that cannot wait is done whatever the plan says, so it has no such cost.
            waiting, why = waiting or None, "it has probably failed by then"
        elif part.is_oldest:
            why = "older than any record"
        elif part.days_to_limit < next_slot:
            why = f"its life limit is on {self._date(part.days_to_limit)}"
        elif waiting is not None and waiting < 0:
            why = "due, though waiting would cost no more"
        elif is_full and risk < WATCHED_RISK and cause != "visit":
            why = f"its slot on {self._date(next_slot)} is full"
        elif cause == "spares":
            why = "waiting would mean more leasing" if work.leases else "a spare is free that day"
        elif work.sharing > 1 and (cause == "visit" or risk < 0.01):
            why = "it shares the visit"
        elif cause == "visit":
            why = "waiting would take a dearer visit"
        elif part.row.forecast is None and risk < WATCHED_RISK:
            why = "at its age, the risk outweighs its use"
        else:
            why = f"{percent(risk)} risk {by}"
        return waiting, why

    def _waiting(self, work: Work) -> tuple[float, str, bool]:
        """The cost of the next own slot with room, its main cause, and whether one was full."""
        costing, entry = self.costing, work.entry
        held, places = costing.take_back(entry), costing.calendar.places(entry, costing.days)
        later = [each for each in places if not each.generic and each.day > work.day]
        free = next((each for each in later if costing.calendar.has_room(entry, each)), None)
        booked, costing.booked[entry] = costing.booked[entry], -1
        costs = costing.costs(entry, [Place(work.day, work.slot == "generic"), free])
        costing.booked[entry] = booked
        costing.give(entry, held)
        extra = costs[:, 1] - costs[:, 0]
        # Risk is the reason that a reader expects, so it is named unless another far outweighs it.
        cause = CAUSES[(extra * [4, 1, 1, 0]).argmax()]
        return float(extra.sum()), cause, bool(later) and free != later[0]
