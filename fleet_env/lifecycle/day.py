"""One day of one fleet, leg by leg."""

import numpy as np

from fleet_env.fleet.state import Record
from fleet_env.lifecycle.faults import meet_faults, repair_deferred, start_subsystems
from fleet_env.lifecycle.programme import HEAVY_CHECK
from fleet_env.lifecycle.state import State, World
from fleet_env.lifecycle.work import admit, do_tasks, find_next_limits, site_after
from fleet_env.runtime.compilation import kernel

# Times are sums of hours, so one that is on schedule may be off in its last bits.
ON_TIME = 1e-9


@kernel
def start_episode(world: World, state: State, fleet: int) -> None:
    for tail in range(state.aircraft.shape[1]):
        state.aircraft[fleet, tail].number = tail
        start_subsystems(world, state, fleet, tail)
        find_next_limits(world, state, fleet, tail)


@kernel
def run_day(world: World, state: State, fleet: int, action: np.ndarray, today: int) -> float:
    """Returns the day's cost."""
    rules, day, cost = world.rules[0], world.days[today], 0.0
    year = state.yearly[fleet, day.year]
    for craft in state.aircraft[fleet]:
        year.check_man_hours += day.check_man_hours
        year.check_material += day.check_material
        craft.cost = day.check_man_hours * rules.man_hour_cost + day.check_material
        craft.ready_at, craft.late_by, craft.working = max(0, craft.ready_at - 24), 0, 0
    admit(world, state, fleet, action, today)
    for tail in range(state.aircraft.shape[1]):
        for leg in range(rules.flights):
            _run_leg(world, state, fleet, tail, leg, today)
        cost += state.aircraft[fleet, tail].cost
    return cost


@kernel
def _run_leg(world: World, state: State, fleet: int, tail: int, leg: int, today: int) -> None:
    """A flight, and the ground time after it. Jobs run side by side, so the longest counts."""
    rules, craft = world.rules[0], state.aircraft[fleet, tail]
    year, site = state.yearly[fleet, world.days[today].year], site_after(world, tail, craft.legs)
    arrival = _fly(rules, craft, year, leg, site)
    craft.legs += 1
    hold = 0.0
    if craft.flown >= craft.next_fault:
        hold = meet_faults(world, state, fleet, tail, site, year)
    if craft.deferred and leg == rules.flights - 1:
        hold = max(hold, repair_deferred(world, state, fleet, tail, site))
    at_limit = craft.flown >= craft.next_flown_limit or craft.legs >= craft.next_calendar_limit
    if at_limit or craft.working >> leg & 1:
        hold = max(hold, do_tasks(world, state, fleet, tail, leg, site, today))
    if hold:
        craft.ready_at = max(craft.ready_at, arrival + hold)


@kernel
def _fly(rules: Record, craft: Record, year: Record, leg: int, site: int) -> float:
    """Fly a leg, late if need be, or lose it. Returns when its ground time begins."""
    scheduled = leg * (rules.block_hours + rules.turnaround_hours)
    late_by = max(0.0, craft.ready_at - scheduled)
    arrival = scheduled + late_by + rules.block_hours
    too_late = late_by > rules.cancel_after_hours + ON_TIME
    if site == HEAVY_CHECK or too_late or arrival > rules.last_arrival + ON_TIME:
        year.flights_lost_to_checks += site == HEAVY_CHECK
        year.cancellations += site != HEAVY_CHECK
        craft.cost += rules.lost_flight_cost
        return scheduled + rules.block_hours
    # The price of a delay covers its knock-on, so a flight pays only for what it adds.
    if late_by > craft.late_by + ON_TIME:
        year.delays += 1
        year.delay_hours += late_by - craft.late_by
        craft.cost += (late_by - craft.late_by) * rules.delay_hour_cost
    craft.late_by, craft.ready_at = late_by, arrival + rules.turnaround_hours
    craft.flown += 1
    year.flights += 1
    return arrival
