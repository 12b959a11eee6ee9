"""The shaped reward, which moves each cost to the answer that brought it about.

It is the fall in `position`, so over an episode it adds up to minus the cost and terms that a
policy can hardly change. It reads the true lives, which no observation shows.
"""

import numpy as np

from fleet_env.decisions.questions import View
from fleet_env.decisions.ranking import room_in_closing_slot
from fleet_env.decisions.summary import of_kind
from fleet_env.fleet.bookings import day_entry, room
from fleet_env.fleet.state import LEAVE, NO_LIMIT, NO_SLOT, NONE, REPLACE_TODAY, Record, State
from fleet_env.fleet.world import World
from fleet_env.runtime.compilation import kernel

# An aircraft's cost in store, which holds until the day changes or it is given work.
STORED = np.dtype(
    [("cost", "f8"), ("valid_on", "i4"), ("is_open", "?"), ("was_open", "?")], align=True
)


@kernel
def position(
    world: World, state: State, view: View, index: int, seen: np.ndarray, stored: np.ndarray
) -> float:
    """The cost so far, with life priced as it is wasted, and the cost in store."""
    total = state.fleets[index].cost
    for number, pool in enumerate(state.pools[index]):
        lives = pool.unused_life / view.constants[number, 0].banked_life
        total += world.kinds[number].replacement_cost * (lives - pool.replacements)
        if view.summary.rules[number, 0].watch_spares:
            total += _leases_in_store(world, state, view, index, number)
    summary, asking = of_kind(view.summary, 0), view.summary.fleets[index]
    for place in range(asking.served - (asking.tail != NONE), asking.queued):
        tail = summary.queue[index, place]
        if place < asking.served:
            stored[tail].is_open = not asking.generic
        else:
            stored[tail].is_open = room_in_closing_slot(summary, index, seen, tail) > 0
    today = state.fleets[index].today
    for tail, own in enumerate(stored):
        if own.valid_on != today or own.was_open != own.is_open:
            own.cost = _in_store(world, state, view, index, tail, own.is_open)
        own.valid_on, own.was_open, own.is_open = today, own.is_open, False
        total += own.cost
    return total


@kernel
def _in_store(
    world: World, state: State, view: View, index: int, tail: int, is_open: bool
) -> float:
    """What an aircraft would cost if each part went on its planned day, or else in the next slot.

    `is_open` says that the slot which closes today can still be had.
    """
    rules, today, slots = world.rules[0], state.fleets[index].today, state.slots[index, tail]
    parts, actions = state.parts[index, tail], view.summary.actions[index, tail]
    next_slot = today + rules.notice_days + (not is_open)
    for slot in slots:
        if slot.day >= next_slot:
            next_slot = slot.day if slot.day < NO_SLOT // 2 else next_slot
            break
    cost, trouble, due, own, generic = 0.0, 0.0, 0.0, False, False
    for number in range(len(world.kinds)):
        kind, constants = world.kinds[number], view.constants[number, tail]
        waste, failures, left_failed, oldest, most_waste = 0, 0, 0, 0, constants.most_waste
        for position in range(np.uint64(kind.first), np.uint64(kind.stop)):
            part = parts[position]
            day, age = part.booked_on, today - part.installed_on
            if actions[position] != LEAVE:
                day = today if actions[position] == REPLACE_TODAY else today + rules.notice_days
            is_planned = day != NONE
            day = day if is_planned else next_slot
            left = part.fails_on + 1 - day  # below 0 for the days that it stays failed
            left = max(left, 0) if kind.replace_on_failure else left
            if is_planned:
                has_slot = actions[position] != REPLACE_TODAY
                has_slot = has_slot or room(rules, slots[0], state.schedule[index], today) > 0
                own, generic = own or has_slot, generic or not has_slot
                waste, failures = waste + left, failures + (part.fails_on < day)
            else:
                # A new part's life is charged as it ages, so that it weighs on no single answer.
                waste, oldest = waste + min(left, age, most_waste), max(oldest, age)
                left_failed += part.fails_on < day
        # The next visit is likewise charged as the shortest-lived kind ages, or as another's
        # need comes nearer than that.
        if constants.can_wait:
            days_left = _needs_work_on(kind, parts, actions) - today
            due = max(due, 1 - days_left / constants.visit_days)
        else:
            due = max(due, oldest / constants.mean_life)
        cost += constants.day_price * waste + kind.failed_extra_cost * failures
        if left_failed and kind.replace_on_failure:
            trouble += left_failed * (kind.failed_extra_cost + rules.unscheduled_visit_cost)
        elif left_failed:
            # All but one of the redundant parts may stay failed for good, and then cost nothing.
            cost += kind.failed_extra_cost * max(0, left_failed - max(0, kind.redundancy - 1))
            trouble += rules.aog_day_cost * _days_grounded(kind, parts, actions, today, next_slot)
    cost += rules.own_slot_cost * (own + min(due, 1)) + rules.generic_slot_cost * generic
    return cost + (min(trouble, rules.generic_slot_cost) if rules.generic_aircraft else trouble)


@kernel
def _needs_work_on(kind: Record, parts: np.ndarray, actions: np.ndarray) -> int:
    """The day on which a kind's unplanned parts will have used up its redundancy."""
    first, tolerated = NO_LIMIT, 0 if kind.replace_on_failure else kind.redundancy - 1
    for position in range(kind.first, kind.stop):
        part = parts[position]
        is_left = part.booked_on == NONE and actions[position] == LEAVE
        if is_left and part.fails_on < first:
            failed = _failed_by(kind, parts, actions, part.fails_on) if tolerated > 0 else 1
            first = part.fails_on if failed > tolerated else first
    return first


@kernel
def _failed_by(kind: Record, parts: np.ndarray, actions: np.ndarray, day: int) -> int:
    failed = 0
    for position in range(kind.first, kind.stop):
        part = parts[position]
        failed += part.booked_on == NONE and actions[position] == LEAVE and part.fails_on <= day
    return failed


@kernel
def _days_grounded(
    kind: Record, parts: np.ndarray, actions: np.ndarray, today: int, until: int
) -> int:
    first = until + 1
    for position in range(kind.first, kind.stop):
        part = parts[position]
        if part.fails_on < until and part.booked_on == NONE and actions[position] == LEAVE:
            failed = _failed_by(kind, parts, actions, part.fails_on)
            if failed >= kind.redundancy:
                grace = kind.grace_days if failed == kind.redundancy else 0
                first = min(first, part.fails_on + 1 + grace)
    return until + 1 - max(first, today + 1)


@kernel
def _leases_in_store(world: World, state: State, view: View, index: int, number: int) -> float:
    """New leases for the planned work, and the rent until repaired units end them all."""
    kind, pool = world.kinds[number], state.pools[index, number]
    planned = view.summary.spares[number, index].claimed
    has_bookings = world.rules[0].notice_days > 0 or view.summary.rules[0, 0].starts_booked > 0
    for parts in state.parts[index, : state.parts.shape[1] * has_bookings]:
        for position in range(kind.first, kind.stop):
            planned += parts[position].booked_on != NONE
    short, days = planned + pool.leased - pool.stock, 0
    for ahead in range(1, kind.repair_days + 1):
        if short <= 0:
            break
        days += short
        short -= day_entry(state.returns[index, number], state.fleets[index].today + ahead)
    return kind.lease_cost * max(0, planned - pool.stock) + kind.lease_day_cost * days
