"""A small model with the optimum of Eq. 11-22: one binary for each visit worth considering.

Leases and capacities depend only on how many units a visit replaces, so each aircraft, slot and
count needs just its cheapest subset. Subsets that Eq. 19 forbids are never listed.
"""

from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pulp

from baselines.reliability.window import Visit, Window
from baselines.solver import InfeasibleError, SolverError, solve, weighted
from baselines.subsets import subsets
from fleet_env.scenarios.fleet import Costs
from fleet_env.scenarios.schema import as_number

# Each candidate visit, with what it adds to the first two terms of Eq. 16.
Options = dict[Visit, float]


class Plan(NamedTuple):
    visits: list[Visit]
    late: bool  # Eq. 19 could not be met, and critical aircraft took the earliest slots instead
    fell_back: bool = False  # the solver failed


def plan_window(window: Window) -> Plan:
    try:
        return _optimal_plan(window)
    except SolverError:
        return _most_urgent_first(window)


def _optimal_plan(window: Window) -> Plan:
    options = _list_options(window, allow_late=False)
    if window.critical.keys() <= {visit.tail for visit in options}:
        if (visits := _favourites_if_optimal(window, options)) is not None:
            return Plan(visits, late=False)
        with suppress(InfeasibleError):
            return Plan(_solve(window, options, required=set(window.critical)), late=False)
    return Plan(_solve(window, _late_options(window), required=set()), late=True)


def _most_urgent_first(window: Window) -> Plan:
    """Each critical aircraft in turn takes its cheapest visit that still fits. The others wait."""
    options, visits, late = _late_options(window), list[Visit](), False
    for tail, critical in sorted(window.critical.items(), key=lambda item: item[1].day):
        costs = {
            visit: cost + window.lease_cost([*visits, visit])
            for visit, cost in options.items()
            if visit.tail == tail and _within_limits(window, [*visits, visit])
        }
        if costs:
            visits.append(min(costs, key=costs.__getitem__))
        late |= not costs or visits[-1].day >= critical.day
    return Plan(visits, late, fell_back=True)


def _late_options(window: Window) -> Options:
    """One day of lateness outweighs any bill, and no visit at all is later than any."""
    bills = sum(getattr(window.scenario.costs, name) for name in Costs.model_fields)
    penalty = (1 + bills) * window.scenario.components * len(window.stock)
    options = _list_options(window, allow_late=True)
    for visit in options:
        if critical := window.critical.get(visit.tail):
            options[visit] += penalty * (max(0, visit.day - critical.day + 1) - window.days)
    return options


def _more_never_saves_leases(window: Window) -> bool:
    """A unit that is back within the window can bridge two leases; one that is not, cannot."""
    never_short = window.stock[0] >= window.scenario.parts
    return never_short or window.scenario.repair_days >= window.days


def _list_options(window: Window, allow_late: bool) -> Options:
    scenario, prune = window.scenario, _more_never_saves_leases(window)
    members = subsets(scenario.components)
    extra = window.cost_rates[..., :-1] - window.cost_rates[..., -1:]
    options: Options = {}
    worthwhile = np.flatnonzero((extra < 0).any(axis=(1, 2)) | (not prune)).tolist()
    for tail in sorted({*worthwhile, *window.critical}):
        critical = window.critical.get(tail)
        last = critical.day if critical and not allow_late else window.days
        allowed = members[critical.sufficient] if critical else members[1:]
        by_subset, sizes = allowed @ extra[tail, :, :last], allowed.sum(axis=1)
        slots = [(day, False) for day in np.flatnonzero(window.own_slots[tail, :last]).tolist()]
        slots += [(day, True) for day in range(last) if scenario.slots.generic_aircraft != 0]
        for day, generic in slots:
            fee = scenario.costs.generic_slot if generic else scenario.costs.own_slot
            if prune and not critical and fee + by_subset[:, day].min() >= 0:
                continue
            most = scenario.components if generic else as_number(scenario.slots.tasks_per_visit)
            to_beat = np.inf if critical or not prune else 0.0
            for size, row in _cheapest_of_each_size(by_subset[:, day], sizes):
                cost = fee + by_subset[row, day]
                if size <= most and cost < to_beat:
                    components = tuple(np.flatnonzero(allowed[row]).tolist())
                    options[Visit(tail, day, generic, components)] = cost
                    to_beat = cost if prune else to_beat
    if prune:
        # Rent is convex in the shortfall: what a visit adds alone, it adds at least in any company.
        rent = window.units_on_lease([]).sum()
        for visit in [each for each in options if each.tail not in window.critical]:
            added = (window.units_on_lease([visit]).sum() - rent) * scenario.costs.lease_day
            if options[visit] + added >= 0:
                del options[visit]
    return options


