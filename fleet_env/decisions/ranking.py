"""Rank each aircraft's parts by when they will fail, and queue the aircraft by urgency."""

import numpy as np

from fleet_env.decisions.summary import Summary, of_kind
from fleet_env.fleet.state import LEAVE, NONE, Record
from fleet_env.runtime.compilation import kernel

NEVER = 1e6  # days, or spares where they are unlimited
JITTER_RATE = 1 / 20


@kernel
def rank_fleet(whole: Summary, index: int, seen: np.ndarray) -> None:
    """Start one fleet's morning."""
    rules, fleet, kinds = whole.rules[0, 0], whole.fleets[index], len(whole.rules)
    fleet.queued, fleet.served, fleet.tail, fleet.generic_left = 0, 0, NONE, 0
    fleet.tasks_left, fleet.visits_left = rules.tasks_per_day, rules.aircraft_per_day
    actions = whole.actions[index].reshape(len(whole.horizons))
    for part in range(len(actions)):
        actions[part] = LEAVE
    for kind in range(kinds):
        fleet.generic_left = max(fleet.generic_left, whole.rules[kind, 0].generic_aircraft)
        whole.spares[kind, index].claimed = 0
    if len(whole.memory_rates):
        _remember(whole, index, seen)
    if rules.starts_booked:
        _count_older_bookings(whole, index, seen)
    for tail, aircraft in enumerate(whole.aircraft[0, index]):
        needs_a_look = not rules.skip
        for kind in range(kinds):
            needs_a_look = needs_a_look or _needs_a_look(whole.rules[kind, 0], seen, tail)
        if needs_a_look or rules.by_age:
            _find_slots(rules, aircraft, seen, tail)
            if needs_a_look or aircraft.closing != NONE:
                for kind in range(kinds):
                    alike = whole.aircraft[kind, index, tail]
                    alike.closing, alike.later = aircraft.closing, aircraft.later
                    rank_parts(of_kind(whole, kind), index, seen, tail)
                _enqueue(whole, index, tail)
    for kind in range(kinds):
        if whole.rules[kind, 0].watch_spares and fleet.queued:
            _count_spares(of_kind(whole, kind), index, seen)


@kernel
def _count_older_bookings(whole: Summary, index: int, seen: np.ndarray) -> None:
    """Only those of the first morning can be in a slot that closes today."""
    rules, fleet = whole.rules[0, 0], whole.fleets[index]
    for tail, aircraft in enumerate(whole.aircraft[0, index]):
        tasks, first = 0, rules.at_booking_wait + tail * rules.all_components
        for stored in seen[first : first + rules.all_components]:
            tasks += np.rint(stored * rules.known_days) == rules.notice_days
        aircraft.has_visit = tasks > 0
        fleet.tasks_left -= tasks
        fleet.visits_left -= tasks > 0


@kernel
def ranked_part(summary: Summary, index: int, tail: int, rank: int) -> int:
    """Its entry in an action, and in each field of the observation."""
    return tail * summary.rules[0].all_components + summary.order[index, tail, rank]


@kernel
def _first_part(rules: Record, tail: int) -> int:
    return tail * rules.all_components + rules.first


@kernel
def room_in_closing_slot(summary: Summary, index: int, seen: np.ndarray, tail: int) -> int:
    """How many parts an aircraft could still put in its slot that closes today."""
    rules, fleet, aircraft = summary.rules[0], summary.fleets[index], summary.aircraft[index, tail]
    if aircraft.closing == NONE or not (fleet.visits_left or aircraft.has_visit):
        return 0
    stored = seen[rules.at_slot_room + tail * rules.columns + aircraft.closing]
    return min(round(stored * rules.all_components), fleet.tasks_left)


@kernel
def take_spares(summary: Summary, index: int, count: int) -> None:
    spares = summary.spares[index]
    spares.claimed += count
    spares.leased += max(0, count - spares.shelf)
    spares.shelf = max(0, spares.shelf - count)
    for day in range(summary.rules[0].repair_days):
        summary.supply[index, day] -= count


@kernel
def slot_wait(rules: Record, seen: np.ndarray, tail: int, column: int) -> float:
    """Days to an own slot. One that is not known yet is put at the calendar's end."""
    if column >= rules.columns:
        return rules.known_days
    return np.rint(
        seen[np.uint64(rules.at_slot_wait + tail * rules.columns + column)] * rules.known_days
    )


@kernel
def _count(stored: float, scale: float) -> float:
    return np.rint(scale * stored / (1 - stored)) if stored < 1 else NEVER


