"""One aircraft's day, as in `fleet_env.fleet.day`, written as a Markov decision process.

A state has an axis for each part and a last one for the slots that are shown. Bit `n` of an action
replaces part `n` today. With no notice and no competition for places, booking ahead gains nothing.
"""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import scipy

from baselines.optimal.aircraft import Aircraft, Kind
from baselines.optimal.calendar import Successors, Waits, chain


class Process(NamedTuple):
    shape: tuple[int, ...]
    costs: np.ndarray  # (action, state): the day's expected cost, or infinity if it is not allowed
    maintained: np.ndarray  # (action, state): the state once the replacements are made
    flight: Any  # a sparse matrix from that state to the next morning's


def build_process(aircraft: Aircraft) -> Process:
    parts, calendars = aircraft.parts, chain(aircraft.calendar)
    factors = [*map(_ageing, parts), _calendar_matrix(calendars)]
    flight = reduce(lambda a, b: scipy.sparse.kron(a, b, format="csr"), factors)
    shape = tuple(factor.shape[0] for factor in factors)
    *states, calendar = np.indices(shape).reshape(len(shape), -1)
    flying = _failure_costs(aircraft, states)
    flying += aircraft.aog_day * (flight @ _grounded(aircraft, states).astype(float))
    room = aircraft.tasks_per_visit * np.array([0 in waits for waits in calendars])[calendar]
    costs, maintained = [], []
    for action in range(2 ** len(parts)):
        chosen = [n for n in range(len(parts)) if action >> n & 1]
        renewed = [state * (n not in chosen) for n, state in enumerate(states)]
        maintained.append(after := np.ravel_multi_index((*renewed, calendar), shape))
        cost = flying[after] + aircraft.own_slot * (np.minimum(len(chosen), room) > 0)
        cost += np.where(len(chosen) > room, aircraft.generic_slot, 0)
        for n in chosen:
            has_failed = states[n] >= len(parts[n].hazards)
            cost += parts[n].replacement + parts[n].failed_extra * has_failed
        costs.append(cost)
    return Process(shape, np.array(costs), np.array(maintained), flight)


def _hazards(kind: Kind) -> np.ndarray:
    return np.append(kind.hazards, np.zeros(kind.failed_states))


def _ageing(kind: Kind) -> Any:
    states, hazards = np.arange(kind.states), _hazards(kind)
    older = np.minimum(states + 1, kind.states - 1)
    on_failure = np.full(kind.states, len(kind.hazards) if kind.failed_states else 0)
    places = np.tile(states, 2), np.append(older, on_failure)
    return _matrix(np.append(1 - hazards, hazards), *places, size=kind.states)


def _calendar_matrix(calendars: dict[Waits, Successors]) -> Any:
    number = {waits: n for n, waits in enumerate(calendars)}
    entries = [
        (chance, number[waits], number[after])
        for waits, successors in calendars.items()
        for after, chance in successors.items()
    ]
    return _matrix(*map(np.array, zip(*entries, strict=True)), size=len(calendars))


def _matrix(chances: np.ndarray, *places: np.ndarray, size: int) -> Any:
    matrix = scipy.sparse.csr_array((chances, places), shape=(size, size))
    matrix.eliminate_zeros()
    return matrix


def _failure_costs(aircraft: Aircraft, states: list[np.ndarray]) -> np.ndarray:
    """The expected cost of the replacements on failure. Two on one day share a visit."""
    cost, no_visit = np.zeros(len(states[0])), np.ones(len(states[0]))
    for kind, state in zip(aircraft.parts, states, strict=True):
        if not kind.failed_states:
            hazard = _hazards(kind)[state]
            cost += hazard * (kind.replacement + kind.failed_extra)
            no_visit *= 1 - hazard
    return cost + aircraft.unscheduled_visit * (1 - no_visit)


def _grounded(aircraft: Aircraft, states: list[np.ndarray]) -> np.ndarray:
    grounded, remaining = np.zeros(len(states[0]), bool), iter(states)
    for kind in aircraft.kinds:
        days = np.array([next(remaining) for _ in range(kind.components)]) - len(kind.hazards)
        grounded |= (days >= 0).sum(axis=0) > kind.redundancy
        if kind.redundancy:
            grounded |= (days >= kind.grace_days).sum(axis=0) >= kind.redundancy
    return grounded
