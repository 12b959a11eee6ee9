"""Plan a window at the optimum of Eq. 11-22, and call the solver only where nothing simpler can."""

import math
from contextlib import suppress
from functools import reduce
from itertools import groupby
from typing import NamedTuple

import numpy as np

from baselines.reliability.options import Options, late_options, list_options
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
    options = list_options(window)
    if window.critical.keys() <= {visit.tail for visit in options}:
        if window.more_never_saves_leases:
            for shortcut in (_favourites, _best_of_all_plans):
                if (visits := shortcut(window, options)) is not None:
                    return Plan(visits, late=False)
        with suppress(InfeasibleError):
            return Plan(solve_options(window, options, set(window.critical)), late=False)
    return late_plan(window)


def late_plan(window: Window) -> Plan:
    return Plan(solve_options(window, late_options(window), required=set()), late=True)


def _favourites(window: Window, options: Options) -> list[Visit] | None:
    """Each aircraft's own best visit, if no other aircraft or lease stands in the way."""
    favourites = {visit.tail: visit for visit in sorted(options, key=options.__getitem__)[::-1]}
    visits = list(favourites.values())
    if visits and window.lease_cost(visits) > window.lease_cost([]):
        return None
    return None if window.broken_limits(visits) else visits


def _best_of_all_plans(window: Window, options: Options) -> list[Visit] | None:
    """Price every combination of visits, if there are few and one is clearly the cheapest."""
    visits = list(options)
    choices = [
        [*numbers] + [len(visits)] * (tail not in window.critical)  # which stands for no visit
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
    options, visits, late = late_options(window), list[Visit](), False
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
