"""The base rule: visit when a part cannot wait, and take along those that would call for the next.

It reads outlooks and only so much of a `State` as an observation shows.
"""

import numpy as np

from baselines.lookahead.costed.outlook import ZERO, Aircraft, visit_terms
from baselines.lookahead.costed.values import GENERIC, OWN
from baselines.lookahead.rule import closing_slot, must_replace, next_chance, rank, tolerated
from fleet_env.fleet.bookings import day_entry, room
from fleet_env.fleet.state import LEAVE, NONE, REPLACE_TODAY, State
from fleet_env.fleet.world import World
from fleet_env.runtime.compilation import kernel

NEEDED = -1e12  # added to the urgency of a part that cannot wait
# Parts that are replaced together stay in step beyond the next visit. Calibrated on train lives.
IN_STEP = 1.4


@kernel
def follow_rule(
    world: World, state: State, tail: int, aircraft: Aircraft, has_generic: bool, action: np.ndarray
) -> None:
    """Fill one aircraft's `action`, which starts as all LEAVE."""
    rules, today, parts = world.rules[0], state.fleets[0].today, state.parts[0, tail]
    column = closing_slot(rules, state, tail)
    # First today's work, and then the slot whose notice runs out today.
    for turn in range(1 + (column > 0 and aircraft.usual_slot == OWN)):
        choice = 1 + column * turn
        free, wait, is_dear = occasion(world, state, tail, aircraft, has_generic, choice)
        if free and set_urgency(world, state, tail, aircraft, choice, wait, is_dear, action):
            _fill_visit(world, state, tail, aircraft, choice, free, wait, action)
    if not has_generic and column == NONE:
        return
    for kind in world.kinds:
        own, chosen = parts[kind.first : kind.stop], action[kind.first : kind.stop]
        for _ in range(0 if kind.replace_on_failure else must_replace(kind, own, today, chosen)):
            oldest, since = 0, today
            for place, part in enumerate(own):
                if part.fails_on < since and part.booked_on == NONE and chosen[place] == LEAVE:
                    oldest, since = place, part.fails_on
            chosen[oldest] = REPLACE_TODAY if has_generic else 1 + column


@kernel
def occasion(
    world: World, state: State, tail: int, aircraft: Aircraft, has_generic: bool, choice: int
) -> tuple[int, int, bool]:
    """A choice's room, the days to the next usual slot, and whether it is the dearer kind."""
    rules, today = world.rules[0], state.fleets[0].today
    own = room(rules, state.slots[0, tail, choice - 1], state.schedule[0], today)
    free = own if own > 0 or choice != REPLACE_TODAY else has_generic * len(aircraft.order)
    if aircraft.usual_slot == GENERIC and has_generic:
        return free, 1, own > 0
    return free, next_chance(rules, state, tail, choice - 1), own <= 0


@kernel
def set_urgency(
    world: World,
    state: State,
    tail: int,
    aircraft: Aircraft,
    choice: int,
    wait: int,
    is_dear: bool,
    action: np.ndarray,
) -> bool:
    """Say whether there is to be a visit. A part that it cannot serve has infinite urgency."""
    today, wanted = state.fleets[0].today, False
    day = today if choice == REPLACE_TODAY else state.slots[0, tail, choice - 1].day
    for kind in world.kinds:
        needed = 0
        for position in range(kind.first, kind.stop):
            part, outlook = state.parts[0, tail, position], aircraft.outlooks[position]
            patience, urgency = outlook.rush if is_dear else outlook.trusted, outlook.due
            if part.booked_on != NONE:
                wanted |= part.booked_on == day
                patience = outlook.rush if world.rules[0].reschedule_cost else patience
                moves = day < part.booked_on > today + patience and part.fails_on >= today
                urgency = NEEDED if moves else np.inf
            elif patience < wait:
                # A working part goes before a failed one, since that saves a failure.
                urgency = NEEDED + (wait if part.fails_on < today else patience)
            aircraft.urgency[position] = urgency if action[position] == LEAVE else np.inf
            if aircraft.urgency[position] < 0:
                needed += _gets_unit(state, aircraft, position, ZERO, wait)
        wanted |= needed > tolerated(kind)
    return wanted


@kernel
def _gets_unit(state: State, aircraft: Aircraft, position: int, taken: int, wait: int) -> bool:
    """From the shelf, or on lease if it cannot wait for one to come back."""
    number, today = aircraft.kind_of[position], state.fleets[0].today
    if state.pools[0, number].stock > taken or not aircraft.terms[number].minds_shelf:
        return True
    # The first units to come back end the leases.
    returns, back, owed = state.returns[0, number], 0, state.pools[0, number].leased
    while back < len(returns) - 1 and owed >= 0:
        back += 1
        owed -= day_entry(returns, today + back)
    wait = wait if back <= wait else back + wait // 2
    return aircraft.urgency[position] < 0 and aircraft.outlooks[position].lease < wait


@kernel
def _fill_visit(
    world: World,
    state: State,
    tail: int,
    aircraft: Aircraft,
    choice: int,
    free: int,
    wait: int,
    action: np.ndarray,
) -> None:
    """Take the parts that cannot wait, and as many more as pays by putting off the next visit."""
    rank(aircraft.urgency, aircraft.order)
    day_cost, most = visit_terms(aircraft, state.parts[0, tail])
    day_cost *= IN_STEP
    today, lost, best, best_stop, stop = state.fleets[0].today, 0.0, -np.inf, 0, 0
    for place, position in enumerate(aircraft.order):
        number, urgency = aircraft.kind_of[position], aircraft.urgency[position]
        kind, parts, taken, left, stop = world.kinds[number], state.parts[0, tail], 0, 0, place
        if urgency >= most:
            break
        # Failed parts are the ones to leave, and failing that the last to come due.
        works, stop = parts[position].fails_on >= today, place + 1
        for other in range(kind.first, kind.stop):
            taken += action[other] != LEAVE
            counts = aircraft.urgency[other] < most if works else parts[other].fails_on < today
            left += counts and action[other] == LEAVE
        if left <= tolerated(kind) or not _gets_unit(state, aircraft, position, taken, wait):
            continue
        if urgency >= 0:
            if day_cost * urgency - lost > best:
                best, best_stop = day_cost * urgency - lost, place
            lost += max(0.0, aircraft.outlooks[position].worth)
        if not free:
            lost = np.inf
            break
        action[position], free = choice, free - 1
    if day_cost * most - lost <= best:
        for position in aircraft.order[best_stop:stop]:
            action[position] = LEAVE
