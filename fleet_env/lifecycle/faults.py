"""Unscheduled work: failures, removals with no fault found, false alarms, and deferrals."""

import math

from fleet_env.fleet.state import Record
from fleet_env.lifecycle.programme import HEAVY_CHECK, NEVER
from fleet_env.lifecycle.state import LEAVE, NONE, State, World
from fleet_env.runtime.compilation import kernel
from fleet_env.runtime.draws import uniform

# What a draw is for. Each draw is made whatever the coverage, so that settings are paired.
LIFE, COVERED, MISSED, MARGIN, NO_FAULT_GAP, NO_FAULT_COVERED, FALSE_GAP, FALSE_KEPT = range(8)
FAILURE, NO_FAULT, FALSE_ALARM = range(8, 11)
DEFERRAL, STOCK, RADIUS, ANGLE = range(4)


@kernel
def start_subsystems(world: World, state: State, fleet: int, tail: int) -> None:
    craft = state.aircraft[fleet, tail]
    for index in range(len(world.subsystems)):
        part = state.subsystems[fleet, tail, index]
        part.deferred_until = NEVER
        part.no_fault_at = _next_no_fault(world, craft, part, index)
        part.false_alarm_at = _next_false_alarm(world, craft, part, index)
        renew(world, state, fleet, tail, index)


@kernel
def renew(world: World, state: State, fleet: int, tail: int, index: int) -> None:
    """Begin a subsystem's next life, and settle whether prognostics will see its end coming."""
    rules, kind = world.rules[0], world.subsystems[index]
    craft, part = state.aircraft[fleet, tail], state.subsystems[fleet, tail, index]
    part.lives_drawn += 1
    key, nth = craft.key, part.lives_drawn
    place = uniform(key, LIFE, tail, index, nth) * (kind.points - 1)
    below, above = world.lives[index, int(place)], world.lives[index, int(place) + 1]
    part.installed_at = craft.flown
    part.fails_at = _after(craft.flown, below + (above - below) * (place - int(place)))
    part.alarm_at = NEVER
    if kind.task != NONE:
        state.due[fleet, tail, kind.task] = state.life[fleet, tail, kind.task] = NEVER
        state.work[fleet, tail, kind.task] = LEAVE
        covered = uniform(key, COVERED, tail, index, nth) < rules.coverage
        if covered and uniform(key, MISSED, tail, index, nth) >= rules.missed_failures:
            margin = int(uniform(key, MARGIN, tail, index, nth) * rules.margin)
            part.predicted_due = part.fails_at - 1 - margin
            part.alarm_at = part.predicted_due - rules.warning
            _raise_alarm(world, state, fleet, tail, index)
    _find_next_fault(state, fleet, tail)


@kernel
def meet_faults(
    world: World, state: State, fleet: int, tail: int, site: int, year: Record
) -> float:
    """Deal with what the last flight brought. Returns the hours for which it holds the aircraft."""
    rules, craft, hold = world.rules[0], state.aircraft[fleet, tail], 0.0
    for index in range(len(world.subsystems)):
        part = state.subsystems[fleet, tail, index]
        monitored = rules.coverage * (world.subsystems[index].task != NONE)
        _raise_alarm(world, state, fleet, tail, index)
        if part.fails_at <= craft.flown:
            year.failures += 1
            nth = part.lives_drawn
            hold = max(hold, _remove(world, craft, part, index, FAILURE, nth, site, year))
            renew(world, state, fleet, tail, index)
        if part.no_fault_at <= craft.flown:
            nth = part.no_faults_drawn
            if uniform(craft.key, NO_FAULT_COVERED, tail, index, nth) >= monitored:
                year.no_fault_found += 1
                hold = max(hold, _remove(world, craft, part, index, NO_FAULT, nth, site, year))
            part.no_fault_at = _next_no_fault(world, craft, part, index)
        if part.false_alarm_at <= craft.flown:
            nth = part.false_alarms_drawn
            if uniform(craft.key, FALSE_KEPT, tail, index, nth) < monitored * rules.false_alarms:
                year.false_alarms += 1
                hold = max(hold, _remove(world, craft, part, index, FALSE_ALARM, nth, site, year))
            part.false_alarm_at = _next_false_alarm(world, craft, part, index)
    _find_next_fault(state, fleet, tail)
    return hold


