"""Write what a policy may see of a fleet: its observation and its action mask."""

import numpy as np

from fleet_env.fleet.bookings import column_of, day_entry, is_fixed, room
from fleet_env.fleet.state import LEAVE, NONE, REPLACE_TODAY, Record, State
from fleet_env.fleet.wear import ONE, forecast_of
from fleet_env.fleet.world import World
from fleet_env.runtime.compilation import kernel

FAR = 2**20  # days that any field's scale cuts off at 1


@kernel
def observe(world: World, state: State, index: int, out: np.ndarray, mask: np.ndarray) -> None:
    """Fill one fleet's flat observation, and its mask unless that is empty.

    Fields are written in days and counts and then all scaled in one pass, which vectorises.
    """
    rules = world.rules[0]
    for at in range(len(out)):
        out[at] = world.blank[at]
    _observe_parts(world, state, index, out)
    _observe_slots(rules, state, index, out)
    if len(mask):
        _write_mask(rules, state, index, out[rules.at_slot_room :], mask)
    _observe_spares(world, state, index, out)
    scales, squashed = world.scales[0], world.scales[1]
    for at in range(len(out)):
        out[at] = min(out[at] / (scales[at] + squashed[at] * out[at]), ONE)


@kernel
def _observe_parts(world: World, state: State, index: int, out: np.ndarray) -> None:
    rules, today, parts = world.rules[0], state.fleets[index].today, state.parts[index]
    age, booking_wait = out[rules.at_age :], out[rules.at_booking_wait :]
    failed, failed_days = out[rules.at_failed :], out[rules.at_failed_days :]
    rul, low, high = out[rules.at_rul :], out[rules.at_rul_low :], out[rules.at_rul_high :]
    as_banked = rules.forecasts_as_banked
    for entry, part in enumerate(parts.flat):
        at = np.uint64(entry)
        age[at] = today - part.installed_on
        booking_wait[at] = FAR if part.booked_on == NONE else part.booked_on - today
        if part.fails_on < today:
            failed[at], failed_days[at] = 1, today - part.fails_on - 1
            rul[at] = low[at] = high[at] = 0
        elif as_banked and part.wears_from <= today:
            row = world.forecasts[part.first_row + today - part.wears_from]
            rul[at], low[at], high[at] = row[0], row[1], row[2]
    for tail, aircraft in enumerate(state.aircraft[index]):
        out[rules.at_grounded + tail] = aircraft.grounded
    if not as_banked:
        _work_out_forecasts(world, parts, today, rul, low, high)


@kernel
def _work_out_forecasts(
    world: World, parts: np.ndarray, today: int, rul: np.ndarray, low: np.ndarray, high: np.ndarray
) -> None:
    """Where they are perfect, or depend on a rate of use or a life limit."""
    for tail in range(len(parts)):
        for kind in world.kinds:
            for position in range(kind.first, kind.stop):
                part, at = parts[tail, position], tail * parts.shape[1] + position
                if part.fails_on < today:
                    continue
                if world.rules[0].perfect_forecasts:
                    rul[at] = low[at] = high[at] = np.float32(part.fails_on - today) / kind.horizon
                else:
                    rul[at], low[at], high[at] = forecast_of(world, kind, part, today)


@kernel
def _observe_slots(rules: Record, state: State, index: int, out: np.ndarray) -> None:
    today, schedule = state.fleets[index].today, state.schedule[index]
    slot_wait, slot_room = out[rules.at_slot_wait :], out[rules.at_slot_room :]
    slots = state.slots[index]
    for at, slot in enumerate(slots.flat):
        # The scale cuts off the wait for a slot that is not known yet, and for none.
        slot_wait[np.uint64(at)] = np.uint32(slot.day - today)
    if rules.slots_limited:
        for at, slot in enumerate(slots.flat):
            slot_room[np.uint64(at)] = room(rules, slot, schedule, today)
    else:  # the same, in a loop that vectorises
        soonest, unknown = np.float32(rules.notice_days), np.float32(rules.known_days)
        for at in range(slots.size):
            slot_room[at] = FAR * ((slot_wait[at] >= soonest) & (slot_wait[at] < unknown))


@kernel
def _write_mask(
    rules: Record, state: State, index: int, slot_room: np.ndarray, mask: np.ndarray
) -> None:
    today, columns = state.fleets[index].today, state.slots.shape[2]
    always = 1 << LEAVE | int(rules.generic_aircraft > 0) << REPLACE_TODAY
    bookings_matter = rules.slots_limited or rules.notice_days > 0
    at, choices = 0, columns + 1
    for tail in range(state.slots.shape[1]):
        unbooked = always  # bit c says whether a part with no booking may choose c
        for column in range(columns):
            unbooked |= int(slot_room[np.uint64(tail * columns + column)] > 0) << (column + 1)
        for part in state.parts[index, tail]:
            allowed = unbooked
            if bookings_matter and part.booked_on != NONE:
                allowed = always if is_fixed(rules, part, today) else unbooked
                allowed |= 1 << (column_of(state.slots[index, tail], part.booked_on) + 1)
            # Eight at once is a single store. The next part writes over what is too much.
            if choices <= 8 and at + 8 <= len(mask):
                _unpack(allowed, 8, mask, at)
            else:
                _unpack(allowed, choices, mask, at)
            at += choices


@kernel
def _unpack(bits: int, count: int, mask: np.ndarray, at: int) -> None:
    for choice in range(count):
        mask[np.uint64(at + choice)] = bits & 1 << choice != 0


@kernel
def _observe_spares(world: World, state: State, index: int, out: np.ndarray) -> None:
    rules, today = world.rules[0], state.fleets[index].today
    for number, pool in enumerate(state.pools[index]):
        out[rules.at_stock + number], out[rules.at_leased + number] = pool.stock, pool.leased
        shown, returns = (
            out[rules.at_returns + number * rules.return_days :],
            state.returns[index, number],
        )
        for ahead in range(world.kinds[number].repair_days - 1):
            shown[np.uint64(ahead)] = day_entry(returns, today + 1 + ahead)
