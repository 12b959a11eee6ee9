"""The visits worth considering in a window.

Leases and capacities depend only on how many units a visit replaces, so each aircraft, slot and
count needs just its cheapest subset. Subsets that Eq. 19 forbids are never listed.
"""

from collections.abc import Iterator

import numpy as np

from baselines.reliability.window import Visit, Window
from baselines.subsets import subsets
from fleet_env.fleet.scenario import Costs
from fleet_env.scenarios.schema import as_number

# Each candidate visit, with what it adds to the first two terms of Eq. 16.
Options = dict[Visit, float]


def list_options(window: Window, late: bool = False, bridging: bool = False) -> Options:
    """In order of aircraft. With `bridging`, also those whose only use is to join two leases."""
    prune = ~window.bridging_days if bridging else np.ones(window.days, bool)
    extra = window.cost_rates[..., :-1] - window.cost_rates[..., -1:]
    # (aircraft, own or generic, day)
    slots = np.empty((len(extra), 2, window.days), bool)
    slots[:, 0], slots[:, 1] = window.own_slots, window.scenario.slots.generic_aircraft != 0
    fees = np.array([[window.scenario.costs.own_slot], [window.scenario.costs.generic_slot]])
    wanted = slots & (~prune | (fees + np.minimum(extra, 0).sum(axis=1, keepdims=True) < 0))
    for tail, critical in window.critical.items():
        wanted[tail] = slots[tail] & (late | (np.arange(window.days) < critical.day))
    options: Options = {}
    for tail in np.flatnonzero(wanted.any(axis=(1, 2))).tolist():
        options.update(_aircraft_options(window, tail, extra[tail], wanted[tail], prune.tolist()))
    options = _worth_their_rent(window, options, prune.tolist())
    return _with_lateness(window, options) if late else options


def _with_lateness(window: Window, options: Options) -> Options:
    """One day of lateness outweighs any cost, and no visit at all is later than any."""
    prices = sum(getattr(window.scenario.costs, name) for name in Costs.model_fields)
    penalty = (1 + prices) * window.scenario.components * len(window.stock)
    for visit in options:
        if critical := window.critical.get(visit.tail):
            options[visit] += penalty * (max(0, visit.day - critical.day + 1) - window.days)
    return options


def _aircraft_options(
    window: Window, tail: int, extra: np.ndarray, slots: np.ndarray, prune: list[bool]
) -> Iterator[tuple[Visit, float]]:
    """`extra`, (component, day), is what replacing costs more than postponing."""
    scenario = window.scenario
    members, critical = subsets(scenario.components), window.critical.get(tail)
    allowed = members[critical.sufficient] if critical else members[1:]
    by_subset, sizes = allowed @ extra, allowed.sum(axis=1).tolist()
    costs, cheapest_first = by_subset.T.tolist(), by_subset.T.argsort(kind="stable").tolist()
    for generic, day in np.argwhere(slots).tolist():
        fee = scenario.costs.generic_slot if generic else scenario.costs.own_slot
        room = as_number(scenario.slots.tasks_per_visit) - window.booked[day][tail]
        most = scenario.components if generic else room
        to_beat = np.inf if critical or not prune[day] else 0.0
        cheapest = {sizes[row]: row for row in reversed(cheapest_first[day])}
        for size, row in sorted(cheapest.items()):
            cost = fee + costs[day][row]
            if size <= most and cost < to_beat:
                yield (
                    Visit(tail, day, bool(generic), tuple(allowed[row].nonzero()[0].tolist())),
                    cost,
                )
                to_beat = cost if prune[day] else to_beat


def _worth_their_rent(window: Window, options: Options, prune: list[bool]) -> Options:
    """Rent is convex in the shortfall: what a visit adds alone, it adds at least in any company."""
    if all(visit.tail in window.critical for visit in options):
        return options
    unit_days = window.units_on_lease(window.in_repair(list(options))).sum(axis=1)
    rents = (unit_days - window.units_on_lease(0).sum()) * window.scenario.costs.lease_day
    return {
        visit: cost
        for (visit, cost), rent in zip(options.items(), rents.tolist(), strict=True)
        if visit.tail in window.critical or cost + rent < 0 or not prune[visit.day]
    }
