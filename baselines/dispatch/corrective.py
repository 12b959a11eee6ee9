"""React to what is unsafe, with no regard for cost."""

import numpy as np

from baselines.dispatch.plan import Mission, Plan
from fleet_env.dispatch.mission import ANY_STATION, fit_work


def renew_what_is_unsafe(mission: Mission) -> Plan:
    """Renew each module that grounds its aircraft, then the riskiest until the mission can fly.

    Aircraft with the least to renew come first, and work that no station has time for is left.
    """
    hazards = mission.hazards
    grounding = hazards >= mission.aircraft_limit
    plan = mission.plan(np.zeros(hazards.shape, bool), np.zeros(len(hazards), np.int64))
    for tail in np.argsort(grounding @ mission.minutes, kind="stable"):
        if grounding[tail].any():
            plan = _with_work(mission, plan, tail, grounding[tail])
    for part in np.argsort(-(hazards * ~grounding).ravel(), kind="stable"):
        if plan.feasible:
            break
        tail, module = divmod(part, hazards.shape[1])
        able_to_fly = not (grounding[tail] & ~plan.renewed[tail]).any()
        if able_to_fly and hazards[tail, module] >= mission.mission_limit / hazards.size:
            plan = _with_work(mission, plan, tail, np.arange(hazards.shape[1]) == module)
    return plan


def _with_work(mission: Mission, plan: Plan, tail: int, modules: np.ndarray) -> Plan:
    """The plan with these renewals too, if the stations can still do it all."""
    renewed = plan.renewed.copy()
    renewed[tail] |= modules
    durations = (renewed * mission.minutes).max(axis=1)
    anywhere = np.full((1, len(renewed)), ANY_STATION)
    (stations,) = fit_work(durations[None], anywhere, mission.stations, mission.preparation)
    return mission.plan(renewed, stations) if stations[durations > 0].all() else plan
