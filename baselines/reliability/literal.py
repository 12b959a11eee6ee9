"""Eq. 11-22 as the paper writes them. `agents.milp.solver` runs this, and so do the tests."""

from itertools import product
from typing import Any

import numpy as np
import pulp

from baselines.pulp_solvers import solve
from baselines.reliability.window import Visit, Window
from baselines.solver import InfeasibleError
from baselines.subsets import subsets
from fleet_env.scenarios.schema import as_number


def objective(window: Window, visits: list[Visit]) -> float:
    """Eq. 16 for a plan."""
    costs, days = window.scenario.costs, np.full(window.cost_rates.shape[:2], window.days)
    for visit in visits:
        days[visit.tail, list(visit.components)] = visit.day
    repairs = np.take_along_axis(window.cost_rates, days[..., None], axis=2).sum()
    fees = sum(costs.generic_slot if visit.generic else costs.own_slot for visit in visits)
    return repairs + fees + window.lease_cost(visits)


def solve_literal(window: Window, solver: str = "HiGHS") -> tuple[float, list[Visit]] | None:
    """The optimum of Eq. 16 and a plan that reaches it, or None if Eq. 19 cannot be met."""
    problem, visits, replaced = formulate(window)
    try:
        solve(problem, solver)
    except InfeasibleError:
        return None
    components = range(window.scenario.components)
    plan = [
        Visit(a, s[0], s[1], tuple(c for c in components if replaced[a, c, s].value() > 0.5))
        for (a, s), visit in visits.items()
        if visit.value() > 0.5
    ]
    return problem.objective.value(), plan


def formulate(window: Window) -> tuple[pulp.LpProblem, dict[Any, Any], dict[Any, Any]]:
    """The program, its Y by aircraft and slot, and its X by aircraft, component and slot."""
    scenario, costs, problem = window.scenario, window.scenario.costs, pulp.LpProblem("literal")
    tails, components = range(scenario.aircraft), range(scenario.components)
    # A slot is (day, generic).
    slots = [
        [(day, True) for day in range(window.days)]
        + [(day, False) for day in np.flatnonzero(window.own_slots[tail]).tolist()]
        for tail in tails
    ]

    def binary(*name: object) -> pulp.LpVariable:  # Eq. 20-21
        return problem.add_variable("_".join(map(str, name)), cat="Binary")

    def at_least_zero(name: str, value: pulp.LpAffineExpression) -> pulp.LpVariable:
        """max(0, value) exactly, as a whole number (Eq. 22)."""
        big = scenario.parts + window.leased + int(np.abs(stock).max())
        result, positive = problem.add_variable(name, 0, cat="Integer"), binary(name, "positive")
        problem.addConstraint(result >= value)
        problem.addConstraint(result <= value + big * (1 - positive))
        problem.addConstraint(result <= big * positive)
        return result

    named = {s: f"{'generic' if s[1] else 'own'}_{s[0]}" for each in slots for s in each}
    visits = {(a, s): binary("y", a, named[s]) for a in tails for s in slots[a]}
    replaced = {(a, c, s): binary("x", a, c, named[s]) for (a, s), c in product(visits, components)}
    for (a, s), visit in visits.items():
        for c in components:
            problem += visit >= replaced[a, c, s]  # Eq. 11
        problem += visit <= pulp.lpSum(replaced[a, c, s] for c in components)  # Eq. 12

    stock = np.minimum(window.stock, scenario.parts)  # more than that is as good as unlimited
    leases, before = [], window.leased
    for day, spares in enumerate(stock.tolist()):
        in_repair = pulp.lpSum(
            x for (_, _, s), x in replaced.items() if s[0] <= day < s[0] + scenario.repair_days
        )
        on_lease = at_least_zero(f"on_lease_{day}", in_repair - spares)  # Eq. 13
        new = at_least_zero(f"new_{day}", on_lease - before)  # Eq. 14-15
        leases.append(on_lease * costs.lease_day + new * costs.lease)
        before = on_lease

    # An LP file would drop a constant from the objective, so a fixed variable stands for 1.
    rates, one = window.cost_rates, problem.add_variable("one", 1, 1)
    problem += (  # Eq. 16
        pulp.lpSum(x * rates[a, c, s[0]] for (a, c, s), x in replaced.items())
        + pulp.lpSum(
            (one - pulp.lpSum(replaced[a, c, s] for s in slots[a])) * rates[a, c, -1]
            for a, c in product(tails, components)
        )
        + pulp.lpSum(
            y * (costs.generic_slot if s[1] else costs.own_slot) for (_, s), y in visits.items()
        )
        + pulp.lpSum(leases)
    )
    for a in tails:
        problem += pulp.lpSum(visits[a, s] for s in slots[a]) <= 1  # Eq. 17
    places = min(scenario.aircraft, as_number(scenario.slots.generic_aircraft))
    for day in range(window.days):
        problem += pulp.lpSum(visits[a, (day, True)] for a in tails) <= places  # Eq. 18
    for a, critical in window.critical.items():  # Eq. 19
        chosen = []
        for number, subset in enumerate(subsets(scenario.components)[critical.sufficient]):
            in_time = product(np.flatnonzero(subset), (s for s in slots[a] if s[0] < critical.day))
            chosen.append(binary("g", a, number))
            problem += (
                pulp.lpSum(replaced[a, c, s] for c, s in in_time) >= int(subset.sum()) * chosen[-1]
            )
        problem += pulp.lpSum(chosen) >= 1
    # The paper's own slots have no limits, but a scenario's may.
    for day in range(window.days):
        own = (day, False)
        tasks = {a: [replaced[a, c, own] for c in components] for a in tails if own in slots[a]}
        booked, limits = window.booked[day], scenario.slots
        for terms, used, limit in (
            (
                [visits[a, own] for a in tasks if not booked[a]],
                len(booked),
                limits.aircraft_per_day,
            ),
            ([x for each in tasks.values() for x in each], booked.total(), limits.tasks_per_day),
            *((each, booked[a], limits.tasks_per_visit) for a, each in tasks.items()),
        ):
            if len(terms) + used > as_number(limit):
                problem += pulp.lpSum(terms) <= limit - used
    return problem, visits, replaced
