"""What the network is told about the aircraft whose turn it is.

Each function writes from `row[at]` on, and returns where it stopped.
"""

import numpy as np

from agents.encoders.fleet.ranking import slot_wait
from agents.encoders.fleet.summary import Summary
from fleet_env.fleet.state import NONE, Record
from fleet_env.runtime.compilation import kernel

LEADING_PARTS = 2  # described in full
LATER_SLOTS = 3
RIVALS = 3
RETURNS = 3
OUTLOOK_DAYS = (3, 7, 12, 17, 22, 27, 33)
NEAR_DAYS, MONTH = 10.0, 30.0


@kernel
def describe(summary: Summary, index: int, seen: np.ndarray, tail: int, row: np.ndarray) -> int:
    at = _parts(summary, index, seen, tail, row, 0)
    at = _slots(summary, index, seen, tail, row, at)
    if summary.rules[0].slots_shared:
        at = _slot_rivals(summary, index, seen, tail, row, at)
    if summary.rules[0].watch_spares:
        at = _spares(summary, index, seen, tail, row, at)
        at = _spare_rivals(summary, index, seen, tail, row, at)
    return at


@kernel
def _put(row: np.ndarray, at: int, value: float) -> int:
    row[at] = value
    return at + 1


@kernel
def _soft(value: float) -> float:
    """Like tanh, and far quicker."""
    return value / np.sqrt(1 + value * value)


@kernel
def _days(row: np.ndarray, at: int, days: float) -> int:
    """A span of time on a coarse scale and on a fine one."""
    at = _put(row, at, min(days / MONTH, 3) - 1)
    return _put(row, at, 2 / (1 + max(days, 0) / 2))


@kernel
def _working_rul(summary: Summary, index: int, tail: int, nth: int) -> float:
    rules, rank = summary.rules[0], summary.aircraft[index, tail].failed + nth
    if rank >= rules.components:
        return rules.horizon
    return min(summary.fails_in[index, tail, rank], rules.horizon)


@kernel
def _parts(
    summary: Summary, index: int, seen: np.ndarray, tail: int, row: np.ndarray, at: int
) -> int:
    rules, aircraft = summary.rules[0], summary.aircraft[index, tail]
    for nth in range(rules.components):
        rul, rank = _working_rul(summary, index, tail, nth), aircraft.failed + nth
        at = _put(row, at, 2 * (1 - rul / rules.horizon))
        known = rank < aircraft.unbooked
        part = tail * rules.components + summary.order[index, tail, rank if known else 0]
        at = _put(row, at, known * (2 * seen[rules.at_age + part] - 1))
        if nth >= LEADING_PARTS:
            continue
        at = _days(row, at, rul)
        at = _put(
            row, at, known * (rul - seen[rules.at_rul_low + part] * rules.horizon) / NEAR_DAYS
        )
        # Each average against the one before it, as they would otherwise be nearly the same.
        shorter = seen[rules.at_rul + part] * rules.horizon
        for which, average in enumerate(summary.averages[index, part]):
            step = (average - shorter) * np.sqrt(summary.memory_rates[which])
            at = _put(row, at, known * 4 * _soft(step / 3))
            shorter = average
        if len(summary.memory_rates):
            at = _put(row, at, known * 2 * _soft(summary.jitter[index, part] - 1.5))
    if len(summary.options) > rules.components + 1:  # failed parts stay in place
        for count in range(rules.redundancy + 1):
            at = _put(row, at, aircraft.failed > count)
        at = _days(row, at, aircraft.slack)
    return at


@kernel
def _slots(
    summary: Summary, index: int, seen: np.ndarray, tail: int, row: np.ndarray, at: int
) -> int:
    rules, aircraft = summary.rules[0], summary.aircraft[index, tail]
    at = _put(row, at, 2 * (aircraft.own_room > 0) - 1)
    for nth in range(LATER_SLOTS):
        wait = slot_wait(rules, seen, tail, aircraft.later + nth)
        at = _put(row, at, 2 * wait / rules.known_days - 1)
        known = wait < rules.known_days
        for days in (aircraft.slack, _working_rul(summary, index, tail, 0)):
            at = _put(row, at, _soft((days - wait + 0.5) / 2) if known else -1)
        at = _put(
            row, at, _soft((_working_rul(summary, index, tail, 0) - wait) / (2 * NEAR_DAYS)) * 2
        )
    return at


