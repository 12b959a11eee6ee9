"""A small model with the optimum of Eq. 11-22: one binary for each visit worth considering."""

from collections import defaultdict

import numpy as np

from baselines.reliability.options import Options
from baselines.reliability.window import Visit, Window
from baselines.solver import Model


def solve_options(window: Window, options: Options, required: set[int]) -> list[Visit]:
    """The cheapest visits: at most one an aircraft, and one for each that is `required`."""
    if not options:
        return []
    model, by_tail = Model(), defaultdict(list)
    taken = {
        visit: model.add_variable(f"visit_{number}", cost)
        for number, (visit, cost) in enumerate(options.items())
    }
    for visit, variable in taken.items():
        by_tail[visit.tail].append(variable)
    for tail, variables in by_tail.items():
        model.add_row(dict.fromkeys(variables, 1), low=1 if tail in required else -np.inf, high=1)
    for weights, limit in window.broken_limits(list(options)):
        model.add_row({taken[visit]: weight for visit, weight in weights.items()}, high=limit)
    _add_leases(model, window, taken)
    values = model.solve()
    return [visit for visit, variable in taken.items() if values[variable] > 0.5]


def _add_leases(model: Model, window: Window, taken: dict[Visit, str]) -> None:
    """Eq. 13-15 on the days when the shortfall can change, and the cost of the leases."""
    costs, repair_days, end = window.scenario.costs, window.scenario.repair_days, len(window.stock)
    removals = {visit.day for visit in taken}
    returns = {0, *(1 + np.flatnonzero(np.diff(window.stock))).tolist()}
    returns |= {day + repair_days for day in removals}
    changes = sorted(day for day in removals | returns if day < end)
    smallest_first = sorted(taken, key=lambda visit: len(visit.components))
    # The evening before, the units on lease were a known number or a variable.
    leased, before = window.leased, dict[str, float]()
    for day, until in zip(changes, [*changes[1:], end], strict=True):
        away = [visit for visit in smallest_first if visit.day <= day < visit.day + repair_days]
        stock = int(window.stock[day])
        worst = sum({visit.tail: len(visit.components) for visit in away}.values()) - stock
        if worst <= 0:
            leased, before = 0, {}
            continue
        rent = costs.lease_day * (until - day)
        on_lease = model.add_variable(f"on_lease_{day}", rent, most=worst, whole=False)
        less_away = {on_lease: 1} | {taken[visit]: -len(visit.components) for visit in away}
        model.add_row(less_away, low=-stock)
        if day in returns and day <= max(removals):
            # Left free, the solver would keep a lease past a return to dodge the next fee.
            short = model.add_variable(f"short_{day}")
            model.add_row({on_lease: 1, short: -worst}, high=0)
            model.add_row(less_away | {short: max(stock, 0)}, high=max(-stock, 0))
        if day in removals:
            new = model.add_variable(f"new_{day}", costs.lease, most=np.inf, whole=False)
            model.add_row({new: 1, on_lease: -1} | before, low=-leased)
        leased, before = 0, {on_lease: 1}
