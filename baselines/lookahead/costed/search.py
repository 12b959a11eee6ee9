"""A fleet's morning: the rule's action for each aircraft, unless rollouts clearly beat it."""

from typing import NamedTuple

import numpy as np

from baselines.lookahead.costed.choices import HEAT, judge, list_choices, start_race
from baselines.lookahead.costed.outlook import Aircraft, appraise
from baselines.lookahead.costed.rollout import Rollout, roll_out
from baselines.lookahead.costed.rule import follow_rule
from baselines.lookahead.costed.values import Values
from baselines.lookahead.futures import SAMPLE, Morning, add_rivals, draw_remaining_lives, lay_out
from baselines.lookahead.precedents import Precedents
from baselines.lookahead.rule import rank
from fleet_env.fleet.bookings import GENERIC, grant_requests, occupy, room
from fleet_env.fleet.state import LEAVE, REPLACE_TODAY, State
from fleet_env.fleet.world import World
from fleet_env.runtime.compilation import kernel
from fleet_env.runtime.draws import uniform
from fleet_env.scenarios.schema import UNLIMITED


class Search(NamedTuple):
    samples: int
    reach_days: int
    rival_rate: float  # the chance that another aircraft takes a place on any day
    kind_of: np.ndarray  # (component)
    # The rest is scratch.
    outlooks: np.ndarray  # (aircraft, component)
    bookings: np.ndarray  # likewise, with those made today
    imagined_outlooks: np.ndarray  # (component)
    urgency: np.ndarray  # (component)
    order: np.ndarray  # (component)
    soonest: np.ndarray  # (aircraft): the least that a working part is trusted
    queue: np.ndarray  # (aircraft)
    choices: np.ndarray  # (choice, component)
    scores: np.ndarray  # (choice)


@kernel
def decide(
    world: World,
    values: Values,
    precedents: Precedents,
    search: Search,
    real: State,
    rollout: Rollout,
    morning: Morning,
    keys: np.ndarray,
    actions: np.ndarray,
) -> None:
    """Fill (fleet, aircraft, component), most urgent aircraft first. It changes `morning`."""
    for fleet in range(len(actions)):
        action = actions[fleet]
        lay_out(world, morning, fleet, 0, real, keys[fleet])
        _survey(world, values, search, real, rollout, morning, fleet)
        generic_left, acted = world.rules[0].generic_aircraft, False
        for tail in search.queue:
            aircraft, choices = _view(values, search, tail, search.outlooks[tail]), search.choices
            choices[0, :], best, count = LEAVE, 0, 1
            follow_rule(world, real, tail, aircraft, generic_left > 0, choices[0])
            if search.samples:
                reach = search.reach_days
                count = list_choices(world, real, tail, aircraft, generic_left > 0, reach, choices)
            if count > 1:
                start_race(aircraft, choices, search.scores[:count])
                imagined = _view(values, search, tail, search.imagined_outlooks)
                best = _race(
                    world, precedents, search, rollout, imagined, morning, keys, fleet, tail, count
                )
            for position, choice in enumerate(choices[best]):
                action[tail, position] = choice
                acted |= choice != LEAVE
            generic_left -= _reserve(world, search, real, morning, fleet, tail, action[tail])
        if acted:
            _drop_refused(world, real, morning, fleet, action)


@kernel
def _view(values: Values, search: Search, tail: int, outlooks: np.ndarray) -> Aircraft:
    usual = values.usual_slot[tail]
    terms, table = values.terms[usual], values.outlooks[usual]
    return Aircraft(usual, terms, table, search.kind_of, outlooks, search.urgency, search.order)


@kernel
def _survey(
    world: World,
    values: Values,
    search: Search,
    real: State,
    rollout: Rollout,
    morning: Morning,
    fleet: int,
) -> None:
    """Appraise every part, queue the aircraft, and estimate the demand for spares."""
    search.soonest[:], rollout.rival_demand[:] = np.inf, 0
    for tail, parts in enumerate(real.parts[0]):
        aircraft = _view(values, search, tail, search.outlooks[tail])
        for position, part in enumerate(parts):
            rul, low = morning.rul[fleet, tail, position], morning.rul_low[fleet, tail, position]
            appraise(world, aircraft, position, part, 0, rul, low)
            search.bookings[tail, position] = part.booked_on
            if part.fails_on >= 0:
                outlook = aircraft.outlooks[position]
                search.soonest[tail] = min(search.soonest[tail], outlook.trusted)
                rollout.rival_demand[search.kind_of[position]] += outlook.due < rollout.days
    rank(search.soonest, search.queue)
    tails = len(search.queue)
    for number, due in enumerate(rollout.rival_demand):
        each = max(due / rollout.days / tails, values.terms[0, number].demand)
        rollout.rival_demand[number] = each * (tails - 1) * (world.kinds[number].spares < UNLIMITED)


@kernel
def _race(
    world: World,
    precedents: Precedents,
    search: Search,
    rollout: Rollout,
    aircraft: Aircraft,
    morning: Morning,
    keys: np.ndarray,
    fleet: int,
    tail: int,
    count: int,
) -> int:
    """Play the choices on the same futures, and return the one to take."""
    # The imagined aircraft is number 0, and has to meet its own calendar.
    at = tail % max(1, len(world.cycles))
    rules, kinds, wear, lives, forecasts, cycles, gaps, blank, scales = world
    own = World(
        rules, kinds, wear, lives, forecasts, cycles[at : at + 1], gaps[at : at + 1], blank, scales
    )
    state, scores, key, best = rollout.state, search.scores[:count], keys[fleet], 0
    for sample in range(search.samples):
        sample_key, by_rule = np.uint64(uniform(key, SAMPLE, tail, 0, sample) * 2**53), 0.0
        for number, score in enumerate(scores):
            if not score.running:
                continue
            lay_out(own, morning, fleet, tail, state, sample_key)
            draw_remaining_lives(own, precedents, morning, fleet, tail, state, key, _spread(sample))
            if rules[0].slots_limited:
                add_rivals(own, search.bookings, tail, search.rival_rate, state)
            for position, choice in enumerate(search.choices[number]):
                rollout.action[position] = choice
            cost = roll_out(own, rollout, aircraft)
            by_rule = by_rule if number else cost
            score.sum += cost - by_rule
            score.squares += (cost - by_rule) ** 2
        if (sample + 1) % HEAT == 0 or sample + 1 == search.samples:
            best = judge(scores, sample + 1)
    return best


@kernel
def _spread(sample: int) -> float:
    """Van der Corput's sequence, whose first terms cover 0 to 1 evenly however few they are."""
    share, step = 0.0, 0.5
    while sample:
        share, step, sample = share + step * (sample & 1), step / 2, sample >> 1
    return share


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
        number = search.kind_of[position]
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
    lay_out(world, morning, fleet, 0, real, real.fleets[0].key)
    grant_requests(world.rules[0], real, 0, action.reshape(action.size))
    for tail, position in np.ndindex(action.shape):
        choice, day = action[tail, position], real.parts[0, tail, position].booked_on
        if day != GENERIC and not 0 <= day == real.slots[0, tail, max(choice - 1, 0)].day:
            action[tail, position] = LEAVE
