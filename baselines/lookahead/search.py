"""The plain search: try an aircraft's choices on the same futures, and take the cheapest."""

from typing import NamedTuple

import numpy as np

from baselines.lookahead.futures import SAMPLE, Morning, add_rivals, draw_remaining_lives, lay_out
from baselines.lookahead.precedents import Precedents
from baselines.lookahead.rule import (
    closing_slot,
    follow_rule,
    next_chance,
    rank,
    tolerated,
    trusted_days,
)
from fleet_env.fleet.bookings import occupy, room
from fleet_env.fleet.day import run_day
from fleet_env.fleet.state import LEAVE, NONE, State
from fleet_env.fleet.world import World
from fleet_env.runtime.compilation import kernel
from fleet_env.runtime.draws import uniform

# With more parts in question than this, only the most urgent n are tried, for each n.
ALL_SUBSETS_UP_TO = 3


class Search(NamedTuple):
    samples: int
    days: int
    caution: float
    reach_days: int
    day_of_life: float  # what it is worth at a rollout's end
    rival_rate: float


class Simulation(NamedTuple):
    world: World
    precedents: Precedents
    residual: np.ndarray  # (age): the mean of the days that a life of that age has left
    real: State  # one whole fleet, as seen
    imagined: State  # likewise, or one aircraft


class Scratch(NamedTuple):
    """Scratch for one fleet's morning. Plain loops over it compile far faster than array calls."""

    trusted: np.ndarray  # (aircraft, component); infinite if it is booked
    bookings: np.ndarray  # likewise, with today's
    soonest: np.ndarray  # (aircraft): the least that a working part is trusted
    queue: np.ndarray  # (aircraft)
    order: np.ndarray  # (component)
    choices: np.ndarray  # (choice, component)
    costs: np.ndarray  # (choice)
    trial: np.ndarray  # an imagined fleet's action
    by_part: np.ndarray  # (component)

    @classmethod
    def allocate(cls, simulation: Simulation) -> "Scratch":
        _, aircraft, components = simulation.real.parts.shape
        choices = 2 + max(components, 2**ALL_SUBSETS_UP_TO)
        return cls(
            np.zeros((aircraft, components)),
            np.zeros((aircraft, components), np.int64),
            np.zeros(aircraft),
            np.zeros(aircraft, np.int64),
            np.zeros(components, np.int64),
            np.zeros((choices, components), np.int64),
            np.zeros(choices),
            np.zeros(simulation.imagined.parts.shape[1:], np.int64),
            np.zeros(components),
        )


@kernel
def decide(
    simulation: Simulation,
    scratch: Scratch,
    search: Search,
    morning: Morning,
    keys: np.ndarray,
    actions: np.ndarray,
) -> None:
    """Fill (fleet, aircraft, component) with the rule's action, improved aircraft by aircraft."""
    world, real, rules = simulation.world, simulation.real, simulation.world.rules[0]
    for fleet, action in enumerate(actions):
        lay_out(world, morning, fleet, 0, real, keys[fleet])
        _rank_aircraft(scratch, search, morning, fleet, world.kinds[0].horizon)
        for tail in scratch.queue:
            column, failed = closing_slot(rules, real, tail), 0
            follow_rule(world, real, tail, column, scratch.trusted[tail], action[tail])
            if column == NONE:
                continue
            for days in morning.failed_days[fleet, tail]:
                failed += days != NONE
            reach = next_chance(rules, real, tail, column) + search.reach_days
            if search.samples and (
                scratch.soonest[tail] < reach or failed > tolerated(world.kinds[0])
            ):
                count = _list_choices(simulation, scratch, tail, column, action[tail])
                _take_cheapest(simulation, scratch, search, morning, fleet, tail, count, action)
            for position, choice in enumerate(action[tail]):
                if choice == 1 + column:
                    scratch.bookings[tail, position] = rules.notice_days
                    occupy(real.slots[0, tail], real.schedule[0], rules.notice_days, 1)
                    real.pools[0, 0].stock -= 1


@kernel
def _rank_aircraft(
    scratch: Scratch, search: Search, morning: Morning, fleet: int, horizon: float
) -> None:
    """Note how long each part is trusted, and queue the aircraft, most urgent first."""
    scratch.soonest[:] = np.inf
    for tail, position in np.ndindex(scratch.trusted.shape):
        rul, low = morning.rul[fleet, tail, position], morning.rul_low[fleet, tail, position]
        scratch.bookings[tail, position] = booking = morning.booking_wait[fleet, tail, position]
        trusted = trusted_days(rul, low, horizon, search.caution) if booking == NONE else np.inf
        scratch.trusted[tail, position] = trusted
        if morning.failed_days[fleet, tail, position] == NONE:
            scratch.soonest[tail] = min(scratch.soonest[tail], trusted)
    rank(scratch.soonest, scratch.queue)


