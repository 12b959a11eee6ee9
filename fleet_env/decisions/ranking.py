"""Rank each aircraft's parts by when they will fail, and queue the aircraft by urgency."""

import numpy as np

from fleet_env.decisions.summary import Summary
from fleet_env.fleet.state import LEAVE, NONE, Record
from fleet_env.runtime.compilation import kernel

NEVER = 1e6  # days, or spares where they are unlimited
JITTER_RATE = 1 / 20


@kernel
def rank_fleet(summary: Summary, index: int, seen: np.ndarray) -> None:
    """Start one fleet's morning."""
    rules, fleet = summary.rules[0], summary.fleets[index]
    fleet.queued, fleet.served, fleet.tail = 0, 0, NONE
    fleet.tasks_left, fleet.visits_left = rules.tasks_per_day, rules.aircraft_per_day
    fleet.generic_left = rules.generic_aircraft
    summary.actions[index] = LEAVE
    if len(summary.memory_rates):
        _remember(summary, index, seen)
    for tail, aircraft in enumerate(summary.aircraft[index]):
        needs_a_look = _needs_a_look(rules, seen, tail) or not rules.skip
        if needs_a_look or rules.by_age:
            _find_slots(rules, aircraft, seen, tail)
            if needs_a_look or aircraft.closing != NONE:
                rank_parts(summary, index, seen, tail)
                _enqueue(summary, index, tail)
    if rules.watch_spares and fleet.queued:
        _count_spares(summary, index, seen)


@kernel
def room_in_closing_slot(summary: Summary, index: int, seen: np.ndarray, tail: int) -> int:
    """How many parts an aircraft could still put in its slot that closes today."""
    rules, fleet, aircraft = summary.rules[0], summary.fleets[index], summary.aircraft[index, tail]
    if aircraft.closing == NONE or not fleet.visits_left:
        return 0
    stored = seen[rules.at_slot_room + tail * rules.columns + aircraft.closing]
    return min(round(stored * rules.components), fleet.tasks_left)


@kernel
def take_spares(summary: Summary, index: int, count: int) -> None:
    fleet = summary.fleets[index]
    fleet.leased += max(0, count - fleet.shelf)
    fleet.shelf = max(0, fleet.shelf - count)
    for day in range(summary.supply.shape[1]):
        summary.supply[index, day] -= count


@kernel
def slot_wait(rules: Record, seen: np.ndarray, tail: int, column: int) -> float:
    """Days to an own slot. One that is not known yet is put at the calendar's end."""
    if column >= rules.columns:
        return rules.known_days
    return np.rint(seen[rules.at_slot_wait + tail * rules.columns + column] * rules.known_days)


@kernel
def _count(stored: float, scale: float) -> float:
    return np.rint(scale * stored / (1 - stored)) if stored < 1 else NEVER


@kernel
def _remember(summary: Summary, index: int, seen: np.ndarray) -> None:
    """Average each forecast with its past ones, less the days that have gone by since."""
    rules, averages, jitter = summary.rules[0], summary.averages[index], summary.jitter[index]
    for part in range(len(averages)):
        rul = seen[rules.at_rul + part] * rules.horizon
        if rules.by_age and rul >= rules.horizon:
            jitter[part] = NONE  # its averages start when wear shows
            continue
        new = seen[rules.at_age + part] < rules.new_age or jitter[part] == NONE
        for which, rate in enumerate(summary.memory_rates):
            past = rul if new else averages[part, which] - 1
            averages[part, which] = past + rate * (rul - past)
        past = 0 if new else jitter[part]
        jitter[part] = past + JITTER_RATE * (abs(rul - averages[part, 0]) - past)


@kernel
def _corrected(summary: Summary, index: int, part: int, rul: float) -> float:
    """The forecast, allowing for its trend. Aircraft are compared with each other by this."""
    days = rul + summary.rules[0].forecast_shift
    for which, weight in enumerate(summary.memory_weights):
        days += weight * (summary.averages[index, part, which] - rul)
    return min(max(days, 0), summary.rules[0].attention)


