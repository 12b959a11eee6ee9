"""Write what a policy may see of a fleet: its observation and its action mask."""

import numpy as np

from fleet_env.fleet.bookings import is_fixed, is_known, page, room
from fleet_env.fleet.state import LEAVE, NONE, REPLACE_TODAY, Record, State, World
from fleet_env.jit import kernel

ONE = np.float32(1)


@kernel
def observe(world: World, state: State, index: int, out: np.ndarray, mask: np.ndarray) -> None:
    """Fill one fleet's flat observation and its (aircraft, component) mask, a bit a choice."""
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
def _fill(field: np.ndarray, count: int, value: int) -> None:
    """Start a field at its usual value, which is far quicker than writing each part's in turn."""
    for at in range(count):
        field[at] = value


@kernel
def _observe_parts(world: World, state: State, index: int, out: np.ndarray) -> None:
    rules, today, parts = world.rules[0], state.fleets[index].today, state.parts[index]
    age, booking_wait = out[rules.at_age :], out[rules.at_booking_wait :]
    failed, failed_days = out[rules.at_failed :], out[rules.at_failed_days :]
    rul, low, high = out[rules.at_rul :], out[rules.at_rul_low :], out[rules.at_rul_high :]
    for field in (failed, failed_days):
        _fill(field, parts.size, 0)
    for field in (rul, low, high, booking_wait):
        _fill(field, parts.size, 1)
    for at, part in enumerate(parts.flat):
        age[at] = _squash(today - part.installed_on, rules.age_scale)
        if part.fails_on < today:
            failed[at] = 1
            failed_days[at] = _squash(today - part.fails_on - 1, rules.failed_days_scale)
            rul[at] = low[at] = high[at] = 0
        elif rules.perfect_forecasts:
            rul[at] = low[at] = high[at] = _share(part.fails_on - today, rules.rul_scale)
        elif part.wears_from <= today:
            row = world.forecasts[part.first_row + today - part.wears_from]
            rul[at], low[at], high[at] = row[0], row[1], row[2]
        if part.booked_on != NONE:
            booking_wait[at] = _share(part.booked_on - today, rules.booking_wait_scale)
    for tail, aircraft in enumerate(state.aircraft[index]):
        out[rules.at_grounded + tail] = aircraft.grounded


@kernel
def _observe_slots(
    rules: Record, state: State, index: int, out: np.ndarray, mask: np.ndarray
) -> None:
    today, diary, slots = state.fleets[index].today, state.diary[index], state.slots[index]
    slot_wait, slot_room = out[rules.at_slot_wait :], out[rules.at_slot_room :]
    _fill(slot_wait, slots.size, 1)
    _fill(slot_room, slots.size, 0)
    columns = slots.shape[1]
    for tail in range(slots.shape[0]):
        unbooked = 1 << LEAVE  # bit c says whether a part with no booking may choose c
        for column in range(columns):
            slot, at = slots[tail, column], tail * columns + column
            if is_known(rules, slot, today):
                free = room(rules, slot, diary, today)
                slot_wait[at] = _share(slot.day - today, rules.slot_wait_scale)
                slot_room[at] = _share(free, rules.slot_room_scale)
                unbooked |= int(free > 0) << (column + 1)
        generic = int(rules.generic_aircraft > 0) << REPLACE_TODAY
        for position, part in enumerate(state.parts[index, tail]):
            allowed = unbooked
            if part.booked_on != NONE:
                if is_fixed(rules, part, today):
                    allowed = 1 << LEAVE
                for column in range(columns):
                    allowed |= int(slots[tail, column].day == part.booked_on) << (column + 1)
            mask[tail, position] = allowed | generic


@kernel
def _observe_spares(rules: Record, state: State, index: int, out: np.ndarray) -> None:
    fleet = state.fleets[index]
    out[rules.at_stock] = _squash(fleet.stock, rules.stock_scale)
    out[rules.at_leased] = _squash(fleet.leased, rules.leased_scale)
    for ahead in range(1, rules.repair_days):
        returns = page(state.diary[index], fleet.today + ahead).returns
        out[rules.at_returns + ahead - 1] = _squash(returns, rules.returns_scale)
