"""Write what a policy may see of a fleet: its observation and its action mask."""

import numpy as np

from fleet_env.fleet.bookings import is_fixed, is_known, page, room
from fleet_env.fleet.state import LEAVE, NONE, REPLACE_TODAY, Record, State, World
from fleet_env.jit import kernel

ONE = np.float32(1)


@kernel
def observe(world: World, state: State, index: int, out: np.ndarray, mask: np.ndarray) -> None:
    """Fill one fleet's flat observation and its (aircraft, component, choice) mask."""
    rules = world.rules[0]
    _observe_parts(world, state, index, out)
    _observe_slots(rules, state, index, out, mask)
    _observe_spares(rules, state, index, out)


@kernel
def _share(value: int, scale: np.float32) -> np.float32:
    return min(np.float32(value) / scale, ONE)


@kernel
def _squash(count: int, scale: np.float32) -> np.float32:
    """Bound a count without clipping it, so that it can be read back."""
    return np.float32(count) / (np.float32(count) + scale)


@kernel
def _observe_parts(world: World, state: State, index: int, out: np.ndarray) -> None:
    rules, today, parts = world.rules[0], state.fleets[index].today, state.parts[index]
    for tail in range(parts.shape[0]):
        out[rules.at_grounded + tail] = state.aircraft[index, tail].grounded
        for position in range(parts.shape[1]):
            part, at = parts[tail, position], tail * parts.shape[1] + position
            out[rules.at_age + at] = _squash(today - part.installed_on, rules.age_scale)
            out[rules.at_failed + at] = part.fails_on < today
            failed_days = max(0, today - part.fails_on - 1)
            out[rules.at_failed_days + at] = _squash(failed_days, rules.failed_days_scale)
            rul, low, high = _forecast(world, part, today)
            out[rules.at_rul + at] = rul
            out[rules.at_rul_low + at] = low
            out[rules.at_rul_high + at] = high
            wait = rules.known_days if part.booked_on == NONE else part.booked_on - today
            out[rules.at_booking_wait + at] = _share(wait, rules.booking_wait_scale)


@kernel
def _forecast(world: World, part: Record, today: int) -> tuple[np.float32, np.float32, np.float32]:
    rules = world.rules[0]
    if rules.perfect_forecasts or part.fails_on < today:
        truth = _share(max(0, part.fails_on - today), rules.rul_scale)
        return truth, truth, truth
    if today < part.wears_from:
        return ONE, ONE, ONE
    row = world.forecasts[part.first_row + today - part.wears_from]
    return row[0], row[1], row[2]


@kernel
def _observe_slots(
    rules: Record, state: State, index: int, out: np.ndarray, mask: np.ndarray
) -> None:
    today, diary, slots = state.fleets[index].today, state.diary[index], state.slots[index]
    for tail in range(slots.shape[0]):
        parts = state.parts[index, tail]
        for column in range(slots.shape[1]):
            slot, at = slots[tail, column], tail * slots.shape[1] + column
            wait = slot.day - today if is_known(rules, slot, today) else rules.known_days
            free = room(rules, slot, diary, today)
            out[rules.at_slot_wait + at] = _share(wait, rules.slot_wait_scale)
            out[rules.at_slot_room + at] = _share(free, rules.slot_room_scale)
            for position in range(len(parts)):
                part = parts[position]
                held = part.booked_on == slot.day and slot.day != NONE
                movable = free > 0 and not is_fixed(rules, part, today)
                mask[tail, position, column + 1] = held or movable
        for position in range(len(parts)):
            mask[tail, position, LEAVE] = True
            mask[tail, position, REPLACE_TODAY] |= rules.generic_aircraft > 0


@kernel
def _observe_spares(rules: Record, state: State, index: int, out: np.ndarray) -> None:
    fleet = state.fleets[index]
    out[rules.at_stock] = _squash(fleet.stock, rules.stock_scale)
    out[rules.at_leased] = _squash(fleet.leased, rules.leased_scale)
    for ahead in range(1, rules.repair_days):
        returns = page(state.diary[index], fleet.today + ahead).returns
        out[rules.at_returns + ahead - 1] = _squash(returns, rules.returns_scale)