@kernel
def _needs_a_look(rules: Record, seen: np.ndarray, tail: int) -> bool:
    """A part is wearing out, or failed ones have used up the redundancy."""
    failed = 0
    for part in range(tail * rules.components, (tail + 1) * rules.components):
        near = seen[rules.at_rul + part] * rules.horizon < rules.attention
        if near and seen[rules.at_booking_wait + part] == 1:
            if not seen[rules.at_failed + part]:
                return True
            failed += 1
    return failed >= max(1, rules.redundancy)


@kernel
def rank_parts(summary: Summary, index: int, seen: np.ndarray, tail: int) -> None:
    rules, aircraft = summary.rules[0], summary.aircraft[index, tail]
    order, fails_in = summary.order[index, tail], summary.fails_in[index, tail]
    aircraft.failed, aircraft.worn, aircraft.unbooked = 0, 0, 0
    for position in range(rules.components):
        part, days = tail * rules.components + position, NEVER
        undecided = summary.actions[index, tail, position] == LEAVE
        if seen[rules.at_booking_wait + part] == 1 and undecided:
            aircraft.unbooked += 1
            if seen[rules.at_failed + part]:
                days = -1 - _count(seen[rules.at_failed_days + part], rules.failed_days_scale)
                aircraft.failed += 1
            else:
                days = seen[rules.at_rul + part] * rules.horizon
                if days < rules.attention:
                    days = _corrected(summary, index, part, days)
                    aircraft.worn += 1
                elif rules.by_age:
                    days += 1.0 - seen[rules.at_age + part]
        rank = position
        while rank and fails_in[rank - 1] > days:
            order[rank], fails_in[rank] = order[rank - 1], fails_in[rank - 1]
            rank -= 1
        order[rank], fails_in[rank] = position, days
    first = tail * rules.components + order[min(aircraft.failed, rules.components - 1)]
    aircraft.spread = (seen[rules.at_rul + first] - seen[rules.at_rul_low + first]) * rules.horizon
    aircraft.slack = min(fails_in[rules.redundancy], rules.horizon)
    if rules.redundancy:
        aircraft.slack = min(aircraft.slack, fails_in[rules.redundancy - 1] + rules.grace_days)
    aircraft.margin = aircraft.slack - slot_wait(rules, seen, tail, aircraft.later)


@kernel
def _find_slots(rules: Record, aircraft: Record, seen: np.ndarray, tail: int) -> None:
    column = int(slot_wait(rules, seen, tail, 0) > 0)
    while slot_wait(rules, seen, tail, column) < rules.notice_days:
        column += 1
    closes = slot_wait(rules, seen, tail, column) == rules.notice_days
    aircraft.closing, aircraft.later = column if closes else NONE, column + closes


@kernel
def _enqueue(summary: Summary, index: int, tail: int) -> None:
    fleet, queue, aircraft = summary.fleets[index], summary.queue[index], summary.aircraft[index]
    place = fleet.queued
    while place and aircraft[queue[place - 1]].margin > aircraft[tail].margin:
        queue[place] = queue[place - 1]
        place -= 1
    queue[place] = tail
    fleet.queued += 1


@kernel
def _count_spares(summary: Summary, index: int, seen: np.ndarray) -> None:
    rules, fleet, supply = summary.rules[0], summary.fleets[index], summary.supply[index]
    fleet.shelf = _count(seen[rules.at_stock], rules.pool)
    fleet.leased = _count(seen[rules.at_leased], rules.pool)
    supply[0] = fleet.shelf - fleet.leased
    if rules.notice_days:
        for part in range(summary.order[index].size):
            supply[0] -= seen[rules.at_booking_wait + part] < 1
    for day in range(1, len(supply)):
        stored = seen[rules.at_returns + day - 1]
        supply[day] = supply[day - 1] + (_count(stored, rules.pool) if stored else 0)
