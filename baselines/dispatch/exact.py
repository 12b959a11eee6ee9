"""The cheapest plan that holds every limit (Eq. 18), or the limit that stands in the way."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from baselines.dispatch.plan import Mission, Plan
from baselines.solver import InfeasibleError, Program
from baselines.subsets import subsets
from fleet_env import InputError
from fleet_env.dispatch.mission import SLACK_MINUTES

MAX_WORKLOADS = 50_000
# The mission's limit as the solver sees it: far above its tolerances, and a hair inside the limit.
RISK_UNITS, RISK_MARGIN = 1000.0, 0.002
NO_LIMIT = 1e9


def solve_exactly(mission: Mission, prices: np.ndarray | None = None) -> Plan | None:
    """None if there is no plan. `prices`, by aircraft and module, stand in for the costs.

    Each aircraft that flies takes one set of renewals. Stations are alike, so the program only
    counts how many take each possible workload, and is free of their symmetry.
    """
    sets = subsets(len(mission.minutes))
    lengths = np.unique(mission.minutes[mission.minutes <= mission.preparation])
    set_minutes, hazards = (sets * mission.minutes).max(axis=1), mission.hazards @ ~sets.T
    limit = min(mission.aircraft_limit, mission.mission_limit)
    allowed = (hazards < limit) & (set_minutes <= mission.preparation)
    # A renewal that takes less risk away than the solver can see is never worth its time.
    negligible = mission.hazards < limit * RISK_MARGIN / RISK_UNITS / mission.hazards.size
    tails, chosen = np.nonzero(allowed & ~(negligible @ sets.T))
    workloads = np.array(
        list(islice(_workloads(lengths, mission.preparation, mission.flying), MAX_WORKLOADS)), int
    )
    if len(workloads) == MAX_WORKLOADS:
        raise InputError(
            f"a station's time can be filled in over {MAX_WORKLOADS:,} ways; that is too many"
        )

    program = Program()
    prices = np.broadcast_to(mission.costs if prices is None else prices, mission.hazards.shape)
    taken = program.add_variables((prices[tails] * sets[chosen]).sum(axis=1))
    used = program.add_variables(np.zeros(len(workloads)), mission.stations)
    program.add_rows(tails, taken, high=1)
    program.add_rows(0, taken, low=mission.flying, high=mission.flying)
    risks = hazards[tails, chosen] / mission.mission_limit * RISK_UNITS
    program.add_rows(0, taken, risks, high=RISK_UNITS - RISK_MARGIN)
    program.add_rows(0, used, high=mission.stations)
    for length, places in zip(lengths, workloads.T, strict=True):
        jobs = taken[set_minutes[chosen] == length]
        program.add_rows(0, np.append(jobs, used), np.append(np.ones(len(jobs)), -places), high=0)
    if not len(taken):
        return None
    try:
        values = program.solve()
    except InfeasibleError:
        return None

    renewed, picked = np.zeros(mission.hazards.shape, bool), values[taken] > 0
    renewed[tails[picked]] = sets[chosen[picked]]
    stations, durations = np.zeros(len(renewed), np.int64), (renewed * mission.minutes).max(axis=1)
    for length, places in zip(lengths, workloads.repeat(values[used], axis=0).T, strict=True):
        stations[durations == length] = (
            1 + np.arange(len(places)).repeat(places)[: (durations == length).sum()]
        )
    return mission.plan(renewed, stations)


def _workloads(lengths: np.ndarray, minutes: float, most: int) -> Iterator[tuple[int, ...]]:
    """How many jobs of each length, shortest first, one station can take with no room for more."""
    if not len(lengths):
        yield ()
        return
    fit = min(most, int((minutes + SLACK_MINUTES) // lengths[-1]))
    for count in range(fit + 1) if len(lengths) > 1 else [fit]:
        for shorter in _workloads(lengths[:-1], minutes - count * lengths[-1], most - count):
            yield (*shorter, count)


def find_obstacle(mission: Mission) -> str:
    """Why a mission has no plan. Renewing everything is safe, so station time always has a part."""
    free = mission._replace(costs=np.zeros_like(mission.costs))
    if solve_exactly(free._replace(stations=mission.flying)) is None:
        cause = "modules that must be renewed take longer than preparation_minutes"
    else:
        too_few, enough = mission.stations, mission.flying
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            if solve_exactly(free._replace(stations=middle)) is None:
                too_few = middle
            else:
                enough = middle
        cause = f"the renewals need {enough} stations, and there are {mission.stations}"
    loosened = {
        "the mission risk limit (mission_risk)": free._replace(mission_limit=NO_LIMIT),
        "the single-aircraft risk limit (aircraft_risk)": free._replace(aircraft_limit=NO_LIMIT),
    }
    culprits = [name for name, each in loosened.items() if solve_exactly(each)]
    if not culprits:
        return f"station time: {cause}. Lifting either risk limit alone would not help"
    return f"station time: {cause}. Or raise {' or '.join(culprits)}, which alone would give a plan"