@kernel
def repair_deferred(world: World, state: State, fleet: int, tail: int, site: int) -> float:
    """At a night stop, repair open defects if it has the means or they may wait no longer."""
    rules, craft, hold = world.rules[0], state.aircraft[fleet, tail], 0.0
    able = world.sites[site].repairs
    for index in range(len(world.subsystems)):
        part = state.subsystems[fleet, tail, index]
        last_night = part.deferred_until < craft.legs + rules.flights
        if part.deferred_until != NEVER and (able or last_night):
            hold = max(hold, part.deferred_hours + rules.outstation_wait_hours * (not able))
            part.deferred_until = NEVER
            craft.deferred -= 1
    return hold * (site != HEAVY_CHECK)


@kernel
def _remove(
    world: World,
    craft: Record,
    part: Record,
    index: int,
    cause: int,
    nth: int,
    site: int,
    year: Record,
) -> float:
    """Charge a removal, and defer it if the minimum equipment list allows. Returns the hold."""
    rules, kind = world.rules[0], world.subsystems[index]
    material = kind.material * (1.0 if cause == FAILURE else rules.bench_test_share)
    year.unscheduled_man_hours += kind.man_hours
    year.unscheduled_material += material
    craft.cost += kind.man_hours * rules.man_hour_cost + material
    part.removals += 1

    key, tail, first = craft.key, craft.number, 4 * nth
    radius = math.sqrt(-2 * math.log1p(-uniform(key, cause, tail, index, first + RADIUS)))
    normal = radius * math.cos(2 * math.pi * uniform(key, cause, tail, index, first + ANGLE))
    hours = kind.hours * math.exp(rules.repair_spread * (normal - rules.repair_spread / 2))
    if part.deferred_until != NEVER:
        # A second defect on one subsystem may not be carried, and both are repaired now.
        hours = max(hours, part.deferred_hours)
        part.deferred_until = NEVER
        craft.deferred -= 1
    elif uniform(key, cause, tail, index, first + DEFERRAL) < kind.deferrable:
        part.deferred_until, part.deferred_hours = craft.legs + rules.deferral, hours
        craft.deferred += 1
        year.deferrals += 1
        return 0.0
    if uniform(key, cause, tail, index, first + STOCK) >= rules.service_level:
        return hours + rules.stock_out_wait_hours
    return hours + rules.outstation_wait_hours * (not world.sites[site].repairs)


@kernel
def _raise_alarm(world: World, state: State, fleet: int, tail: int, index: int) -> None:
    part, task = state.subsystems[fleet, tail, index], world.subsystems[index].task
    if part.alarm_at <= state.aircraft[fleet, tail].flown:
        state.due[fleet, tail, task] = part.predicted_due
        state.life[fleet, tail, task] = max(1, part.predicted_due - part.installed_at)
        part.alarm_at = NEVER


@kernel
def _next_no_fault(world: World, craft: Record, part: Record, index: int) -> int:
    part.no_faults_drawn += 1
    chance = uniform(craft.key, NO_FAULT_GAP, craft.number, index, part.no_faults_drawn)
    rate = world.rules[0].no_faults_a_failure / world.subsystems[index].mean_life
    return _after(craft.flown, -math.log1p(-chance) / rate) if rate else NEVER


@kernel
def _next_false_alarm(world: World, craft: Record, part: Record, index: int) -> int:
    """Candidates come as often as failures do, and `false_alarms` of the covered ones are kept."""
    kind = world.subsystems[index]
    if kind.task == NONE or not world.rules[0].false_alarms:
        return NEVER
    part.false_alarms_drawn += 1
    chance = uniform(craft.key, FALSE_GAP, craft.number, index, part.false_alarms_drawn)
    return _after(craft.flown, -math.log1p(-chance) * kind.mean_life)


@kernel
def _after(flown: int, legs: float) -> int:
    """The flight during which so many more legs have passed."""
    return flown + max(1, math.ceil(min(legs, NEVER / 2)))


@kernel
def _find_next_fault(state: State, fleet: int, tail: int) -> None:
    first = NEVER
    for part in state.subsystems[fleet, tail]:
        first = min(first, part.fails_at, part.alarm_at, part.no_fault_at, part.false_alarm_at)
    state.aircraft[fleet, tail].next_fault = first
