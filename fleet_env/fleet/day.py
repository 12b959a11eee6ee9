"""A fleet's day: maintenance, flying, the evening's accounts and the next morning."""

import numpy as np

from fleet_env.fleet.bookings import GENERIC, day_entry, grant_requests, occupy, ring_place
from fleet_env.fleet.draws import draw_age, draw_gap, draw_life, draw_past_slot
from fleet_env.fleet.state import NONE, Record, State
from fleet_env.fleet.wear import banked_age, give_life
from fleet_env.fleet.world import World
from fleet_env.runtime.compilation import kernel


@kernel
def start_episode(world: World, state: State, index: int) -> None:
    """Fill a fleet that is all zeros but for its key."""
    fleet = state.fleets[index]
    for number, kind in enumerate(world.kinds):
        state.pools[index, number].stock = kind.spares
    for tail in range(state.parts.shape[1]):
        for number, kind in enumerate(world.kinds):
            wear = world.wear[tail, number]
            for position in range(kind.first, kind.stop):
                part = state.parts[index, tail, position]
                part.rate, part.limit = wear.rate, wear.limit
                age = draw_age(wear, fleet.key, tail, position)
                _install(world, kind, state, index, tail, position, 0, age)
        slots = state.slots[index, tail]
        past = draw_past_slot(world, fleet.key, tail)
        for slot in slots:
            slot.day = past
        while slots[1].day <= 0:
            _draw_next_slot(world, state, index, tail)
        if slots[0].day != 0:
            slots[0].day = NONE


@kernel
def run_day(world: World, state: State, index: int, action: np.ndarray) -> float:
    """Advance one fleet from this morning to the next, and return the day's cost."""
    rules, fleet, costs = world.rules[0], state.fleets[index], state.costs[index]
    costs[:] = 0.0
    grant_requests(rules, state, index, action)
    for tail in range(len(costs)):
        if _is_eventful(state.parts[index, tail], fleet.today):
            _maintain(world, state, index, tail)
            _fly(world, state, index, tail)
    rent = _settle_leases(world, state, index)
    _start_next_day(state, index)
    maintenance, idle = rent, 0.0
    for tail in range(len(costs)):
        _update_calendar(world, state, index, tail)
        lost = rules.aog_day_cost * _check_grounding(world, state, index, tail)
        maintenance += costs[tail]
        idle += lost
        costs[tail] += lost + rent / len(costs)
    fleet.maintenance_cost += maintenance
    fleet.cost += maintenance + idle
    return maintenance + idle


@kernel
def _is_eventful(parts: np.ndarray, today: int) -> bool:
    eventful = False
    for part in parts:
        eventful |= (part.booked_on == today) | (part.booked_on == GENERIC)
        eventful |= part.fails_on == today
    return eventful


@kernel
def _maintain(world: World, state: State, index: int, tail: int) -> None:
    rules, fleet = world.rules[0], state.fleets[index]
    own, generic = False, False
    for number, kind in enumerate(world.kinds):
        for position in range(kind.first, kind.stop):
            part = state.parts[index, tail, position]
            if part.booked_on == fleet.today or part.booked_on == GENERIC:
                part.from_generic = part.booked_on == GENERIC
                own |= part.booked_on != GENERIC
                generic |= part.booked_on == GENERIC
                _replace(world, state, index, tail, number, position, fleet.today)
    if own or generic:
        fleet.visits += int(own) + int(generic)
        fleet.generic_visits += generic
        state.costs[index, tail] += own * rules.own_slot_cost + generic * rules.generic_slot_cost


@kernel
def _fly(world: World, state: State, index: int, tail: int) -> None:
    fleet, unscheduled = state.fleets[index], False
    for number, kind in enumerate(world.kinds):
        for position in range(kind.first, kind.stop):
            part = state.parts[index, tail, position]
            if part.fails_on != fleet.today:
                continue
            fleet.failures += 1
            state.pools[index, number].failures += 1
            if kind.replace_on_failure:
                occupy(state.slots[index, tail], state.schedule[index], part.booked_on, -1)
                _replace(world, state, index, tail, number, position, fleet.today + 1)
                unscheduled = True
    if unscheduled:
        fleet.visits += 1
        state.costs[index, tail] += world.rules[0].unscheduled_visit_cost


