"""The joint program: which slots to use, and which parts to replace in each.

    visit[s]       1 if slot s is used. Its fee is paid once, however many parts share it.
    choose[o]      1 if a part takes option o: one of its aircraft's slots, or none for now.
    away[k, d]     the units of kind k that the plan has in repair on day d.
    leases[k]      the units of kind k to lease, and short[k, d] those on lease on day d.
    last_spare[k]  the units of kind k that are taken from the last spare on.

All that is uncertain is in the options' costs, which `prices.py` works out. To add a rule of your
own, add its rows to `formulate`.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

import pulp

from baselines import pulp_solvers
from baselines.joint.window import Option, Pool, Slot, Window
from fleet_env.scenarios.schema import as_number

Item = TypeVar("Item")
Choices = dict[Option, pulp.LpVariable]


def formulate(window: Window) -> tuple[pulp.LpProblem, Choices]:
    problem = pulp.LpProblem("joint")
    slots = dict.fromkeys(option.slot for option in window.options if option.slot)
    visit = {s: problem.add_variable(f"visit_{s.name}", cat="Binary") for s in slots}
    choose = {o: problem.add_variable(f"choose_{o.name}", cat="Binary") for o in window.options}

    for options in _grouped(choose, lambda o: (o.tail, o.position)).values():
        problem += pulp.lpSum(choose[o] for o in options) == 1
    for option in choose:
        if option.slot:
            problem += choose[option] <= visit[option.slot]
    _limit_slots(problem, window, visit, choose)
    lease_costs = [_lease(problem, pool, choose) for pool in window.pools]

    parts = pulp.lpSum(o.cost * choose[o] for o in choose)
    fees = pulp.lpSum(s.fee * visit[s] for s in visit)
    problem += parts + fees + pulp.lpSum(lease_costs)
    return problem, choose


def _limit_slots(
    problem: pulp.LpProblem, window: Window, visit: dict[Slot, pulp.LpVariable], choose: Choices
) -> None:
    """The hangar's limits, less what is booked. A slot that is not known yet has none."""

    def at_most(limit: int | str, booked: int, terms: list[pulp.LpVariable]) -> None:
        if booked + len(terms) > as_number(limit):
            problem.addConstraint(pulp.lpSum(terms) <= as_number(limit) - booked)

    limits, options_in = window.limits, _grouped(choose, lambda o: o.slot)
    for (place, day), slots in _grouped(visit, lambda s: (s.place, s.day)).items():
        if place == "generic":
            at_most(limits.generic_aircraft, 0, [visit[s] for s in slots])
        elif place == "own":
            booked = window.booked.get(day, Counter())
            tasks = {s: [choose[o] for o in options_in[s]] for s in slots}
            newcomers = [visit[s] for s in slots if not booked[s.tail]]
            at_most(limits.aircraft_per_day, len(booked), newcomers)
            at_most(limits.tasks_per_day, booked.total(), [x for s in slots for x in tasks[s]])
            for slot in slots:
                room = as_number(limits.tasks_per_visit) - booked[slot.tail]
                if len(tasks[slot]) > room:
                    problem += pulp.lpSum(tasks[slot]) <= room * visit[slot]


def _lease(problem: pulp.LpProblem, pool: Pool, choose: Choices) -> Any:
    """The rent for each day's shortfall of spares, and the fee for the most that the plan adds."""
    users = [o for o in choose if o.position in pool.positions and o.spare_day < pool.horizon]
    leases, rent = problem.add_variable(f"leases_{pool.number}", 0), []
    last_spare = problem.add_variable(f"last_spare_{pool.number}", 0)
    # Each day's count follows from the one before, so an option is in two rows and not in all.
    leaving, before = _grouped(users, lambda o: o.spare_day), 0
    for day, days in pool.steady_spans(leaving):
        away = problem.add_variable(f"away_{pool.number}_{day}", 0)
        changes = [(choose[o], 1) for o in leaving[day]]
        changes += [(choose[o], -1) for o in leaving[day - pool.repair_days]]
        problem += away == before + pulp.LpAffineExpression(changes)
        before, stock = away, pool.stock[day]
        short = problem.add_variable(f"short_{pool.number}_{day}", 0)
        problem += short >= away - max(stock, 0)
        problem += leases >= short
        problem += last_spare >= away - max(stock - 1, 0)
        rent.append(pool.lease_day * days * short)
    return pool.lease * leases + pool.last_spare * last_spare + pulp.lpSum(rent)


def solve(window: Window, solver: str = "HiGHS") -> list[Option]:
    """Each part's option in the cheapest plan."""
    problem, choose = formulate(window)
    pulp_solvers.solve(problem, solver, is_tight=True)
    return [option for option, variable in choose.items() if variable.value() > 0.5]


def _grouped(items: Iterable[Item], key: Callable[[Item], Hashable]) -> dict[Any, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups
