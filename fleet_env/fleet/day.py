"""A fleet's day: maintenance, flying, the evening's accounts and the next morning."""

import numpy as np

from fleet_env.fleet.bookings import GENERIC, day_entry, grant_requests, occupy
from fleet_env.fleet.draws import draw_age, draw_gap, draw_life, draw_past_slot
from fleet_env.fleet.state import NONE, Record, State, World
from fleet_env.runtime.compilation import kernel


@kernel
def start_episode(world: World, state: State, index: int) -> None:
    """Fill a fleet that is all zeros but for its key."""
    rules, fleet = world.rules[0], state.fleets[index]
    fleet.stock = rules.spares
    for tail in range(state.parts.shape[1]):
        for position in range(state.parts.shape[2]):
            age = draw_age(rules, fleet.key, tail, position)
            _install(world, state, index, tail, position, 0, age)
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
    rent = _settle_leases(rules, fleet)
    _start_next_day(state, index)
    maintenance, idle = rent, 0.0
    for tail in range(len(costs)):
        _update_calendar(world, state, index, tail)
        lost = rules.aog_day_cost * _check_grounding(rules, state, index, tail)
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
    for position in range(state.parts.shape[2]):
        part = state.parts[index, tail, position]
        if part.booked_on == fleet.today or part.booked_on == GENERIC:
            part.from_generic = part.booked_on == GENERIC
            own |= part.booked_on != GENERIC
            generic |= part.booked_on == GENERIC
            _replace(world, state, index, tail, position, fleet.today)
    if own or generic:
        fleet.visits += int(own) + int(generic)
        fleet.generic_visits += generic
        state.costs[index, tail] += own * rules.own_slot_cost + generic * rules.generic_slot_cost


@kernel
def _fly(world: World, state: State, index: int, tail: int) -> None:
    fleet, unscheduled = state.fleets[index], False
    for position in range(state.parts.shape[2]):
        part = state.parts[index, tail, position]
        if part.fails_on != fleet.today:
            continue
        fleet.failures += 1
        if world.rules[0].replace_on_failure:
            occupy(state.slots[index, tail], state.schedule[index], part.booked_on, -1)
            _replace(world, state, index, tail, position, fleet.today + 1)
            unscheduled = True
    if unscheduled:
        fleet.visits += 1
        state.costs[index, tail] += world.rules[0].unscheduled_visit_cost


@kernel
def _replace(
    world: World, state: State, index: int, tail: int, position: int, first_flight: int
) -> None:
    """Send a part to repair, and fit a spare or else a leased unit."""
    rules, fleet = world.rules[0], state.fleets[index]
    unused_days = state.parts[index, tail, position].fails_on - first_flight
    cost = rules.replacement_cost
    fleet.replacements += 1
    if unused_days >= 0:
        fleet.replacements_unfailed += 1
        fleet.wasted_life += unused_days
    else:
        cost += rules.failed_extra_cost
    if fleet.stock > 0:
        fleet.stock -= 1
    else:
        fleet.leased += 1
        fleet.leases += 1
        cost += rules.lease_cost
    day_entry(state.schedule[index], fleet.today + rules.repair_days).returns += 1
    state.costs[index, tail] += cost
    _install(world, state, index, tail, position, first_flight, 0)


@kernel
def _install(
    world: World, state: State, index: int, tail: int, position: int, day: int, age: int
) -> None:
    part = state.parts[index, tail, position]
    life = draw_life(world.lives, state.fleets[index].key, tail, position, part.lives_drawn, age)
    part.lives_drawn += 1
    part.installed_on = day - age
    part.wears_from = part.installed_on + life.onset
    part.fails_on = part.installed_on + life.length - 1
    part.first_row = life.first_row
    part.booked_on = NONE


@kernel
def _settle_leases(rules: Record, fleet: Record) -> float:
    """End the leases that the shelf can cover, and return the rent for the others.

    Doing so in the evening lets a repaired unit be fitted that day with no new lease (Eq. 14 of the
    cooling paper).
    """
    ended = min(fleet.stock, fleet.leased)
    fleet.stock -= ended
    fleet.leased -= ended
    fleet.lease_days += fleet.leased
    return fleet.leased * rules.lease_day_cost


@kernel
def _start_next_day(state: State, index: int) -> None:
    fleet = state.fleets[index]
    done = day_entry(state.schedule[index], fleet.today)
    done.tasks, done.visits, done.returns = 0, 0, 0
    fleet.today += 1
    fleet.stock += day_entry(state.schedule[index], fleet.today).returns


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
def _check_grounding(rules: Record, state: State, index: int, tail: int) -> bool:
    """Definition 2 of the cooling paper: too few units work, or just enough did for too long."""
    fleet, aircraft = state.fleets[index], state.aircraft[index, tail]
    failed, failed_too_long = 0, 0
    for part in state.parts[index, tail]:
        failed += part.fails_on < fleet.today
        failed_too_long += part.fails_on + rules.grace_days < fleet.today
    grounded = failed > rules.redundancy or 0 < rules.redundancy <= failed_too_long
    if grounded:
        fleet.aog_events += 1 - aircraft.grounded
        fleet.aog_days += 1
    aircraft.grounded = grounded
    return grounded
