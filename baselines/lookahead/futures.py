"""Fleets that could lie behind an observation. Their lives come from the train split."""

from typing import NamedTuple

import numpy as np

from fleet_env import Lives
from fleet_env.fleet.bookings import day_entry, occupy
from fleet_env.fleet.draws import draw_gap, draw_life
from fleet_env.fleet.observation import Observation
from fleet_env.fleet.state import NONE, Record, State
from fleet_env.fleet.world import World
from fleet_env.runtime.compilation import kernel
from fleet_env.runtime.draws import uniform
from fleet_env.scenarios.schema import UNLIMITED

# Beyond the draws of `fleet_env.fleet.draws`.
STRATUM, RIVAL = 8, 9
TRIES = 8
FAR = 2**20  # draws for the present, clear of those that the rollout will make


class Morning(NamedTuple):
    """Observations as plain arrays, by fleet. A wait that is unknown is NONE."""

    age: np.ndarray
    failed_days: np.ndarray  # NONE while it works
    rul: np.ndarray
    rul_low: np.ndarray
    booking_wait: np.ndarray
    slot_wait: np.ndarray
    grounded: np.ndarray
    stock: np.ndarray
    leased: np.ndarray
    returns: np.ndarray

    @classmethod
    def of(cls, seen: Observation) -> "Morning":
        def whole(values: np.ndarray, infinite: int = NONE) -> np.ndarray:
            return np.where(np.isinf(values), infinite, values).astype(np.int64)

        return cls(
            whole(seen.age),
            whole(np.where(seen.failed, seen.failed_days, NONE)),
            seen.rul,
            seen.rul_low,
            whole(seen.booking_wait),
            whole(seen.slot_wait),
            whole(seen.grounded),
            whole(seen.stock, UNLIMITED),
            whole(seen.leased),
            whole(seen.returns),
        )


class Precedents(NamedTuple):
    """Every day of every train life, grouped by its forecast, with what came of it."""

    rows: np.ndarray  # into the forecasts; within a group, the soonest failure first
    days_left: np.ndarray
    groups: np.ndarray  # (forecast in whole days): its first and last place, exclusive
    residual: np.ndarray  # (age): the mean of the days that a life of that age has left

    @classmethod
    def of(cls, lives: Lives, horizon: int) -> "Precedents":
        rows, left = lives.days_below(horizon)
        keys = np.rint(lives.forecasts[rows, :2].mean(axis=1))
        order = np.lexsort((left, keys))
        present, firsts, counts = np.unique(keys[order], return_index=True, return_counts=True)
        groups = np.zeros((horizon + 1, 2), np.int64)
        if len(present):
            nearest = np.rint(np.interp(range(horizon + 1), present, range(len(present))))
            groups = np.column_stack([firsts, firsts + counts])[nearest.astype(int)]
        outlasting = np.bincount(lives.length)[::-1].cumsum()[::-1][1:]
        residual = outlasting[::-1].cumsum()[::-1] / outlasting
        return cls(rows[order], left[order], groups, residual)


def with_perfect_forecasts(lives: Lives, horizon: int) -> Lives:
    countdown = np.arange(horizon, dtype=np.float32)[::-1, None].repeat(3, axis=1)
    shown = np.minimum(lives.length, horizon)
    return Lives(lives.length, lives.length - shown, horizon - shown, countdown)


