"""Try each of an aircraft's choices on the same sampled futures, and take the cheapest."""

from typing import NamedTuple

import numpy as np

from baselines.lookahead.futures import Morning, Precedents, add_rivals, draw_fates, lay_out
from baselines.lookahead.rule import closing_slot, follow_rule, next_chance, tolerated, trusted_days
from fleet_env.draws import uniform
from fleet_env.fleet.bookings import occupy, room
from fleet_env.fleet.day import run_day
from fleet_env.fleet.state import LEAVE, NONE, State, World
from fleet_env.jit import jit, kernel

SAMPLE = 10
# With more parts in question than this, only the most urgent n are tried, for each n.
ALL_SUBSETS_UP_TO = 3


class Search(NamedTuple):
    samples: int
    days: int
    caution: float
    reach_days: int
    day_of_life: float  # what it is worth at a rollout's end
    rival_rate: float


class Stage(NamedTuple):
    world: World
    precedents: Precedents
    real: State  # one whole fleet, as seen
    imagined: State  # likewise, or one aircraft


@jit
def decide(stage: Stage, search: Search, morning: Morning, keys: np.ndarray) -> np.ndarray:
    """(fleet, aircraft, component): the rule's action, improved aircraft by aircraft."""
    world, rules, actions = stage.world, stage.world.rules[0], np.zeros_like(morning.age)
    trusted = np.empty(actions.shape[1:])
    for fleet, action in enumerate(actions):
        lay_out(world, morning, fleet, 0, stage.real, keys[fleet])
        for tail, position in np.ndindex(trusted.shape):
            rul, low = morning.rul[fleet, tail, position], morning.rul_low[fleet, tail, position]
            trusted[tail, position] = trusted_days(rul, low, rules.rul_scale, search.caution)
        bookings = morning.booking_wait[fleet].copy()
        urgency = np.where(
            (morning.failed_days[fleet] == NONE) & (bookings == NONE), trusted, np.inf
        )
        soonest = np.array([each.min() for each in urgency])
        for tail in np.argsort(soonest):
            column = closing_slot(rules, stage.real, tail)
            follow_rule(world, stage.real, tail, column, trusted[tail], action[tail])
            if column == NONE:
                continue
            in_reach = (
                soonest[tail] < next_chance(rules, stage.real, tail, column) + search.reach_days
            )
            failed = np.count_nonzero(morning.failed_days[fleet, tail] != NONE)
            if search.samples and (in_reach or failed > tolerated(rules)):
                choices = _choices(stage, tail, column, trusted[tail], action[tail])
                _improve(stage, search, morning, fleet, tail, choices, bookings, action)
            for position in np.flatnonzero(action[tail] == 1 + column):
                bookings[tail, position] = rules.notice_days
                occupy(stage.real.slots[0, tail], stage.real.diary[0], rules.notice_days, 1)
                stage.real.fleets[0].stock -= 1
    return actions


@jit
def _choices(
    stage: Stage, tail: int, column: int, trusted: np.ndarray, by_rule: np.ndarray
) -> np.ndarray:
    """The rule's choice, and then the other sets of worn or failed parts that the slot can take."""
    real = stage.real
    free = room(stage.world.rules[0], real.slots[0, tail, column], real.diary[0], 0)
    order = np.argsort(np.where(real.parts[0, tail]["booked_on"] == NONE, trusted, np.inf))
    worn = np.count_nonzero((real.parts[0, tail]["booked_on"] == NONE) & (trusted < np.inf))
    every_subset = worn <= ALL_SUBSETS_UP_TO
    choices, count = (
        np.zeros((2 + (1 << worn if every_subset else worn), len(trusted)), np.int64),
        1,
    )
    choices[0] = by_rule
    for number in range(len(choices) - 1 - every_subset):
        for rank in range(worn):
            taken = number >> rank & 1 if every_subset else rank < number
            choices[count, order[rank]] = taken * (1 + column)
        if np.count_nonzero(choices[count]) <= free and (choices[count] != by_rule).any():
            count += 1
    return choices[:count]


@jit
def _improve(
    stage: Stage,
    search: Search,
    morning: Morning,
    fleet: int,
    tail: int,
    choices: np.ndarray,
    bookings: np.ndarray,
    action: np.ndarray,
) -> None:
    world, state, key = stage.world, stage.imagined, stage.real.fleets[0].key
    aircraft = state.parts.shape[1]
    first_tail = tail if aircraft < len(action) else 0
    trial, trusted = np.empty_like(action[:aircraft]), np.empty(action.shape[1])
    costs = np.zeros(len(choices))
    for sample in range(search.samples * (len(choices) > 1)):
        luck = np.uint64(uniform(key, SAMPLE, tail, 0, sample) * 2**53)
        for number, choice in enumerate(choices):
            lay_out(world, morning, fleet, first_tail, state, luck)
            share = sample / search.samples
            draw_fates(world, stage.precedents, morning, fleet, first_tail, state, key, share)
            if aircraft < len(action):
                add_rivals(world, bookings, tail, search.rival_rate, state)
            for row, position in np.ndindex(trial.shape):
                chosen = first_tail + row == tail
                trial[row, position] = (
                    choice[position] if chosen else action[first_tail + row, position]
                )
            costs[number] += _roll_out(stage, search, trial, trusted)
    action[tail] = choices[np.argmin(costs)]


@kernel
def _roll_out(stage: Stage, search: Search, action: np.ndarray, trusted: np.ndarray) -> float:
    """The cost of `action` today and the rule after it, less what the fleet is then worth."""
    world, state, rules = stage.world, stage.imagined, stage.world.rules[0]
    flat = action.reshape(action.size)
    for today in range(1, search.days + 1):
        run_day(world, state, 0, flat)
        flat[:] = LEAVE
        for tail, parts in enumerate(state.parts[0]):
            column, failed = closing_slot(rules, state, tail), 0
            for part in parts:
                failed += part.fails_on < today
            if column == NONE and failed <= tolerated(rules):
                continue
            for position, part in enumerate(parts):
                trusted[position] = 0.0 if part.fails_on < today else np.inf
                if part.wears_from <= today <= part.fails_on:
                    row = world.forecasts[part.first_row + today - part.wears_from]
                    trusted[position] = rules.rul_scale * trusted_days(
                        row[0], row[1], 1, search.caution
                    )
            follow_rule(world, state, tail, column, trusted, action[tail])
    return state.fleets[0].cost - _worth(stage, search, trusted)


@kernel
def _worth(stage: Stage, search: Search, days_left: np.ndarray) -> float:
    """The life left in the parts that an aircraft needs, less what its failed ones will cost."""
    rules, residual, worth = stage.world.rules[0], stage.precedents.residual, 0.0
    for parts in stage.imagined.parts[0]:
        for position, part in enumerate(parts):
            days_left[position] = max(0, part.fails_on + 1 - search.days)
            # A new part's own life would only add noise.
            if part.lives_drawn and days_left[position]:
                days_left[position] = residual[search.days - part.installed_on]
        for _ in range(tolerated(rules)):
            days_left[np.argmin(days_left)] = np.inf
        for days in days_left:
            if days < np.inf:
                worth += search.day_of_life * days - rules.failed_extra_cost * (days == 0)
    return worth
