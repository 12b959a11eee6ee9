"""Slot capacity, and the rule that decides which requests get a place.

An aircraft's `slots` row holds today's own slot (or none) and then its listed future ones, so
action `a` asks for column `a - 1`. Conditions are joined with `&` and `|`, because a branch that
the processor guesses wrong costs more than all the arithmetic here.
"""

import numpy as np

from fleet_env.fleet.state import FIRST_BOOKING, LEAVE, NONE, Record, State
from fleet_env.runtime.compilation import kernel
from fleet_env.scenarios.schema import UNLIMITED

GENERIC = -2  # in place of a day: booked into the generic slot, which is always today


@kernel
def ring_place(ring: np.ndarray, day: int) -> np.uint64:
    return np.uint64(day & (len(ring) - 1))


@kernel
def day_entry(ring: np.ndarray, day: int) -> Record:
    return ring[ring_place(ring, day)]


@kernel
def is_known(rules: Record, slot: Record, today: int) -> bool:
    return (slot.day >= today) & (slot.day < today + rules.known_days)


@kernel
def is_open(rules: Record, slot: Record, today: int) -> bool:
    # One comparison does for both ends, since a negative number wraps round to a huge one.
    past_notice = np.uint64(slot.day - today - rules.notice_days)
    return bool(past_notice < np.uint64(rules.known_days - rules.notice_days))


@kernel
def room(rules: Record, slot: Record, schedule: np.ndarray, today: int) -> int:
    """How many more replacements may be put in an own slot now."""
    if not rules.slots_limited:
        return is_open(rules, slot, today) * UNLIMITED
    return is_open(rules, slot, today) * _capacity_left(rules, slot, day_entry(schedule, slot.day))


@kernel
def _capacity_left(rules: Record, slot: Record, load: Record) -> int:
    admitted = (slot.tasks > 0) | (load.visits < rules.aircraft_per_day)
    return admitted * min(rules.tasks_per_visit - slot.tasks, rules.tasks_per_day - load.tasks)


@kernel
def is_fixed(rules: Record, part: Record, today: int) -> bool:
    """Whether a booking is inside the notice period, and so cannot move to another own slot."""
    return (part.booked_on != NONE) & (part.booked_on < today + rules.notice_days)


@kernel
def column_of(slots: np.ndarray, day: int) -> int:
    """Which of one aircraft's slots is on `day`, or NONE."""
    found = NONE
    for column, slot in enumerate(slots):
        found = column if slot.day == day else found
    return found if day != NONE else NONE


@kernel
def occupy(slots: np.ndarray, schedule: np.ndarray, day: int, tasks: int) -> None:
    """Add tasks to one aircraft's slot on `day`, or with a negative number take them out."""
    column = column_of(slots, day)
    _load(slots[column], schedule, tasks * (column != NONE))


@kernel
def _load(slot: Record, schedule: np.ndarray, tasks: int) -> None:
    load = day_entry(schedule, slot.day)
    load.visits += int(slot.tasks + tasks > 0) - int(slot.tasks > 0)
    load.tasks += tasks
    slot.tasks += tasks


@kernel
def grant_requests(rules: Record, state: State, index: int, action: np.ndarray) -> None:
    """Turn one fleet's action into bookings.

    All bookings that are asked to move give up their places first, so two can swap. Requests are
    then served in the action's order. A move that finds no room keeps its old place, and if that
    has been taken, the rest are served again around it.
    """
    fleet, slots, schedule = state.fleets[index], state.slots[index], state.schedule[index]
    requests = state.requests[index, : _note_requests(rules, state, index, action)]
    # Where own slots have no limits, nothing reads their loads, and no move can lose its place.
    if rules.slots_limited:
        _vacate(requests, state.parts[index], slots, schedule)
    while True:
        _serve(rules, requests, slots, schedule, fleet.today)
        if not rules.slots_limited or _return_refused(rules, requests, slots, schedule):
            break
        left = _withdraw(requests, slots, schedule)
        fleet.rejected_actions += len(requests) - left
        requests = requests[:left]
    _confirm(rules, state, index, requests)