@kernel
def _slot_rivals(
    summary: Summary, index: int, seen: np.ndarray, tail: int, row: np.ndarray, at: int
) -> int:
    """How badly another aircraft needs the day of this slot, and those of the next two.

    Rivals with no earlier slot left are shown apart from those that could still make way.
    """
    rules, fleet, own = summary.rules[0], summary.fleets[index], summary.aircraft[index, tail]
    for nth in range(3):
        wait = slot_wait(rules, seen, tail, own.later + nth - 1) if nth else rules.notice_days
        bound, free = 0.0, 0.0
        for place in range(0 if nth else fleet.served, fleet.queued):
            other = summary.queue[index, place]
            rival = summary.aircraft[index, other]
            if other == tail or rival.slack >= rules.horizon or wait >= rules.known_days:
                continue
            column = rival.later if nth or rival.closing == NONE else rival.closing
            while slot_wait(rules, seen, other, column) < wait:
                column += 1
            if slot_wait(rules, seen, other, column) == wait:
                margin = rival.slack - slot_wait(rules, seen, other, column + 1)
                need = min(2 * (1 - margin / MONTH), 3)
                if column <= rival.later:
                    bound = max(bound, need)
                elif rival.slack > wait + NEAR_DAYS:  # or it will have been served by then
                    free = max(free, need)
        at = _put(row, at, bound)
        if nth:
            at = _put(row, at, free)
    return at


@kernel
def _supply(summary: Summary, index: int, days: float) -> float:
    return summary.supply[index, min(max(int(days), 0), summary.supply.shape[1] - 1)]


@kernel
def _spares(
    summary: Summary, index: int, seen: np.ndarray, tail: int, row: np.ndarray, at: int
) -> int:
    rules, fleet, supply = summary.rules[0], summary.fleets[index], summary.supply[index]
    aircraft = summary.aircraft[index, tail]
    for count in range(3):
        at = _put(row, at, fleet.shelf > count)
    at = _put(row, at, 2 * _soft(fleet.leased / 2))
    day = 0
    for count in range(RETURNS):
        while day < len(supply) and supply[day] - supply[0] <= count:
            day += 1
        at = _put(row, at, 2 * (1 - day / len(supply)))
        if not count:
            at = _put(row, at, _soft((aircraft.slack - day + 0.5) / 2))
            at = _put(row, at, _soft((_working_rul(summary, index, tail, 0) - day + 0.5) / 2))
    for nth in range(LATER_SLOTS):
        wait = slot_wait(rules, seen, tail, aircraft.later + nth)
        # A unit that comes back that morning can be fitted even while others are on lease.
        at = _put(
            row, at, _supply(summary, index, wait) > min(0, _supply(summary, index, wait - 1))
        )
        at = _put(row, at, _balance(summary, index, tail, wait + NEAR_DAYS))
    at = _put(row, at, _balance(summary, index, tail, aircraft.slack))
    for days in OUTLOOK_DAYS:
        at = _put(row, at, _balance(summary, index, tail, days))
    return at


@kernel
def _balance(summary: Summary, index: int, tail: int, days: float) -> float:
    """The spares that there will be in so many days, less one for each rival due by then."""
    spares = _supply(summary, index, days)
    for other in summary.queue[index, : summary.fleets[index].queued]:
        if other != tail:
            spares -= min(max((days - summary.aircraft[index, other].slack) / 4 + 0.5, 0), 1)
    return 2 * _soft((spares - 0.5) / 2)


@kernel
def _spare_rivals(
    summary: Summary, index: int, seen: np.ndarray, tail: int, row: np.ndarray, at: int
) -> int:
    """The other aircraft that must have a spare soonest."""
    rules, fleet = summary.rules[0], summary.fleets[index]
    last = (-np.inf, NONE)
    for _ in range(RIVALS):
        best = (rules.horizon, NONE)
        for place in range(fleet.queued):
            other = summary.queue[index, place]
            key = (summary.aircraft[index, other].slack, place)
            if other != tail and last < key < best:
                best = key
        last, start = best, at
        other = summary.queue[index, max(best[1], 0)]
        rival = summary.aircraft[index, other]
        at = _put(row, at, 1)
        at = _put(row, at, 2 * (1 - rival.slack / MONTH))
        at = _put(row, at, rival.failed >= rules.redundancy)
        at = _put(row, at, rival.closing != NONE and best[1] >= fleet.served)
        at = _rival_slots(rules, rival, seen, other, row, at)
        if best[1] == NONE:
            for blank in range(start, at):
                row[blank] = 0
    return at


@kernel
def _rival_slots(
    rules: Record, rival: Record, seen: np.ndarray, tail: int, row: np.ndarray, at: int
) -> int:
    """Its first own slot, and its last one that is in time."""
    column = rival.later
    at = _put(row, at, 2 * (1 - slot_wait(rules, seen, tail, column) / rules.known_days))
    at = _put(row, at, _soft((rival.margin + 0.5) / 2))
    while slot_wait(rules, seen, tail, column + 1) <= min(rival.slack, rules.known_days - 1):
        column += 1
    return _put(row, at, 2 * (1 - slot_wait(rules, seen, tail, column) / rules.known_days))
