"""A fleet's morning: the rule's action for each aircraft, unless rollouts clearly beat it."""

from typing import NamedTuple

import numpy as np

from baselines.lookahead.costed.choices import list_choices
from baselines.lookahead.costed.outlook import ZERO, Aircraft, appraise
from baselines.lookahead.costed.rule import follow_rule
from baselines.lookahead.costed.values import Values
from baselines.lookahead.futures import Morning, lay_out
from baselines.lookahead.rule import rank
from fleet_env.fleet.bookings import GENERIC, grant_requests, occupy, room
from fleet_env.fleet.state import LEAVE, NONE, REPLACE_TODAY, State
from fleet_env.fleet.world import World
from fleet_env.runtime.compilation import kernel
from fleet_env.scenarios.schema import UNLIMITED

PROGRESS = np.dtype([(name, "i8") for name in ("fleet", "place", "tail", "generic_left", "acted")])


class Search(NamedTuple):
    samples: int
    reach_days: int
    rival_rate: float  # the chance that another aircraft takes a place on any day
    kind_of: np.ndarray  # (component)
    # The rest is scratch.
    progress: np.ndarray  # one record
    outlooks: np.ndarray  # (aircraft, component)
    bookings: np.ndarray  # likewise, with those made today
    unit_days: np.ndarray  # likewise: when the part is expected to take a spare
    urgency: np.ndarray  # (component)
    order: np.ndarray  # (component)
    soonest: np.ndarray  # (aircraft): the least that a working part is trusted
    queue: np.ndarray  # (aircraft)
    choices: np.ndarray  # (choice, component)


@kernel
def advance(
    world: World,
    values: Values,
    search: Search,
    real: State,
    morning: Morning,
    keys: np.ndarray,
    actions: np.ndarray,
    winner: int,
) -> int:
    """Fill (fleet, aircraft, component) until there are choices to race, and count those.

    Call it with NONE, and then with each race's `winner`, until it returns 0. One kernel for both
    would take far longer to compile. It changes `morning`.
    """
    at, choices, tails = search.progress[0], search.choices, len(search.queue)
    if winner == NONE:
        at.fleet, at.place = 0, 0
    while at.fleet < len(actions):
        if winner == NONE and not at.place:
            lay_out(world, morning, at.fleet, ZERO, real, keys[at.fleet])
            _survey(world, values, search, real, morning, at.fleet)
            at.generic_left, at.acted = world.rules[0].generic_aircraft, False
        at.tail = tail = search.queue[at.place]
        if winner == NONE:
            aircraft = aircraft_view(values, search, tail, search.outlooks[tail])
            choices[0, :], has_generic = LEAVE, at.generic_left > 0
            follow_rule(world, real, tail, aircraft, has_generic, choices[0])
            count = list_choices(
                world, real, tail, aircraft, has_generic, search.reach_days, choices
            )
            if count > 1 and search.samples:
                return count
        action = actions[at.fleet]
        for position, choice in enumerate(choices[max(winner, 0)]):
            action[tail, position] = choice
            at.acted |= choice != LEAVE
        at.generic_left -= _reserve(world, search, real, morning, at.fleet, tail, action[tail])
        winner, at.place = NONE, (at.place + 1) % tails
        if not at.place and at.acted:
            _drop_refused(world, real, morning, at.fleet, action)
        at.fleet += not at.place
    return 0


@kernel
def aircraft_view(values: Values, search: Search, tail: int, outlooks: np.ndarray) -> Aircraft:
    usual = values.usual_slot[tail]
    terms, table = values.terms[usual], values.outlooks[usual]
    return Aircraft(usual, terms, table, search.kind_of, outlooks, search.urgency, search.order)


@kernel
def _survey(
    world: World,
    values: Values,
    search: Search,
    real: State,
    morning: Morning,
    fleet: int,
) -> None:
    """Appraise every part, and queue the aircraft."""
    search.soonest[:] = np.inf
    for tail, parts in enumerate(real.parts[0]):
        aircraft = aircraft_view(values, search, tail, search.outlooks[tail])
        for position, part in enumerate(parts):
            rul, low = morning.rul[fleet, tail, position], morning.rul_low[fleet, tail, position]
            appraise(world, aircraft, position, part, ZERO, rul, low)
            search.bookings[tail, position] = part.booked_on
            outlook, works = aircraft.outlooks[position], part.fails_on >= 0
            due = outlook.due if works else np.inf
            search.unit_days[tail, position] = due if part.booked_on == NONE else part.booked_on
            if works:
                search.soonest[tail] = min(search.soonest[tail], outlook.trusted)
    rank(search.soonest, search.queue)


@kernel
def _reserve(
    world: World,
    search: Search,
    real: State,
    morning: Morning,
    fleet: int,
    tail: int,
    action: np.ndarray,
) -> bool:
    """Keep an action's places and spares from the others. Say if it takes the generic slot."""
    slots, schedule, generic = real.slots[0, tail], real.schedule[0], False
    for position, choice in enumerate(action):
        if choice == LEAVE:
            continue
        if room(world.rules[0], slots[choice - 1], schedule, 0) > 0:
            search.bookings[tail, position] = slots[choice - 1].day
            occupy(slots, schedule, slots[choice - 1].day, 1)
        else:
            generic |= choice == REPLACE_TODAY
        number, search.unit_days[tail, position] = search.kind_of[position], np.inf
        pool, back = real.pools[0, number], world.kinds[number].repair_days - 1
        if 0 < pool.stock < UNLIMITED:
            morning.stock[fleet, number] = pool.stock = pool.stock - 1
            if back:
                morning.returns[fleet, number, back - 1] += 1
    return generic


@kernel
def _drop_refused(
    world: World, real: State, morning: Morning, fleet: int, action: np.ndarray
) -> None:
    """Requests are served in the action's order and not by urgency, so a few may find no place."""
    lay_out(world, morning, fleet, ZERO, real, real.fleets[0].key)
    grant_requests(world.rules[0], real, ZERO, action.reshape(action.size))
    for tail, position in np.ndindex(action.shape):
        choice, day = action[tail, position], real.parts[0, tail, position].booked_on
        if day != GENERIC and not 0 <= day == real.slots[0, tail, max(choice - 1, 0)].day:
            action[tail, position] = LEAVE