def _cheapest_of_each_size(costs: np.ndarray, sizes: np.ndarray) -> list[tuple[int, int]]:
    """(size, row) pairs, smallest size first."""
    dearest_first = np.argsort(costs, kind="stable")[::-1]
    return sorted(
        dict(zip(sizes[dearest_first].tolist(), dearest_first.tolist(), strict=True)).items()
    )


def _favourites_if_optimal(window: Window, options: Options) -> list[Visit] | None:
    """Each aircraft's own best visit, if no other aircraft or lease stands in the way."""
    if not _more_never_saves_leases(window):
        return None
    if len({visit.tail for visit in options}) == 1:
        plans = [[visit] for visit in options if _within_limits(window, [visit])]
        plans += [] if window.critical else [[]]
        return min(
            plans,
            key=lambda plan: sum(map(options.__getitem__, plan)) + window.lease_cost(plan),
            default=None,
        )
    favourites = {visit.tail: visit for visit in sorted(options, key=options.__getitem__)[::-1]}
    visits = list(favourites.values())
    if visits and window.lease_cost(visits) > window.lease_cost([]):
        return None
    return visits if _within_limits(window, visits) else None


def _limits(window: Window, visits: list[Visit]) -> list[tuple[dict[Visit, int], int]]:
    """Eq. 18 and the limits on own slots that these visits could break, as (weights, limit)."""
    slots, together = window.scenario.slots, defaultdict(list)
    for visit in visits:
        together[visit.day, visit.generic].append(visit)
    limits = []
    for (_, generic), group in together.items():
        limits.append(
            (dict.fromkeys(group, 1), slots.generic_aircraft if generic else slots.aircraft_per_day)
        )
        if not generic:
            limits.append(({visit: len(visit.components) for visit in group}, slots.tasks_per_day))
    return [
        (weights, limit) for weights, limit in limits if sum(weights.values()) > as_number(limit)
    ]


def _within_limits(window: Window, visits: list[Visit]) -> bool:
    return not _limits(window, visits)


def _solve(window: Window, options: Options, required: set[int]) -> list[Visit]:
    if not options:
        return []
    problem = pulp.LpProblem("reliability_window")
    taken = {
        visit: problem.add_variable(f"visit_{number}", cat="Binary")
        for number, visit in enumerate(options)
    }
    for tail in sorted({visit.tail for visit in options}):
        times = pulp.lpSum(taken[visit] for visit in options if visit.tail == tail)
        problem += times == 1 if tail in required else times <= 1
    for weights, limit in _limits(window, list(options)):
        problem += weighted((taken[visit], weight) for visit, weight in weights.items()) <= limit
    leases = _add_leases(problem, window, taken)
    problem += weighted((taken[visit], cost) for visit, cost in options.items()) + leases
    solve(problem)
    return [visit for visit, variable in taken.items() if variable.value() > 0.5]


def _add_leases(
    problem: pulp.LpProblem, window: Window, taken: dict[Visit, pulp.LpVariable]
) -> pulp.LpAffineExpression:
    """Eq. 13-15 on the days when the shortfall can change, and the cost of the leases."""
    costs, repair_days, end = window.scenario.costs, window.scenario.repair_days, len(window.stock)
    removals = {visit.day for visit in taken}
    returns = {0, *(1 + np.flatnonzero(np.diff(window.stock))).tolist()}
    returns |= {day + repair_days for day in removals}
    changes = sorted(day for day in removals | returns if day < end)
    terms, before = [], window.leased
    for day, until in zip(changes, [*changes[1:], end], strict=True):
        away = [visit for visit in taken if visit.day <= day < visit.day + repair_days]
        largest = {
            each.tail: len(each.components)
            for each in sorted(away, key=lambda v: len(v.components))
        }
        stock = int(window.stock[day])
        worst = sum(largest.values()) - stock
        if worst <= 0:
            before = 0
            continue
        shortfall = weighted((taken[visit], len(visit.components)) for visit in away) - stock
        on_lease = problem.add_variable(f"on_lease_{day}", 0, worst)
        problem += on_lease >= shortfall
        if day in returns and day <= max(removals):
            # Left free, the solver would keep a lease past a return to dodge the next fee.
            short = problem.add_variable(f"short_{day}", cat="Binary")
            problem += on_lease <= worst * short
            problem += on_lease <= shortfall + max(stock, 0) * (1 - short)
        terms.append((on_lease, costs.lease_day * (until - day)))
        if day in removals:
            new = problem.add_variable(f"new_{day}", 0)
            problem += new >= on_lease - before
            terms.append((new, costs.lease))
        before = on_lease
    return weighted(terms)
