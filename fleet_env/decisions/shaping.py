"""The shaped reward, which moves each cost to the answer that brought it about.

It is the fall in `position`, so over an episode it adds up to minus the cost and terms that a
policy can hardly change. It reads the true lives, which no observation shows.
"""

import numpy as np

from fleet_env.decisions.questions import View
from fleet_env.decisions.ranking import room_in_closing_slot
from fleet_env.decisions.summary import of_kind
from fleet_env.fleet.bookings import day_entry, room
from fleet_env.fleet.state import LEAVE, NO_SLOT, NONE, REPLACE_TODAY, Record, State
from fleet_env.fleet.world import World
from fleet_env.runtime.compilation import kernel


@kernel
def position(world: World, state: State, view: View, index: int, seen: np.ndarray) -> float:
    """The cost so far, with life priced as it is wasted, and the cost in store."""
    total = state.fleets[index].cost
    for number, pool in enumerate(state.pools[index]):
        lives = pool.unused_life / view.constants[number, 0].banked_life
        total += world.kinds[number].replacement_cost * (lives - pool.replacements)
        if view.summary.rules[number, 0].watch_spares:
            total += _leases_in_store(world, state, index, number, view.summary.actions[index])
    for tail in range(state.parts.shape[1]):
        total += _in_store(world, state, view, index, tail, False)
    summary, asking = of_kind(view.summary, 0), view.summary.fleets[index]
    for place in range(asking.served - (asking.tail != NONE), asking.queued):
        tail = summary.queue[index, place]
        if place < asking.served:
            is_open = not asking.generic
        else:
            is_open = room_in_closing_slot(summary, index, seen, tail) > 0
        if is_open:
            total += _in_store(world, state, view, index, tail, True)
            total -= _in_store(world, state, view, index, tail, False)
    return total


@kernel
def life_spared(world: World, state: State, view: View, index: int) -> float:
    """The price of the life that was not used up yesterday, as failed parts stayed in place."""
    price, yesterday = 0.0, state.fleets[index].today - 1
    for number, kind in enumerate(world.kinds):
        for tail in range(0 if kind.replace_on_failure else state.parts.shape[1]):
            failed = 0
            for part in state.parts[index, tail, kind.first : kind.stop]:
                failed += part.fails_on < yesterday
            if failed:
                price += failed * kind.replacement_cost / view.constants[number, tail].mean_life
    return price


@kernel
def _in_store(
    world: World, state: State, view: View, index: int, tail: int, is_open: bool
) -> float:
    """What an aircraft would cost if each part went on its planned day, or else in the next slot.

    `is_open` says that the slot which closes today can still be had.
    """
    rules, today, slots = world.rules[0], state.fleets[index].today, state.slots[index, tail]
    next_slot, shortest = today + rules.notice_days + (not is_open), np.inf
    for slot in slots:
        if next_slot <= slot.day < NO_SLOT // 2:
            next_slot = slot.day
            break
    for constants in view.constants[:, tail]:
        shortest = min(shortest, constants.mean_life)
    cost, trouble, due, own, generic = 0.0, 0.0, 0.0, False, False
    for number, kind in enumerate(world.kinds):
        parts = state.parts[index, tail, kind.first : kind.stop]
        actions = view.summary.actions[index, tail, kind.first : kind.stop]
        life, waste, failures, left_failed, oldest = (
            view.constants[number, tail].mean_life,
            0,
            0,
            0,
            0,
        )
        for position, part in enumerate(parts):
            day, age = part.booked_on, today - part.installed_on
            if actions[position] != LEAVE:
                day = today if actions[position] == REPLACE_TODAY else today + rules.notice_days
            is_planned = day != NONE
            day = day if is_planned else next_slot
            left = max(part.fails_on + 1, today) - day
            left = max(left, 0) if kind.replace_on_failure else left
            if is_planned:
                has_slot = actions[position] != REPLACE_TODAY
                has_slot = has_slot or room(rules, slots[0], state.schedule[index], today) > 0
                own, generic = own or has_slot, generic or not has_slot
                waste, failures = waste + left, failures + (part.fails_on < day)
            else:
                # A new part's life is charged as it ages, so that it weighs on no single answer.
                waste, oldest = waste + min(left, age), max(oldest, age)
                left_failed += part.fails_on < day
        # The next visit is likewise charged as the first part to need it ages.
        due = max(due, (oldest - (life - shortest)) / shortest)
        cost += kind.replacement_cost * waste / life + kind.failed_extra_cost * failures
        if left_failed and kind.replace_on_failure:
            trouble += left_failed * (kind.failed_extra_cost + rules.unscheduled_visit_cost)
        elif left_failed:
            # All but one of the redundant parts may stay failed for good, and then cost nothing.
            cost += kind.failed_extra_cost * max(0, left_failed - max(0, kind.redundancy - 1))
            trouble += rules.aog_day_cost * _days_grounded(kind, parts, actions, today, next_slot)
    cost += rules.own_slot_cost * (own + min(due, 1)) + rules.generic_slot_cost * generic
    return cost + (min(trouble, rules.generic_slot_cost) if rules.generic_aircraft else trouble)


@kernel
def _days_grounded(
    kind: Record, parts: np.ndarray, actions: np.ndarray, today: int, until: int
) -> int:
    first = until + 1
    for position, part in enumerate(parts):
        if part.fails_on < until and part.booked_on == NONE and actions[position] == LEAVE:
            failed = 0
            for at, other in enumerate(parts):
                is_left = other.booked_on == NONE and actions[at] == LEAVE
                failed += is_left and other.fails_on <= part.fails_on
            if failed >= kind.redundancy:
                grace = kind.grace_days if failed == kind.redundancy else 0
                first = min(first, part.fails_on + 1 + grace)
    return until + 1 - max(first, today + 1)


@kernel
def _leases_in_store(
    world: World, state: State, index: int, number: int, actions: np.ndarray
) -> float:
    """New leases for the planned work, and the rent until repaired units end them all."""
    kind, pool, planned = world.kinds[number], state.pools[index, number], 0
    for tail in range(len(actions)):
        for position in range(kind.first, kind.stop):
            planned += actions[tail, position] != LEAVE
            if world.rules[0].notice_days:
                planned += state.parts[index, tail, position].booked_on != NONE
    short, days = planned + pool.leased - pool.stock, 0
    for ahead in range(1, kind.repair_days + 1):
        if short <= 0:
            break
        days += short
        short -= day_entry(state.returns[index, number], state.fleets[index].today + ahead)
    return kind.lease_cost * max(0, planned - pool.stock) + kind.lease_day_cost * days
