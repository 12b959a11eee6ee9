"""The shaped reward, which moves each cost to the answer that brought it about.

It is the fall in `position`, so over an episode it adds up to minus the cost and terms that a
policy can hardly change. It reads the true lives, which no observation shows.
"""

import numpy as np

from fleet_env.decisions.questions import View
from fleet_env.decisions.ranking import room_in_closing_slot
from fleet_env.fleet.bookings import day_entry, room
from fleet_env.fleet.state import LEAVE, NONE, REPLACE_TODAY, Record, State, World
from fleet_env.runtime.compilation import kernel


@kernel
def position(
    world: World, state: State, view: View, index: int, seen: np.ndarray, idle_days: int
) -> float:
    """In replacements: the cost so far, with life priced as it is wasted, and the cost in store."""
    rules, fleet, constants = world.rules[0], state.fleets[index], view.constants[0]
    wasted = fleet.wasted_life + fleet.replacements_unfailed - idle_days
    total = fleet.cost + rules.replacement_cost * (
        wasted / constants.mean_life - fleet.replacements
    )
    for tail in range(state.parts.shape[1]):
        total += _in_store(world, state, view, index, tail, False)
    summary, asking = view.summary, view.summary.fleets[index]
    for place in range(asking.served - (asking.tail != NONE), asking.queued):
        tail = summary.queue[index, place]
        if place < asking.served:
            is_open = not asking.generic
        else:
            is_open = room_in_closing_slot(summary, index, seen, tail) > 0
        if is_open:
            total += _in_store(world, state, view, index, tail, True)
            total -= _in_store(world, state, view, index, tail, False)
    if summary.rules[0].watch_spares:
        total += _leases_in_store(rules, state, index, summary.actions[index])
    return total / constants.unit


@kernel
def _in_store(
    world: World, state: State, view: View, index: int, tail: int, is_open: bool
) -> float:
    """What an aircraft would cost if each part went on its planned day, or else in the next slot.

    `is_open` says that the slot which closes today can still be had.
    """
    rules, today, parts = world.rules[0], state.fleets[index].today, state.parts[index, tail]
    actions, slots = view.summary.actions[index, tail], state.slots[index, tail]
    life, next_slot = view.constants[0].mean_life, today + rules.notice_days + (not is_open)
    for slot in slots:
        if slot.day >= next_slot:
            next_slot = slot.day
            break
    waste, failures, left_failed, oldest, own, generic = 0, 0, 0, 0, False, False
    for position, part in enumerate(parts):
        day, age = part.booked_on, today - part.installed_on
        if actions[position] != LEAVE:
            day = today if actions[position] == REPLACE_TODAY else today + rules.notice_days
        is_planned = day != NONE
        day = day if is_planned else next_slot
        left = max(part.fails_on + 1, today) - day
        left = max(left, 0) if rules.replace_on_failure else left
        if is_planned:
            has_slot = actions[position] != REPLACE_TODAY
            has_slot = has_slot or room(rules, slots[0], state.schedule[index], today) > 0
            own, generic = own or has_slot, generic or not has_slot
            waste, failures = waste + left, failures + (part.fails_on < day)
        else:
            # A new part's life is charged as it ages, so that it weighs on no single answer.
            waste, oldest = waste + min(left, age), max(oldest, age)
            left_failed += part.fails_on < day
    # The next visit is likewise charged as the oldest part ages.
    cost = rules.own_slot_cost * (own + min(oldest / life, 1)) + rules.generic_slot_cost * generic
    cost += rules.replacement_cost * waste / life + rules.failed_extra_cost * failures
    if not left_failed:
        return cost
    if rules.replace_on_failure:
        trouble = left_failed * (rules.failed_extra_cost + rules.unscheduled_visit_cost)
    else:
        # All but one of the redundant parts may stay failed for good, and then cost nothing.
        cost += rules.failed_extra_cost * max(0, left_failed - max(0, rules.redundancy - 1))
        trouble = rules.aog_day_cost * _days_grounded(rules, parts, actions, today, next_slot)
    return cost + (min(trouble, rules.generic_slot_cost) if rules.generic_aircraft else trouble)


@kernel
def _days_grounded(
    rules: Record, parts: np.ndarray, actions: np.ndarray, today: int, until: int
) -> int:
    first = until + 1
    for position, part in enumerate(parts):
        if part.fails_on < until and part.booked_on == NONE and actions[position] == LEAVE:
            failed = 0
            for at, other in enumerate(parts):
                is_left = other.booked_on == NONE and actions[at] == LEAVE
                failed += is_left and other.fails_on <= part.fails_on
            if failed >= rules.redundancy:
                grace = rules.grace_days if failed == rules.redundancy else 0
                first = min(first, part.fails_on + 1 + grace)
    return until + 1 - max(first, today + 1)


@kernel
def _leases_in_store(rules: Record, state: State, index: int, actions: np.ndarray) -> float:
    """New leases for the planned work, and the rent until repaired units end them all."""
    fleet, planned = state.fleets[index], 0
    for action in actions.flat:
        planned += action != LEAVE
    if rules.notice_days:
        for part in state.parts[index].flat:
            planned += part.booked_on != NONE
    short, days = planned + fleet.leased - fleet.stock, 0
    for ahead in range(1, rules.repair_days + 1):
        if short <= 0:
            break
        days += short
        short -= day_entry(state.schedule[index], fleet.today + ahead).returns
    return rules.lease_cost * max(0, planned - fleet.stock) + rules.lease_day_cost * days