@kernel
def _list_choices(
    simulation: Simulation, scratch: Scratch, tail: int, column: int, by_rule: np.ndarray
) -> int:
    """The rule's choice, and then the other sets of worn or failed parts that the slot can take."""
    free = room(
        simulation.world.rules[0],
        simulation.real.slots[0, tail, column],
        simulation.real.schedule[0],
        0,
    )
    rank(scratch.trusted[tail], scratch.order)
    worn, count = 0, 1
    for position, trusted in enumerate(scratch.trusted[tail]):
        worn += trusted < np.inf
        scratch.choices[0, position] = by_rule[position]
    every_subset = worn <= ALL_SUBSETS_UP_TO
    for number in range(1 << worn if every_subset else worn + 1):
        size, is_new = 0, False
        for place, position in enumerate(scratch.order):
            taken = number >> place & 1 if every_subset else place < number
            scratch.choices[count, position] = taken * (1 + column)
            size += taken
            is_new |= scratch.choices[count, position] != by_rule[position]
        count += size <= free and is_new
    return count


@kernel
def _take_cheapest(
    simulation: Simulation,
    scratch: Scratch,
    search: Search,
    morning: Morning,
    fleet: int,
    tail: int,
    choices: int,
    action: np.ndarray,
) -> None:
    world, state, key = simulation.world, simulation.imagined, simulation.real.fleets[0].key
    alone, best = len(scratch.trial) < len(action), 0
    first_tail = tail * alone
    scratch.costs[:] = 0
    for sample in range(search.samples * (choices > 1)):
        sample_key = np.uint64(uniform(key, SAMPLE, tail, 0, sample) * 2**53)
        share = sample / search.samples
        for number in range(choices):
            lay_out(world, morning, fleet, first_tail, state, sample_key)
            draw_remaining_lives(
                world, simulation.precedents, morning, fleet, first_tail, state, key, share
            )
            if alone:
                add_rivals(world, scratch.bookings, tail, search.rival_rate, state)
            for row, position in np.ndindex(scratch.trial.shape):
                source = scratch.choices[number] if first_tail + row == tail else action[row]
                scratch.trial[row, position] = source[position]
            scratch.costs[number] += _roll_out(simulation, search, scratch.trial, scratch.by_part)
    for number in range(choices):
        best = number if scratch.costs[number] < scratch.costs[best] else best
    for position, choice in enumerate(scratch.choices[best]):
        action[tail, position] = choice


@kernel
def _roll_out(
    simulation: Simulation, search: Search, action: np.ndarray, trusted: np.ndarray
) -> float:
    """The cost of `action` today and the rule after it, less what the fleet is then worth."""
    world, state, rules = simulation.world, simulation.imagined, simulation.world.rules[0]
    flat = action.reshape(action.size)
    for today in range(1, search.days + 1):
        run_day(world, state, 0, flat)
        flat[:] = LEAVE
        for tail, parts in enumerate(state.parts[0]):
            column, failed = closing_slot(rules, state, tail), 0
            for part in parts:
                failed += part.fails_on < today
            if column == NONE and failed <= tolerated(world.kinds[0]):
                continue
            for position, part in enumerate(parts):
                trusted[position] = 0.0 if part.fails_on < today else np.inf
                if part.wears_from <= today <= part.fails_on:
                    row = world.forecasts[part.first_row + today - part.wears_from]
                    trusted[position] = world.kinds[0].horizon * trusted_days(
                        row[0], row[1], 1, search.caution
                    )
            follow_rule(world, state, tail, column, trusted, action[tail])
    return state.fleets[0].cost - _worth(simulation, search, trusted)


@kernel
def _worth(simulation: Simulation, search: Search, days_left: np.ndarray) -> float:
    """The life left in the parts that an aircraft needs, less what its failed ones will cost."""
    world, residual, worth = simulation.world, simulation.residual, 0.0
    for parts in simulation.imagined.parts[0]:
        for position, part in enumerate(parts):
            days_left[position] = max(0, part.fails_on + 1 - search.days)
            # A new part's own life would only add noise.
            if part.lives_drawn and days_left[position]:
                days_left[position] = residual[search.days - part.installed_on]
        for _ in range(tolerated(world.kinds[0])):
            days_left[days_left.argmin()] = np.inf
        for days in days_left:
            if days < np.inf:
                worth += search.day_of_life * days - world.kinds[0].failed_extra_cost * (days == 0)
    return worth