@kernel
def _note_requests(rules: Record, state: State, index: int, action: np.ndarray) -> int:
    """List and count the choices that would change something."""
    fleet, parts, requests = state.fleets[index], state.parts[index], state.requests[index]
    today, count, rejected, entry = fleet.today, 0, 0, 0
    for tail in range(parts.shape[0] * _asks_anything(action)):
        slots = state.slots[index, tail]
        for position, part in enumerate(parts[tail]):
            choice, booked = action[np.uint64(entry)], part.booked_on != NONE
            column = np.uint64(choice - (choice != LEAVE))
            changes = (choice != LEAVE) & ~(booked & (part.booked_on == slots[column].day))
            too_late = changes & (choice >= FIRST_BOOKING) & is_fixed(rules, part, today)
            request = requests[np.uint64(count)]
            request.tail, request.position = tail, position
            request.wanted, request.moves = column, booked
            count += changes ^ too_late
            rejected += too_late
            entry += 1
    fleet.rejected_actions += rejected
    return count


@kernel
def _asks_anything(action: np.ndarray) -> bool:
    choices = LEAVE
    for entry in range(len(action)):
        choices |= action[entry]
    return choices != LEAVE


@kernel
def _vacate(
    requests: np.ndarray, parts: np.ndarray, slots: np.ndarray, schedule: np.ndarray
) -> None:
    for request in requests:
        day = parts[request.tail, request.position].booked_on
        request.held = max(column_of(slots[request.tail], day), 0)
        _load(slots[request.tail, request.held], schedule, -request.moves)


@kernel
def _serve(
    rules: Record, requests: np.ndarray, slots: np.ndarray, schedule: np.ndarray, today: int
) -> None:
    generic_left, in_generic = rules.generic_aircraft, NONE
    for request in requests:
        slot = slots[request.tail, request.wanted]
        own = room(rules, slot, schedule, today) > 0
        if rules.slots_limited:
            _load(slot, schedule, int(own))
        already = request.tail == in_generic
        generic = ~own & (request.wanted == 0) & (already | (generic_left > 0))
        generic_left -= generic & ~already
        in_generic += generic * (request.tail - in_generic)
        request.own, request.generic = own, generic


@kernel
def _is_refused_move(request: Record) -> bool:
    return request.moves > request.own + request.generic


@kernel
def _return_refused(
    rules: Record, requests: np.ndarray, slots: np.ndarray, schedule: np.ndarray
) -> bool:
    """Put refused moves back in their old places, and say whether all were still free."""
    overbooked = False
    for request in requests:
        slot, refused = slots[request.tail, request.held], _is_refused_move(request)
        overbooked |= refused & (_capacity_left(rules, slot, day_entry(schedule, slot.day)) <= 0)
        _load(slot, schedule, int(refused))
    return not overbooked


@kernel
def _withdraw(requests: np.ndarray, slots: np.ndarray, schedule: np.ndarray) -> int:
    """Take back the places that were given, strike out the refused moves, and count the rest."""
    count = 0
    for request in requests:
        _load(slots[request.tail, request.wanted], schedule, -1 * request.own)  # own is unsigned
        kept = not _is_refused_move(request)
        requests[count] = request
        count += kept
    return count


@kernel
def _confirm(rules: Record, state: State, index: int, requests: np.ndarray) -> None:
    parts, slots, costs = state.parts[index], state.slots[index], state.costs[index]
    granted, moves, fee = np.int64(0), 0, rules.reschedule_cost
    for request in requests:
        own, generic = np.int64(request.own), np.int64(request.generic)
        part, day = parts[request.tail, request.position], slots[request.tail, request.wanted].day
        part.booked_on = own * day + generic * GENERIC + (1 - own - generic) * part.booked_on
        moved = (own + generic) * request.moves
        if fee:
            costs[request.tail] += moved * fee
        granted += own + generic
        moves += moved
    state.fleets[index].rejected_actions += len(requests) - granted
    state.fleets[index].reschedules += moves
