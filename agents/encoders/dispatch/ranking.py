"""The order in which aircraft choose, and in which each one renews its modules."""

from typing import NamedTuple

import numpy as np

from fleet_env.dispatch.risk import hazard_of
from fleet_env.dispatch.scenario import DispatchScenario

# Hazards are summed in another order than the simulator's, so keep clear of its limits.
CLEARANCE = 1 - 1e-9


class Modules(NamedTuple):
    """(fleet, turn, rank): each aircraft's modules, the most worth renewing first."""

    positions: np.ndarray
    hazards: np.ndarray  # as shares of the mission's limit
    lives: np.ndarray  # as shares of a new one's
    costs: np.ndarray  # as shares of the average module's
    minutes: np.ndarray
    unsafe: np.ndarray  # it grounds its aircraft by itself


def aircraft_limit(scenario: DispatchScenario) -> float:
    """As a share of the mission's."""
    share = hazard_of(scenario.aircraft_risk) / hazard_of(scenario.mission_risk)
    return min(1, float(share)) * CLEARANCE


def rank(
    scenario: DispatchScenario, lives: np.ndarray, hazards: np.ndarray
) -> tuple[np.ndarray, Modules]:
    """The (fleet, turn) tails, dearest to make safe first, and their modules."""
    modules = scenario.modules
    costs = np.array(modules.costs) / max(np.mean(modules.costs), 1e-9)
    hazards, lives = hazards / hazard_of(scenario.mission_risk), lives / np.mean(modules.new_life)
    # Among equals, the aircraft with the least life in it is the better one to stand by.
    queue = np.argsort((0.01 * lives - likely_renewed(hazards)) @ costs, axis=1, kind="stable")
    in_turn = (np.arange(len(queue))[:, None], queue)
    hazards, lives = hazards[in_turn], lives[in_turn]
    unsafe = hazards >= aircraft_limit(scenario)
    worst = np.argsort(-hazards / (costs * ~unsafe + 1e-30), axis=2, kind="stable")
    hazards, lives, unsafe = (
        np.take_along_axis(each, worst, 2) for each in (hazards, lives, unsafe)
    )
    return queue, Modules(
        worst, hazards, lives, costs[worst], np.array(modules.minutes)[worst], unsafe
    )


def likely_renewed(hazards: np.ndarray) -> np.ndarray:
    return np.minimum(2 * hazards, 1)


def over_renewed(combine: np.ufunc, values: np.ndarray) -> np.ndarray:
    """(fleet, turn, k): the values of the first k modules combined, from k = 0."""
    totals = np.zeros((*values.shape[:2], values.shape[2] + 1))
    for k in range(values.shape[2]):
        combine(totals[..., k], values[..., k], out=totals[..., k + 1])
    return totals


def over_kept(combine: np.ufunc, values: np.ndarray) -> np.ndarray:
    """The same, of the modules after the first k."""
    return over_renewed(combine, values[..., ::-1])[..., ::-1]