@kernel
def _replace(
    world: World, state: State, index: int, tail: int, number: int, position: int, first_flight: int
) -> None:
    """Send a part of kind `number` to repair, and fit a spare or else a leased unit."""
    kind, fleet, pool = world.kinds[number], state.fleets[index], state.pools[index, number]
    part, returns = state.parts[index, tail, position], state.returns[index, number]
    unused_days, cost = part.fails_on - first_flight, kind.replacement_cost
    fleet.replacements += 1
    pool.replacements += 1
    pool.unused_life += (unused_days + 1) * part.rate
    if unused_days >= 0:
        fleet.replacements_unfailed += 1
        pool.replacements_unfailed += 1
        fleet.wasted_life += unused_days
        pool.wasted_life += unused_days
    else:
        cost += kind.failed_extra_cost
    if pool.stock > 0:
        pool.stock -= 1
    else:
        pool.leased += 1
        fleet.leases += 1
        pool.leases += 1
        cost += kind.lease_cost
    returns[ring_place(returns, fleet.today + kind.repair_days)] += 1
    state.costs[index, tail] += cost
    pool.cost += cost
    _install(world, kind, state, index, tail, position, first_flight, 0)


@kernel
def _install(
    world: World,
    kind: Record,
    state: State,
    index: int,
    tail: int,
    position: int,
    day: int,
    age: int,
) -> None:
    part, key = state.parts[index, tail, position], state.fleets[index].key
    life = draw_life(world, kind, key, tail, position, part.lives_drawn, banked_age(part, age))
    part.lives_drawn += 1
    part.installed_on, part.booked_on = day - age, NONE
    give_life(part, life)


@kernel
def _settle_leases(world: World, state: State, index: int) -> float:
    """End the leases that the shelves can cover, and return the rent for the others.

    Doing so in the evening lets a repaired unit be fitted that day with no new lease (Eq. 14 of the
    cooling paper).
    """
    rent = 0.0
    for number, pool in enumerate(state.pools[index]):
        if pool.leased:
            ended = min(pool.stock, pool.leased)
            pool.stock -= ended
            pool.leased -= ended
            state.fleets[index].lease_days += pool.leased
            pool.lease_days += pool.leased
            pool.cost += pool.leased * world.kinds[number].lease_day_cost
            rent += pool.leased * world.kinds[number].lease_day_cost
    return rent


@kernel
def _start_next_day(state: State, index: int) -> None:
    fleet = state.fleets[index]
    done = day_entry(state.schedule[index], fleet.today)
    done.tasks, done.visits = 0, 0
    fleet.today += 1
    for number, pool in enumerate(state.pools[index]):
        returns = state.returns[index, number]
        pool.stock += returns[ring_place(returns, fleet.today)]
        returns[ring_place(returns, fleet.today)] = 0


@kernel
def _update_calendar(world: World, state: State, index: int, tail: int) -> None:
    slots = state.slots[index, tail]
    if slots[1].day == state.fleets[index].today:
        _draw_next_slot(world, state, index, tail)
    else:
        slots[0].day, slots[0].tasks = NONE, 0


@kernel
def _draw_next_slot(world: World, state: State, index: int, tail: int) -> None:
    """Move an aircraft's slots one column forward, and draw a new last one."""
    aircraft, slots = state.aircraft[index, tail], state.slots[index, tail]
    for column in range(len(slots) - 1):
        slots[column].day, slots[column].tasks = slots[column + 1].day, slots[column + 1].tasks
    slots[-1].day += draw_gap(world, state.fleets[index].key, tail, aircraft.slots_drawn)
    slots[-1].tasks = 0
    aircraft.slots_drawn += 1


@kernel
def _check_grounding(world: World, state: State, index: int, tail: int) -> bool:
    """Definition 2 of the cooling paper: too few units work, or just enough did for too long."""
    fleet, aircraft, parts = (
        state.fleets[index],
        state.aircraft[index, tail],
        state.parts[index, tail],
    )
    grounded = False
    for number, kind in enumerate(world.kinds):
        if kind.replace_on_failure:  # none of its parts is ever found failed
            continue
        failed, failed_too_long = 0, 0
        for position in range(np.uint64(kind.first), np.uint64(kind.stop)):
            fails_on = parts[position].fails_on
            failed += fails_on < fleet.today
            failed_too_long += fails_on + kind.grace_days < fleet.today
        if failed > kind.redundancy or 0 < kind.redundancy <= failed_too_long:
            state.pools[index, number].aog_days += 1
            grounded = True
    if grounded:
        fleet.aog_events += 1 - aircraft.grounded
        fleet.aog_days += 1
    aircraft.grounded = grounded
    return grounded
