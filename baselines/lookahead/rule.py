"""The base policy: replace a part in the last slot that it can be trusted to reach.

It reads a `State`, but only what an observation shows, so it acts alike in the real fleet and in an
imagined one. Where there is redundancy it leaves all but the last spare place failed.
"""

import numpy as np

from fleet_env.fleet.bookings import is_known, room
from fleet_env.fleet.state import LEAVE, NONE, REPLACE_TODAY, Record, State
from fleet_env.fleet.world import World
from fleet_env.runtime.compilation import kernel


@kernel
def trusted_days(rul: float, low: float, horizon: float, caution: float) -> float:
    """`caution` 1 is the forecast's 5% quantile."""
    return np.inf if rul >= horizon else max(0.0, rul - caution * (rul - low))


@kernel
def tolerated(rules: Record) -> int:
    """How many of an aircraft's parts may stay failed for good."""
    return 0 if rules.replace_on_failure else max(0, rules.redundancy - 1)


@kernel
def closing_slot(rules: Record, state: State, tail: int) -> int:
    """The column of the aircraft's slot that can be booked today for the last time, or NONE."""
    closing = state.fleets[0].today + rules.notice_days
    for column, slot in enumerate(state.slots[0, tail]):
        if slot.day >= closing:
            has_room = (
                slot.day == closing
                and room(rules, slot, state.schedule[0], state.fleets[0].today) > 0
            )
            return column if has_room else NONE
    return NONE


@kernel
def next_chance(rules: Record, state: State, tail: int, column: int) -> int:
    """Days to the aircraft's first slot with room after that column's."""
    today = state.fleets[0].today
    for slot in state.slots[0, tail, column + 1 :]:
        if is_known(rules, slot, today) and room(rules, slot, state.schedule[0], today) > 0:
            return slot.day - today
    return rules.known_days


@kernel
def follow_rule(
    world: World, state: State, tail: int, column: int, trusted: np.ndarray, action: np.ndarray
) -> None:
    """Fill one aircraft's `action`. `column` is its closing slot, and `trusted` is by part."""
    rules, fleet, parts = world.rules[0], state.fleets[0], state.parts[0, tail]
    kind = world.kinds[0]
    # Where a failure takes a unit anyway, waiting for the shelf would not save the lease.
    units = len(parts) if kind.replace_on_failure else state.pools[0, 0].stock
    if column != NONE and units > 0:
        wait, doomed = next_chance(rules, state, tail, column), 0
        for position, part in enumerate(parts):
            doomed += part.booked_on == NONE and trusted[position] < wait
        free = room(rules, state.slots[0, tail, column], state.schedule[0], fleet.today)
        for _ in range(min(doomed - tolerated(kind), free, units)):
            action[_most_urgent(parts, fleet.today, trusted, wait, action)] = 1 + column
    if not kind.replace_on_failure and (column != NONE or rules.generic_aircraft):
        for _ in range(must_replace(kind, parts, fleet.today, action)):
            position = _most_urgent(parts, fleet.today, trusted, 0, action)
            action[position] = REPLACE_TODAY if rules.generic_aircraft else 1 + column


@kernel
def _most_urgent(
    parts: np.ndarray, today: int, trusted: np.ndarray, wait: int, action: np.ndarray
) -> int:
    """A working part that will not last `wait` days, since that is cheaper; else a failed one."""
    chosen, least = 0, np.inf
    for position, part in enumerate(parts):
        failed = part.fails_on < today
        rank = wait + part.fails_on - today + 2**30 if failed else trusted[position]
        unserved = part.booked_on == NONE and action[position] == LEAVE
        if unserved and (failed or rank < wait) and rank < least:
            chosen, least = position, rank
    return chosen


@kernel
def must_replace(rules: Record, parts: np.ndarray, today: int, action: np.ndarray) -> int:
    """How many failed parts must go for the aircraft not to be grounded tomorrow."""
    failed = too_long = 0
    for position, part in enumerate(parts):
        if part.fails_on < today and part.booked_on == NONE and action[position] == LEAVE:
            failed += 1
            too_long += part.fails_on + rules.grace_days <= today
    return max(failed - rules.redundancy, too_long - max(0, rules.redundancy - 1))


@kernel
def rank(values: np.ndarray, order: np.ndarray) -> None:
    """Fill `order` with the places of `values`, least first."""
    for index, value in enumerate(values):
        place = index
        while place and values[order[place - 1]] > value:
            order[place] = order[place - 1]
            place -= 1
        order[place] = index
