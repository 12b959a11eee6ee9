"""Imagine one aircraft under the rule, while the others take slots and spares."""

from typing import NamedTuple

import numpy as np

from baselines.lookahead.costed.outlook import ZERO, Aircraft, appraise_imagined, total_worth
from baselines.lookahead.costed.rule import follow_rule
from baselines.lookahead.futures import RIVAL
from fleet_env.fleet.bookings import ring_place
from fleet_env.fleet.day import run_day
from fleet_env.fleet.state import LEAVE, State
from fleet_env.fleet.wear import banked_age
from fleet_env.fleet.world import World
from fleet_env.runtime.compilation import kernel
from fleet_env.runtime.draws import uniform


class Rollout(NamedTuple):
    state: State  # of one aircraft
    days: int
    surviving: np.ndarray  # of `Values`
    rival_demand: np.ndarray  # (day, kind): the units that the other aircraft are expected to take
    action: np.ndarray  # (component)
    installed_on: np.ndarray  # (component), as of the morning


@kernel
def roll_out(world: World, rollout: Rollout, aircraft: Aircraft) -> float:
    """The cost of `rollout.action` today and the rule after it, less the aircraft's worth then."""
    state, action, parts = rollout.state, rollout.action, rollout.state.parts[0, 0]
    has_generic, cost = world.rules[0].generic_aircraft > 0, 0.0
    for today in range(rollout.days):
        if today:
            cost += _serve_rivals(world, rollout, today)
            follow_rule(world, state, ZERO, aircraft, has_generic, action)
        for position, part in enumerate(parts):
            rollout.installed_on[position] = part.installed_on
        cost += run_day(world, state, 0, action) - _chance_cost(world, rollout, aircraft, today)
        action[:] = LEAVE
        appraise_imagined(world, aircraft, parts, today + 1)
    return cost - total_worth(world, aircraft, parts)


@kernel
def _serve_rivals(world: World, rollout: Rollout, today: int) -> float:
    """Their leases count, since this aircraft may have emptied the shelf."""
    state, cost = rollout.state, 0.0
    for number, demand in enumerate(rollout.rival_demand[today]):
        if not demand:
            continue
        kind, pool, returns = world.kinds[number], state.pools[0, number], state.returns[0, number]
        units = int(demand + uniform(state.fleets[0].key, RIVAL, 1, number, today))
        from_shelf = min(units, pool.stock)
        leases = (units - from_shelf) * (kind.replace_on_failure or not kind.redundancy)
        pool.stock -= from_shelf
        pool.leased += leases
        returns[ring_place(returns, today + kind.repair_days)] += from_shelf + leases
        cost += leases * kind.lease_cost
    return cost


@kernel
def _chance_cost(world: World, rollout: Rollout, aircraft: Aircraft, day: int) -> float:
    """What a day's failures lost beyond what was to be expected, where age gives their risk.

    Its mean is zero, so it is a control variate: without it, rare failures drown the comparison.
    """
    cost = 0.0
    for number, terms in enumerate(aircraft.terms):
        kind = world.kinds[number]
        for position in range(kind.first, kind.stop if terms.by_age else 0):
            part = rollout.state.parts[0, 0, position]
            renewed = part.installed_on > day
            age = day - (rollout.installed_on[position] if renewed else part.installed_on)
            now = terms.first + min(banked_age(part, age), terms.ages - 1)
            then = terms.first + min(banked_age(part, age + 1), terms.ages)
            if part.fails_on >= day and age < part.limit:
                risk = 1 - rollout.surviving[then] / rollout.surviving[now]
                cost += ((renewed or part.fails_on == day) - risk) * aircraft.table[now].stake
    return cost
