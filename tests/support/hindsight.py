"""The cheapest plan for a fleet's episode with every draw known, written from the manual's rules.

It shares no code with the bound. Its cost is what the simulator charges for it.
"""

import itertools
from collections import defaultdict

import numpy as np

from baselines.solver import Model
from fleet_env.fleet.hindsight import Hindsight
from fleet_env.simulator import make_simulator


def best_of(plans, scenario, seed):
    """The least that the simulator charges for any of these (plan, day, entry) actions."""
    simulator = make_simulator(scenario, len(plans))
    simulator.reset([np.random.default_rng(seed) for _ in plans])
    for actions in plans.swapaxes(0, 1):
        simulator.step(actions)
    return simulator.metrics()["cost"].min()


def every_plan(*shape):
    return np.array(list(itertools.product((0, 1), repeat=np.prod(shape)))).reshape(-1, *shape)


def best_of_all_plans(scenario, seed):
    return best_of(every_plan(scenario.days, scenario.parts), scenario, seed)


def best_by_program(scenario, seed):
    """For one kind of part that stays failed, own slots alone, and no limit on their capacity."""
    (kind,), days = scenario.part_kinds.values(), scenario.days
    future, model, stints = Hindsight(scenario).reveal(seed, days + 1), Model(), {}
    for tail, position in np.ndindex(scenario.aircraft, scenario.components):
        slots = np.flatnonzero(future.own_slots[tail]).tolist()
        stints |= _add_stints(model, kind, (tail, position), future.lives, slots, days)
    for tail, day in np.ndindex(scenario.aircraft, days):
        own = {name: each for name, each in stints.items() if each[0] == tail}
        visit = model.add_variable(f"visit {tail} {day}", scenario.costs.own_slot)
        for position in range(scenario.components):
            ending = [name for name, each in own.items() if each[1::2] == (position, day)]
            model.add_row(dict.fromkeys(ending, 1) | {visit: -1}, high=0)
        grounded = model.add_variable(f"grounded {tail} {day}", scenario.costs.aog_day)
        rules = [(0, kind.redundancy)]
        if kind.redundancy and kind.grace_days != "unlimited":
            rules.append((kind.grace_days, kind.redundancy - 1))
        for grace, most in rules:  # on the next morning
            failed = [
                name for name, (*_, fails, ends) in own.items() if fails + grace <= day < ends
            ]
            model.add_row(dict.fromkeys(failed, 1) | {grounded: -kind.components}, high=most)
    if kind.spares != "unlimited":
        _add_leases(model, scenario, kind, stints)
    plan = np.zeros((days + 1, scenario.aircraft, scenario.components), int)
    values = model.solve()
    for name, (tail, position, _, ends) in stints.items():
        plan[ends, tail, position] += round(values[name])
    return best_of(plan[None, :days].reshape(1, days, -1), scenario, seed)


def _add_stints(model, kind, place, lives, slots, days):
    """A variable for each life of a position, the day it is fitted and the day it is taken out."""
    stints, flows = {}, defaultdict(dict)
    most = (lives[place].cumsum() < days).sum() + 2
    for nth, life in enumerate(lives[place][: most + 1]):
        for fitted in slots if nth else [0]:
            later = [day for day in slots if (day > fitted or not nth) and nth < most]
            for ends in [*later, days]:
                fails = fitted + life - 1
                cost = kind.costs.replacement + kind.costs.failed_extra * (ends > fails)
                name = model.add_variable(f"{place} {nth} {fitted} {ends}", cost * (ends < days))
                stints[name] = (*place, fails, ends)
                flows[nth, fitted][name], flows[nth + 1, ends][name] = 1, -1
    for (nth, day), flow in flows.items():
        if day < days:
            model.add_row(flow, nth == 0, nth == 0)
    return stints


def _add_leases(model, scenario, kind, stints):
    start = scenario.start
    back = (
        [start.days_to(x.back) for x in start.in_repair for _ in range(x.quantity)] if start else []
    )
    before, at_first = {}, max(0, len(back) - kind.spares)
    for day in range(scenario.days):
        leased = model.add_variable(f"leased {day}", kind.costs.lease_day, most=99)
        new = model.add_variable(f"new {day}", kind.costs.lease, most=99)
        away = [name for name, (*_, ends) in stints.items() if 0 <= day - ends < kind.repair_days]
        free = kind.spares - sum(each > day for each in back)
        model.add_row(dict.fromkeys(away, 1) | {leased: -1}, high=free)
        # A lease ends as soon as a spare can cover it.
        short = model.add_variable(f"short {day}")
        model.add_row({leased: 1, short: -20}, high=0)
        model.add_row(dict.fromkeys(away, -1) | {leased: 1, short: 20}, high=20 - free)
        model.add_row({leased: 1, new: -1} | before, high=at_first * (day == 0))
        before = {leased: -1}


def share_of_best(lower_bounds, best, scenario, seeds):
    """How much of the optimum the bound reaches, having checked that it never passes it."""
    bounds, optima = lower_bounds(scenario, seeds), np.array([best(scenario, x) for x in seeds])
    assert (bounds <= optima + 1e-6).all()
    return bounds.sum() / optima.sum()
