"""A cost that no policy can beat on a dispatch episode, even knowing all its random draws.

Stations have unlimited time, the limits on risk apply to each module alone, and a scrubbed mission
lacks only one aircraft. What is left is to choose how many missions each aircraft flies.
"""

from collections.abc import Sequence

import numpy as np

from fleet_env.dispatch.hindsight import renewal_costs
from fleet_env.dispatch.scenario import DispatchScenario

# Beyond so many, flights are counted in blocks. They are rounded up, which only lowers the bound.
MOST_FLIGHTS = 20_000


def lower_bounds(scenario: DispatchScenario, seeds: Sequence[int]) -> np.ndarray:
    """One for the `cost` of each episode that `env.reset(seed=...)` starts with these seeds."""
    block = -(-scenario.flying * scenario.days // MOST_FLIGHTS)
    flown = np.arange(scenario.days + 1)
    needed, scrubs = -(-scenario.flying * flown // block), flown[::-1] * scenario.shortfall_cost
    costs = renewal_costs(scenario, seeds)[..., np.r_[0, flown[1::block]]]
    return np.array([(_share_flights(each, needed[-1])[needed] + scrubs).min() for each in costs])


def _share_flights(costs: np.ndarray, most: int) -> np.ndarray:
    """The least cost of at least 0, 1, ... `most` flights, given each aircraft's for its own."""
    least = np.append(0, np.full(most, np.inf))
    for own in costs:
        others = np.append(np.zeros(len(own)), least)
        # Of the counts that cost an aircraft the same, the highest is the best.
        for flights in np.flatnonzero(own < np.append(own[1:], np.inf)):
            start = len(own) - flights
            np.minimum(least, others[start : start + most + 1] + own[flights], out=least)
    return least