@kernel
def lay_out(
    world: World, morning: Morning, fleet: int, first_tail: int, state: State, key: np.uint64
) -> None:
    """Fill a state of one fleet with all that is seen, from `first_tail` on. Today is day 0."""
    record, schedule = state.fleets[0], state.schedule[0]
    record.key, record.today, record.cost = key, 0, 0
    state.pools[0, 0].stock, state.pools[0, 0].leased = morning.stock[fleet], morning.leased[fleet]
    for load in schedule:
        load.tasks, load.visits = 0, 0
    for day in range(state.returns.shape[2]):
        is_shown = 0 < day <= morning.returns.shape[1]
        state.returns[0, 0, day] = morning.returns[fleet, day - 1] if is_shown else 0
    for tail, slots in enumerate(state.slots[0]):
        aircraft, seen = state.aircraft[0, tail], first_tail + tail
        aircraft.grounded, aircraft.slots_drawn, last = morning.grounded[fleet, seen], 0, 0
        for column, slot in enumerate(slots):
            slot.day, slot.tasks = morning.slot_wait[fleet, seen, column], 0
            if column and slot.day == NONE:
                gap = draw_gap(world, key, seen, FAR + column)
                slot.day = max(last + gap, world.rules[0].known_days)
            last = max(0, slot.day)
        for position, part in enumerate(state.parts[0, tail]):
            failed_days = morning.failed_days[fleet, seen, position]
            part.installed_on, part.lives_drawn = -morning.age[fleet, seen, position], 0
            part.rate, part.limit = world.wear[seen, 0].rate, world.wear[seen, 0].limit
            part.fails_on = FAR if failed_days == NONE else -1 - failed_days
            part.booked_on = morning.booking_wait[fleet, seen, position]
            occupy(slots, schedule, part.booked_on, 1)


@kernel
def draw_remaining_lives(
    world: World,
    precedents: Precedents,
    morning: Morning,
    fleet: int,
    first_tail: int,
    state: State,
    strata_key: np.uint64,
    share: float,
) -> None:
    """Give each working part the rest of a train life that looked as it does.

    As `share` goes evenly from 0 to 1 over the samples, each part meets its precedents evenly.
    """
    horizon = world.kinds[0].horizon
    for tail, position in np.ndindex(state.parts.shape[1:]):
        part, seen = state.parts[0, tail, position], first_tail + tail
        if part.fails_on < 0:
            continue
        rul, low = morning.rul[fleet, seen, position], morning.rul_low[fleet, seen, position]
        group = precedents.groups[round((rul + low) / 2)]
        if rul >= horizon or group[0] == group[1]:
            _draw_quiet_life(world, part, state.fleets[0].key, tail, position)
            continue
        # An odd stride keeps one part's early failures from always meeting another's.
        stride = 1 + 2 * int(16 * uniform(strata_key, STRATUM, tail, position, 0))
        place = (share * stride + uniform(strata_key, STRATUM, tail, position, 1)) % 1
        at = group[0] + int(place * (group[1] - group[0]))
        part.wears_from, part.first_row = 0, precedents.rows[at]
        part.fails_on = precedents.days_left[at]


@kernel
def _draw_quiet_life(world: World, part: Record, key: np.uint64, tail: int, position: int) -> None:
    """One of the part's age that shows no wear yet, if a few tries find one."""
    age = min(-part.installed_on, world.lives[-1].length - 1)
    for attempt in range(TRIES):
        life = draw_life(world, world.kinds[0], key, tail, position, FAR + attempt, age)
        part.wears_from, part.fails_on = life.onset - age, life.length - 1 - age
        part.first_row = life.first_row
        if life.onset > age or world.forecasts[life.first_row + age - life.onset, 0] >= 0.999:
            return


@kernel
def add_rivals(
    world: World, bookings: np.ndarray, own_tail: int, rate: float, state: State
) -> None:
    """For an aircraft imagined alone: the others' `bookings`, and `rate` more a day to come."""
    rules, schedule = world.rules[0], state.schedule[0]
    for tail, days in enumerate(bookings):
        for position, day in enumerate(days):
            if tail != own_tail and day != NONE:
                first = True
                for earlier in days[:position]:
                    first &= earlier != day
                day_entry(schedule, day).tasks += 1
                day_entry(schedule, day).visits += first
    for day in range(rules.notice_days + 1, len(schedule)):
        if uniform(state.fleets[0].key, RIVAL, 0, 0, day) < rate:
            schedule[day].tasks += 1
            schedule[day].visits += 1