@kernel
def _remember(whole: Summary, index: int, seen: np.ndarray) -> None:
    """Average each forecast with its past ones, less the days that have gone by since."""
    rules, averages, jitter = whole.rules[0, 0], whole.averages[index], whole.jitter[index]
    shown, ages = seen[rules.at_rul :], seen[rules.at_age :]
    for part in range(len(averages)):
        if rules.by_age and shown[part] >= 1:
            jitter[part] = NONE  # its averages start when wear shows
            continue
        rul = shown[part] * whole.horizons[part]
        new = ages[part] < rules.new_age or jitter[part] == NONE
        for which, rate in enumerate(whole.memory_rates):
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
    failed, first = 0, _first_part(rules, tail)
    for part in range(first, first + rules.components):
        near = seen[np.uint64(rules.at_rul + part)] * rules.horizon < rules.attention
        if near and seen[np.uint64(rules.at_booking_wait + part)] == 1:
            if not seen[np.uint64(rules.at_failed + part)]:
                return True
            failed += 1
    return failed >= max(1, rules.redundancy)


@kernel
def rank_parts(summary: Summary, index: int, seen: np.ndarray, tail: int) -> None:
    rules, aircraft = summary.rules[0], summary.aircraft[index, tail]
    order, fails_in = summary.order[index, tail], summary.fails_in[index, tail]
    aircraft.failed, aircraft.worn, aircraft.unbooked = 0, 0, 0
    first, actions = _first_part(rules, tail), summary.actions[index, tail]
    booking_wait, failed = seen[rules.at_booking_wait :], seen[rules.at_failed :]
    rul, age = seen[rules.at_rul :], seen[rules.at_age :]
    for nth in range(rules.components):
        part, position, days = first + nth, rules.first + nth, NEVER
        at = np.uint64(part)
        if booking_wait[at] == 1 and actions[np.uint64(position)] == LEAVE:
            aircraft.unbooked += 1
            if failed[at]:
                days = -1 - _count(seen[rules.at_failed_days + part], rules.failed_days_scale)
                aircraft.failed += 1
            else:
                days = rul[at] * rules.horizon
                if days < rules.attention:
                    days = _corrected(summary, index, part, days)
                    aircraft.worn += 1
                elif rules.by_age:
                    days += 1.0 - age[at]
        rank, one = np.uint64(nth), np.uint64(1)  # unsigned indices need no check for wrapping
        while rank and fails_in[rank - one] > days:
            order[rank], fails_in[rank] = order[rank - one], fails_in[rank - one]
            rank -= one
        order[rank], fails_in[rank] = position, days
    soonest = ranked_part(summary, index, tail, min(aircraft.failed, rules.components - 1))
    aircraft.spread = (rul[soonest] - seen[rules.at_rul_low + soonest]) * rules.horizon
    aircraft.slack = min(fails_in[rules.redundancy], rules.horizon)
    if rules.redundancy:
        aircraft.slack = min(aircraft.slack, fails_in[rules.redundancy - 1] + rules.grace_days)
    aircraft.margin = aircraft.slack - slot_wait(rules, seen, tail, aircraft.later)
    # Slack at the horizon only says "no sooner", however short that horizon is.
    is_quiet = aircraft.slack >= rules.horizon
    aircraft.urgency = aircraft.margin + is_quiet * (rules.longest_horizon - rules.horizon)


@kernel
def _find_slots(rules: Record, aircraft: Record, seen: np.ndarray, tail: int) -> None:
    column = int(slot_wait(rules, seen, tail, 0) > 0)
    while slot_wait(rules, seen, tail, column) < rules.notice_days:
        column += 1
    closes = slot_wait(rules, seen, tail, column) == rules.notice_days
    aircraft.closing, aircraft.later = column if closes else NONE, column + closes


@kernel
def most_urgent_kind(whole: Summary, index: int, tail: int) -> int:
    found = 0
    for kind in range(1, len(whole.aircraft)):
        if whole.aircraft[kind, index, tail].urgency < whole.aircraft[found, index, tail].urgency:
            found = kind
    return found


@kernel
def _enqueue(whole: Summary, index: int, tail: int) -> None:
    fleet, queue, aircraft = whole.fleets[index], whole.queue[index], whole.aircraft[0, index]
    urgency = whole.aircraft[most_urgent_kind(whole, index, tail), index, tail].urgency
    place, aircraft[tail].least_urgency = fleet.queued, urgency
    while place and aircraft[queue[place - 1]].least_urgency > urgency:
        queue[place] = queue[place - 1]
        place -= 1
    queue[place] = tail
    fleet.queued += 1


@kernel
def _count_spares(summary: Summary, index: int, seen: np.ndarray) -> None:
    rules, spares, supply = summary.rules[0], summary.spares[index], summary.supply[index]
    spares.shelf = _count(seen[rules.at_stock], rules.pool)
    spares.leased = _count(seen[rules.at_leased], rules.pool)
    supply[0] = spares.shelf - spares.leased
    for tail in range(summary.queue.shape[1] if rules.notice_days or rules.starts_booked else 0):
        for part in range(_first_part(rules, tail), _first_part(rules, tail) + rules.components):
            supply[0] -= seen[rules.at_booking_wait + part] < 1
    returns = seen[rules.at_returns :]
    for day in range(1, rules.repair_days):
        stored = returns[np.uint64(day - 1)]
        supply[day] = supply[day - 1] + (_count(stored, rules.pool) if stored else 0)
