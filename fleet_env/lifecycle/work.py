"""Planned work: which requests a ground time admits, and what doing a task changes."""

import numpy as np

from fleet_env.fleet.state import Record
from fleet_env.lifecycle.faults import renew
from fleet_env.lifecycle.programme import HEAVY_CHECK, NEVER, PREDICTED
from fleet_env.lifecycle.state import LEAVE, State, World
from fleet_env.runtime.compilation import kernel

# Sums of man-hours differ in their last bits with the order of adding.
ROUNDING = 1e-6


@kernel
def site_after(world: World, tail: int, leg: int) -> int:
    return world.ground_sites[tail % len(world.ground_sites), leg]


@kernel
def legs_left(world: World, state: State, fleet: int, tail: int, task: int) -> int:
    craft = state.aircraft[fleet, tail]
    return state.due[fleet, tail, task] - (craft.legs if world.by_calendar[task] else craft.flown)


@kernel
def flights_up_to(world: World, craft: Record, ground: int) -> int:
    """How many of today's legs, up to the one before this ground time, are meant to be flown."""
    flights = 0
    for leg in range(craft.legs, craft.legs + ground + 1):
        flights += world.ground_sites[0, leg] != HEAVY_CHECK
    return flights


@kernel
def in_window(job: Record, left: int, legs: int, flights: int) -> bool:
    """Whether a task may be done after so many more legs and flights: Eq. 9."""
    then = left - (legs if job.by_calendar else flights)
    # A prediction that has passed its date is still worth acting on.
    return then <= job.slack and (then >= 0 or job.effort == PREDICTED)


@kernel
def admit(world: World, state: State, fleet: int, action: np.ndarray, today: int) -> None:
    """Grant requests in the order of the action's entries, as far as the sites' limits allow."""
    year = state.yearly[fleet, world.days[today].year]
    maturity, tasks = world.maturity[world.days[today].year], len(world.tasks)
    state.man_hours_used[fleet] = -1
    state.places_used[fleet] = 0
    for entry in range(len(action)):
        if action[entry] == LEAVE:
            continue
        (tail, task), ground = divmod(entry, tasks), action[entry] - 1
        craft, job = state.aircraft[fleet, tail], world.tasks[task]
        site = site_after(world, tail, craft.legs + ground)
        place, used = world.sites[site], state.man_hours_used[fleet, site]
        man_hours = max(used, 0) + job.man_hours * maturity[job.effort]
        arriving = not craft.working >> ground & 1
        left = legs_left(world, state, fleet, tail, task)
        if not (
            world.fits[site, ground, task]
            and in_window(job, left, ground + 1, flights_up_to(world, craft, ground))
            and man_hours <= place.man_hours + ROUNDING  # Eq. 5
            and state.places_used[fleet, site, ground] + arriving <= place.places  # Eq. 6
        ):
            year.rejected_actions += 1
            continue
        fixed = arriving * place.visit_cost + (used < 0) * place.shift_cost
        year.fixed_cost += fixed
        year.visits += arriving and site != HEAVY_CHECK
        craft.cost += fixed
        craft.working |= 1 << ground
        state.man_hours_used[fleet, site] = man_hours
        state.places_used[fleet, site, ground] += arriving
        state.work[fleet, tail, task] = ground + 1


@kernel
def do_tasks(
    world: World, state: State, fleet: int, tail: int, ground: int, site: int, today: int
) -> float:
    """Do this ground time's tasks, and any at its limit. Returns the hours of the longest."""
    rules, craft, hold = world.rules[0], state.aircraft[fleet, tail], 0.0
    year = state.yearly[fleet, world.days[today].year]
    for task in range(len(world.tasks)):
        left = legs_left(world, state, fleet, tail, task)
        if state.work[fleet, tail, task] != ground + 1:
            if left > 0 or task >= rules.scheduled_tasks:
                continue
            if site != HEAVY_CHECK:
                year.overdue_tasks += 1
                year.fixed_cost += rules.call_out_cost
                craft.cost += rules.call_out_cost
        job = world.tasks[task]
        factor = world.maturity[world.days[today].year, job.effort]
        year.planned_man_hours += factor * job.man_hours
        year.planned_material += factor * job.material
        year.wasted_life += factor * job.price * max(left, 0) / state.life[fleet, tail, task]
        craft.cost += factor * job.price
        hold = max(hold, job.hours)
        state.work[fleet, tail, task] = LEAVE
        if job.effort == PREDICTED:
            year.predicted_tasks += 1
            _replace(world, state, fleet, tail, task)
        else:
            year.tasks += 1
            state.due[fleet, tail, task] += job.interval - left
    find_next_limits(world, state, fleet, tail)
    return hold * (site != HEAVY_CHECK)


@kernel
def find_next_limits(world: World, state: State, fleet: int, tail: int) -> None:
    flown = calendar = np.int32(NEVER)
    due = state.due[fleet, tail]
    for task in range(world.rules[0].scheduled_tasks):
        calendar = min(calendar, due[task] if world.by_calendar[task] else np.int32(NEVER))
        flown = min(flown, np.int32(NEVER) if world.by_calendar[task] else due[task])
    craft = state.aircraft[fleet, tail]
    craft.next_flown_limit, craft.next_calendar_limit = flown, calendar


@kernel
def _replace(world: World, state: State, fleet: int, tail: int, task: int) -> None:
    for index in range(len(world.subsystems)):
        if world.subsystems[index].task == task:
            state.subsystems[fleet, tail, index].planned_removals += 1
            renew(world, state, fleet, tail, index)
