"""Plan a window at the optimum of Eq. 11-22, and call the solver only where nothing simpler can."""

import math
from contextlib import suppress
from functools import reduce
from itertools import groupby
from typing import NamedTuple

import numpy as np

from baselines.reliability.options import Options, list_options
from baselines.reliability.program import solve_options
from baselines.reliability.window import Visit, Window
from baselines.solver import InfeasibleError

# Pricing more plans than this takes longer than the solver does.
MOST_PLANS = 5000
# Between plans whose costs are so close, the solver chooses.
TIE = 1e-4


class Plan(NamedTuple):
    visits: list[Visit]
    late: bool  # Eq. 19 could not be met, and critical aircraft took the earliest slots instead


def plan_window(window: Window) -> Plan:
    with suppress(InfeasibleError):
        return Plan(_optimum(window, late=False), late=False)
    return late_plan(window)


def late_plan(window: Window) -> Plan:
    return Plan(_optimum(window, late=True), late=True)


def _optimum(window: Window, late: bool) -> list[Visit]:
    """Visits that only join two leases are many, so they are listed only where they could pay."""
    options, required = list_options(window, late), set() if late else set(window.critical)
    if not required <= {visit.tail for visit in options}:
        raise InfeasibleError("a critical aircraft has no slot in time")
    by_tail = {visit.tail: visit for visit in sorted(options, key=options.__getitem__)[::-1]}
    favourites = list(by_tail.values())
    if _nothing_in_the_way(window, favourites):
        return favourites
    if not window.bridging_days.any():
        return _cheapest(window, options, required)
    if not window.leased:  # then a plan that joins leases pays for at least one
        visits = _cheapest(window, options, required)
        dearer_by = sum(map(options.__getitem__, visits)) - sum(
            map(options.__getitem__, favourites)
        )
        if dearer_by + window.lease_cost(visits) <= window.scenario.costs.lease:
            return visits
    return _cheapest(window, list_options(window, late, bridging=True), required)


def _nothing_in_the_way(window: Window, favourites: list[Visit]) -> bool:
    """Whether each aircraft can have its own best visit, at the least that leases can cost."""
    booked_lease = window.stock.min() < 0 and (np.diff(window.units_on_lease(0)) > 0).any()
    if booked_lease and window.bridging_days.any():
        return False
    if favourites and window.lease_cost(favourites) > window.lease_cost([]):
        return False
    return not window.broken_limits(favourites)


def _cheapest(window: Window, options: Options, required: set[int]) -> list[Visit]:
    visits = _best_of_all_plans(window, options, required) if options else []
    return solve_options(window, options, required) if visits is None else visits


def _best_of_all_plans(window: Window, options: Options, required: set[int]) -> list[Visit] | None:
    """Price every combination of visits, if there are few and one is clearly the cheapest."""
    visits = list(options)
    choices = [
        [*numbers] + [len(visits)] * (tail not in required)  # which stands for no visit
        for tail, numbers in groupby(range(len(visits)), lambda number: visits[number].tail)
    ]
    if math.prod(map(len, choices)) > MOST_PLANS:
        return None

    def totals(by_visit: np.ndarray) -> np.ndarray:
        """The sum over each plan's visits."""
        padded = np.concatenate([by_visit, np.zeros_like(by_visit[:1])])
        return reduce(np.add, (padded[numbers] for numbers in np.ix_(*choices)))

    costs = totals(np.array([*options.values()]))
    costs += window.lease_costs(totals(window.in_repair(visits)))
    for weights, limit in window.broken_limits(visits):
        costs[totals(np.array([weights.get(visit, 0) for visit in visits])) > limit] = np.inf
    best = np.unravel_index(costs.argmin(), costs.shape)
    tied = len(choices) > 1 and np.count_nonzero(costs <= costs[best] + TIE) > 1
    if tied or costs[best] == np.inf:
        return None
    chosen = (numbers[index] for numbers, index in zip(choices, best, strict=True))
    return [visits[number] for number in chosen if number < len(visits)]


def most_urgent_first(window: Window) -> Plan:
    """Each critical aircraft in turn takes its cheapest visit that still fits. The others wait."""
    options, visits, late = list_options(window, late=True), list[Visit](), False
    for tail, critical in sorted(window.critical.items(), key=lambda item: item[1].day):
        costs = {
            visit: cost + window.lease_cost([*visits, visit])
            for visit, cost in options.items()
            if visit.tail == tail and not window.broken_limits([*visits, visit])
        }
        if costs:
            visits.append(min(costs, key=costs.__getitem__))
        late |= not costs or visits[-1].day >= critical.day
    return Plan(visits, late)
