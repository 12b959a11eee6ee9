"""Features of an aircraft's coming slots, its rivals and the spares, for any network.

A `put` function writes from `row[at]` on, and returns where it stopped.
"""

import numpy as np

from fleet_env.decisions.ranking import slot_wait
from fleet_env.decisions.summary import Summary
from fleet_env.fleet.state import NONE, Record
from fleet_env.runtime.compilation import kernel

LATER_SLOTS = 3
RIVALS = 3
RETURNS = 3
OUTLOOK_DAYS = (3, 7, 12, 17, 22, 27, 33)
NEAR_DAYS, MONTH = 10.0, 30.0


@kernel
def put(row: np.ndarray, at: int, value: float) -> int:
    row[np.uint64(at)] = value
    return at + 1


@kernel
def soft(value: float) -> float:
    """Like tanh, and far quicker."""
    return value / np.sqrt(1 + value * value)


@kernel
def put_days(row: np.ndarray, at: int, days: float) -> int:
    """A span of time on a coarse scale and on a fine one."""
    at = put(row, at, min(days / MONTH, 3) - 1)
    return put(row, at, 2 / (1 + max(days, 0) / 2))


@kernel
def working_rul(summary: Summary, index: int, tail: int, nth: int) -> float:
    rules, rank = summary.rules[0], summary.aircraft[index, tail].failed + nth
    if rank >= rules.components:
        return rules.horizon
    return min(summary.fails_in[index, tail, rank], rules.horizon)


@kernel
def put_trend(
    summary: Summary, index: int, seen: np.ndarray, part: int, known: bool, row: np.ndarray, at: int
) -> int:
    """How a part's forecast has been moving, or zeros if it is not `known`."""
    rules = summary.rules[0]
    # Each average against the one before it, as they would otherwise be nearly the same.
    shorter = seen[rules.at_rul + part] * rules.horizon
    for which, average in enumerate(summary.averages[index, part]):
        step = (average - shorter) * np.sqrt(summary.memory_rates[which])
        at = put(row, at, known * 4 * soft(step / 3))
        shorter = average
    if len(summary.memory_rates):
        at = put(row, at, known * 2 * soft(summary.jitter[index, part] - 1.5))
    return at


@kernel
def put_slots(
    summary: Summary, index: int, seen: np.ndarray, tail: int, row: np.ndarray, at: int
) -> int:
    rules, aircraft = summary.rules[0], summary.aircraft[index, tail]
    at = put(row, at, 2 * (aircraft.own_room > 0) - 1)
    for nth in range(LATER_SLOTS):
        wait = slot_wait(rules, seen, tail, aircraft.later + nth)
        at = put(row, at, 2 * wait / rules.known_days - 1)
        known = wait < rules.known_days
        for days in (aircraft.slack, working_rul(summary, index, tail, 0)):
            at = put(row, at, soft((days - wait + 0.5) / 2) if known else -1)
        at = put(row, at, soft((working_rul(summary, index, tail, 0) - wait) / (2 * NEAR_DAYS)) * 2)
    return at


@kernel
def put_slot_rivals(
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
        at = put(row, at, bound)
        if nth:
            at = put(row, at, free)
    return at


@kernel
def _supply(summary: Summary, index: int, days: float) -> float:
    return summary.supply[
        index, np.uint64(min(max(int(days), 0), summary.rules[0].repair_days - 1))
    ]


@kernel
def put_spares(
    summary: Summary, index: int, seen: np.ndarray, tail: int, row: np.ndarray, at: int
) -> int:
    rules, spares, aircraft = summary.rules[0], summary.spares[index], summary.aircraft[index, tail]
    supply = summary.supply[index, : rules.repair_days]
    for count in range(3):
        at = put(row, at, spares.shelf > count)
    at = put(row, at, 2 * soft(spares.leased / 2))
    day = 0
    for count in range(RETURNS):
        while day < len(supply) and supply[day] - supply[0] <= count:
            day += 1
        at = put(row, at, 2 * (1 - day / len(supply)))
        if not count:
            at = put(row, at, soft((aircraft.slack - day + 0.5) / 2))
            at = put(row, at, soft((working_rul(summary, index, tail, 0) - day + 0.5) / 2))
    for nth in range(LATER_SLOTS):
        wait = slot_wait(rules, seen, tail, aircraft.later + nth)
        # A unit that comes back that morning can be fitted even while others are on lease.
        at = put(row, at, _supply(summary, index, wait) > min(0, _supply(summary, index, wait - 1)))
        at = put(row, at, _balance(summary, index, tail, wait + NEAR_DAYS))
    at = put(row, at, _balance(summary, index, tail, aircraft.slack))
    for days in OUTLOOK_DAYS:
        at = put(row, at, _balance(summary, index, tail, days))
    return at


@kernel
def _balance(summary: Summary, index: int, tail: int, days: float) -> float:
    """The spares that there will be in so many days, less one for each rival due by then."""
    spares, aircraft = _supply(summary, index, days), summary.aircraft[index]
    for other in summary.queue[index, : summary.fleets[index].queued]:
        if other != tail:
            spares -= min(max((days - aircraft[np.uint64(other)].slack) / 4 + 0.5, 0), 1)
    return 2 * soft((spares - 0.5) / 2)


@kernel
def put_spare_rivals(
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
        at = put(row, at, 1)
        at = put(row, at, 2 * (1 - rival.slack / MONTH))
        at = put(row, at, rival.failed >= rules.redundancy)
        at = put(row, at, rival.closing != NONE and best[1] >= fleet.served)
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
    at = put(row, at, 2 * (1 - slot_wait(rules, seen, tail, column) / rules.known_days))
    at = put(row, at, soft((rival.margin + 0.5) / 2))
    while slot_wait(rules, seen, tail, column + 1) <= min(rival.slack, rules.known_days - 1):
        column += 1
    return put(row, at, 2 * (1 - slot_wait(rules, seen, tail, column) / rules.known_days))
