"""Write what a policy sees: the observation and the mask."""

import numpy as np

from fleet_env.lifecycle.programme import NEVER, NO_MAINTENANCE
from fleet_env.lifecycle.state import LEAVE, State, World
from fleet_env.lifecycle.work import ROUNDING, flights_up_to, in_window, legs_left, site_after
from fleet_env.runtime.compilation import kernel


@kernel
def observe(world: World, state: State, fleet: int, today: int, out: np.ndarray) -> None:
    rules, tasks = world.rules[0], len(world.tasks)
    zero, one, horizon = np.float32(0), np.float32(1), np.float32(rules.horizon)
    last_site = np.float32(len(world.sites) - 1)
    for tail in range(state.aircraft.shape[1]):
        craft = state.aircraft[fleet, tail]
        legs, flown = craft.legs, craft.flown
        due, life = state.due[fleet, tail], state.life[fleet, tail]
        due_in = out[rules.at_due_in + tail * tasks :]
        life_left = out[rules.at_life_left + tail * tasks :]
        for task in range(tasks):
            clock = legs if world.by_calendar[task] else flown
            left = max(zero, np.float32(np.int32(due[task] - clock)))
            due_in[task] = min(one, left / horizon)
            unlimited = life[task] == NEVER
            life_left[task] = one if unlimited else min(one, left / np.float32(life[task]))
        sites = world.ground_sites[tail % len(world.ground_sites), legs:]
        ground_site = out[rules.at_ground_site + tail * rules.horizon :]
        for leg in range(rules.horizon):
            ground_site[leg] = np.float32(sites[leg]) / last_site
    for effort in range(2):
        factor = world.maturity[world.days[today].year, effort]
        out[rules.at_maturity + effort] = factor / (factor + 1)


@kernel
def write_mask(world: World, state: State, fleet: int, today: int, mask: np.ndarray) -> None:
    """`mask` is (aircraft, task, choice), and starts all false."""
    maturity = world.maturity[world.days[today].year]
    for tail in range(state.aircraft.shape[1]):
        craft = state.aircraft[fleet, tail]
        mask[tail, :, LEAVE] = True
        for ground in range(world.rules[0].flights):
            site = site_after(world, tail, craft.legs + ground)
            if site == NO_MAINTENANCE:
                continue
            flights, room = flights_up_to(world, craft, ground), world.sites[site].man_hours
            for task in range(len(world.tasks)):
                if world.fits[site, ground, task]:
                    job, left = world.tasks[task], legs_left(world, state, fleet, tail, task)
                    mask[tail, task, 1 + ground] = (
                        in_window(job, left, ground + 1, flights)
                        and job.man_hours * maturity[job.effort] <= room + ROUNDING
                    )
