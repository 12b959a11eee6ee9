"""Fleets that could lie behind an observation. Their lives come from the train split."""

from typing import NamedTuple

import numpy as np

from baselines.lookahead.precedents import Precedents, forecast_key
from fleet_env.fleet.bookings import day_entry, occupy
from fleet_env.fleet.draws import draw_gap, draw_life
from fleet_env.fleet.observation import Observation
from fleet_env.fleet.state import NONE, Record, State
from fleet_env.fleet.wear import banked_age, days_to_use, give_life
from fleet_env.fleet.world import World
from fleet_env.runtime.compilation import kernel
from fleet_env.runtime.draws import uniform
from fleet_env.scenarios.schema import UNLIMITED

# Beyond the draws of `fleet_env.fleet.draws`.
STRATUM, RIVAL, SAMPLE = 8, 9, 10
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
    stock: np.ndarray  # this and the next two are by kind
    leased: np.ndarray
    returns: np.ndarray

    @classmethod
    def of(cls, seen: Observation) -> "Morning":
        def whole(values: np.ndarray, infinite: int = NONE) -> np.ndarray:
            return np.where(np.isinf(values), infinite, values).astype(np.int64)

        stock = whole(seen.stock, UNLIMITED).reshape(len(seen.age), -1)
        return cls(
            whole(seen.age),
            whole(np.where(seen.failed, seen.failed_days, NONE)),
            seen.rul,
            seen.rul_low,
            whole(seen.booking_wait),
            whole(seen.slot_wait),
            whole(seen.grounded),
            stock,
            whole(seen.leased).reshape(stock.shape),
            whole(seen.returns).reshape(*stock.shape, seen.returns.shape[-1]),
        )


@kernel
def lay_out(
    world: World, morning: Morning, fleet: int, first_tail: int, state: State, key: np.uint64
) -> None:
    """Fill a state of one fleet with all that is seen, from `first_tail` on. Today is day 0."""
    record, schedule = state.fleets[0], state.schedule[0]
    record.key, record.today, record.cost = key, 0, 0
    for load in schedule:
        load.tasks, load.visits = 0, 0
    for number, pool in enumerate(state.pools[0]):
        pool.stock, pool.leased = morning.stock[fleet, number], morning.leased[fleet, number]
        shown = morning.returns[fleet, number]
        for day in range(state.returns.shape[2]):
            state.returns[0, number, day] = shown[day - 1] if 0 < day <= len(shown) else 0
    for tail, slots in enumerate(state.slots[0]):
        aircraft, seen = state.aircraft[0, tail], first_tail + tail
        aircraft.grounded, aircraft.slots_drawn, last = morning.grounded[fleet, seen], 0, 0
        for column, slot in enumerate(slots):
            slot.day, slot.tasks = morning.slot_wait[fleet, seen, column], 0
            if column and slot.day == NONE:
                gap = draw_gap(world, key, seen, FAR + column)
                slot.day = max(last + gap, world.rules[0].known_days)
            last = max(0, slot.day)
        number = 0
        for position, part in enumerate(state.parts[0, tail]):
            number += position == world.kinds[number].stop
            failed_days = morning.failed_days[fleet, seen, position]
            part.installed_on, part.lives_drawn = -morning.age[fleet, seen, position], 0
            part.rate, part.limit = world.wear[seen, number].rate, world.wear[seen, number].limit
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
    for tail, number in np.ndindex(state.parts.shape[1], len(world.kinds)):
        kind, seen = world.kinds[number], first_tail + tail
        for position in range(kind.first, kind.stop):
            part = state.parts[0, tail, position]
            if part.fails_on < 0:
                continue
            rul, low = morning.rul[fleet, seen, position], morning.rul_low[fleet, seen, position]
            key = forecast_key(kind, part, 0, rul, low)
            first, stop = precedents.groups[number, max(key, 0)]
            if key == NONE or first == stop:
                tries = 1 if first == stop else TRIES
                _draw_quiet_life(world, kind, part, state.fleets[0].key, tail, position, tries)
                continue
            # An odd stride keeps one part's early failures from always meeting another's.
            stride = 1 + 2 * int(16 * uniform(strata_key, STRATUM, tail, position, 0))
            place = (share * stride + uniform(strata_key, STRATUM, tail, position, 1)) % 1
            at = first + int(place * (stop - first))
            part.wears_from, part.first_row = 0, kind.first_row + precedents.rows[at]
            days_left = days_to_use(precedents.days_left[at] + 1, part.rate) - 1
            part.fails_on = min(days_left, max(0, part.installed_on + part.limit))


@kernel
def _draw_quiet_life(
    world: World, kind: Record, part: Record, key: np.uint64, tail: int, position: int, tries: int
) -> None:
    """One of the part's age that shows no wear yet, if a few tries find one.

    A part that is older than any life gets the last day of the longest.
    """
    installed_on, longest = part.installed_on, world.lives[kind.stop_life - 1].length
    part.installed_on = max(installed_on, 1 - days_to_use(longest, part.rate), -part.limit)
    age = min(banked_age(part, -part.installed_on), longest - 1)
    for attempt in range(tries):
        life = draw_life(world, kind, key, tail, position, FAR + attempt, age)
        give_life(part, life)
        if life.onset > age or world.forecasts[life.first_row + age - life.onset, 0] >= 0.999:
            break
    part.installed_on = installed_on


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
