"""Slot capacity, and the rule that decides which requests get a place.

An aircraft's `slots` row holds today's own slot (or none) and then its listed future ones, so
action `a` asks for column `a - 1`.
"""

import numpy as np

from fleet_env.fleet.state import FIRST_BOOKING, LEAVE, NONE, REPLACE_TODAY, Record, State
from fleet_env.jit import kernel

GENERIC = -2  # a place that is no column of `slots`


@kernel
def page(diary: np.ndarray, day: int) -> Record:
    return diary[day & (len(diary) - 1)]


@kernel
def is_known(rules: Record, slot: Record, today: int) -> bool:
    return 0 <= slot.day - today < rules.known_days


@kernel
def room(rules: Record, slot: Record, diary: np.ndarray, today: int) -> int:
    """How many more replacements may be put in an own slot now."""
    if not rules.notice_days <= slot.day - today < rules.known_days:
        return 0
    load = page(diary, slot.day)
    if slot.tasks == 0 and load.visits >= rules.aircraft_per_day:
        return 0
    return min(rules.tasks_per_visit - slot.tasks, rules.tasks_per_day - load.tasks)


@kernel
def is_fixed(rules: Record, part: Record, today: int) -> bool:
    """Whether a booking is inside the notice period, and so cannot move to another own slot."""
    return part.booked_on != NONE and part.booked_on - today < rules.notice_days


@kernel
def occupy(slots: np.ndarray, diary: np.ndarray, day: int, tasks: int) -> None:
    """Add tasks to one aircraft's slot on `day`, or with a negative number take them out."""
    for slot in slots:
        if day != NONE and slot.day == day:
            load = page(diary, day)
            load.visits += int(slot.tasks + tasks > 0) - int(slot.tasks > 0)
            load.tasks += tasks
            slot.tasks += tasks


@kernel
def grant_requests(rules: Record, state: State, index: int, action: np.ndarray) -> None:
    """Turn one fleet's action into bookings. A part sent to the generic slot has that `place`.

    All bookings that are asked to move give up their places first, so two can swap. Requests are
    then served in the action's order. A move that finds no room keeps its old place, and the rest
    are served again around it.
    """
    if not _note_requests(rules, state, index, action):
        return
    while True:
        _hold_old_places(state, index, -1)
        if _place_requests(rules, state, index):
            break
        _hold_old_places(state, index, 1)
        _undo_places(state, index)
    _confirm(rules, state, index)


@kernel
def _note_requests(rules: Record, state: State, index: int, action: np.ndarray) -> bool:
    fleet, parts = state.fleets[index], state.parts[index]
    asked = False
    for tail in range(parts.shape[0]):
        for position in range(parts.shape[1]):
            part, choice = parts[tail, position], action[tail * parts.shape[1] + position]
            part.request, part.place = LEAVE, NONE
            if choice == LEAVE:
                continue
            day = state.slots[index, tail, choice - 1].day
            if part.booked_on != NONE and part.booked_on == day:
                continue
            if choice >= FIRST_BOOKING and is_fixed(rules, part, fleet.today):
                fleet.rejected_actions += 1
            else:
                part.request, asked = choice, True
    return asked


@kernel
def _hold_old_places(state: State, index: int, tasks: int) -> None:
    for tail in range(state.parts.shape[1]):
        for part in state.parts[index, tail]:
            if part.request != LEAVE and part.booked_on != NONE:
                occupy(state.slots[index, tail], state.diary[index], part.booked_on, tasks)


@kernel
def _place_requests(rules: Record, state: State, index: int) -> bool:
    """Serve the requests in order, and say whether every moving booking found a place."""
    today, diary = state.fleets[index].today, state.diary[index]
    generic_left, all_moved = rules.generic_aircraft, True
    for tail in range(state.parts.shape[1]):
        slots, in_generic = state.slots[index, tail], False
        for part in state.parts[index, tail]:
            if part.request == LEAVE:
                continue
            slot = slots[part.request - 1]
            if room(rules, slot, diary, today) > 0:
                part.place = part.request - 1
                occupy(slots, diary, slot.day, 1)
            elif part.request == REPLACE_TODAY and (in_generic or generic_left > 0):
                part.place = GENERIC
                generic_left -= int(not in_generic)
                in_generic = True
            elif part.booked_on != NONE:
                all_moved = False
    return all_moved


@kernel
def _undo_places(state: State, index: int) -> None:
    """Take back a round of placing, and drop the moves that failed in it."""
    for tail in range(state.parts.shape[1]):
        slots = state.slots[index, tail]
        for part in state.parts[index, tail]:
            if part.place >= 0:
                occupy(slots, state.diary[index], slots[part.place].day, -1)
            elif part.request != LEAVE and part.place == NONE and part.booked_on != NONE:
                part.request = LEAVE
                state.fleets[index].rejected_actions += 1
            part.place = NONE


@kernel
def _confirm(rules: Record, state: State, index: int) -> None:
    fleet = state.fleets[index]
    for tail in range(state.parts.shape[1]):
        for part in state.parts[index, tail]:
            if part.place == NONE:
                fleet.rejected_actions += int(part.request != LEAVE)
                continue
            if part.booked_on != NONE:
                fleet.reschedules += 1
                state.bills[index, tail] += rules.reschedule_cost
            own = part.place != GENERIC
            part.booked_on = state.slots[index, tail, part.place].day if own else NONE
