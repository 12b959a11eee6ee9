"""What an episode's random draws make each aircraft cost, for bounds. No policy may use it."""

from collections.abc import Sequence

import numpy as np

from fleet_env.dispatch.mission import ANY_STATION, SLACK_MINUTES
from fleet_env.dispatch.scenario import DispatchScenario
from fleet_env.dispatch.simulator import DispatchSimulator


def renewal_costs(scenario: DispatchScenario, seeds: Sequence[int]) -> np.ndarray:
    """(episode, aircraft, n): the least that an aircraft's renewals cost if it flies n times.

    A module's wear depends only on which life it is in and on that life's missions so far. So it
    is best flown until it alone would break a limit on risk. The cost is infinite once that
    happens to a module which no station can renew.
    """
    modules = scenario.modules
    fits = np.array(modules.minutes) <= scenario.preparation_minutes + SLACK_MINUTES
    prices = np.where(fits & (scenario.stations > 0), modules.costs, np.inf)
    instant = modules.model_copy(update={"minutes": [SLACK_MINUTES] * scenario.components})
    roomy = scenario.model_copy(update={"stations": scenario.aircraft, "modules": instant})
    fleets = _AllFlying(roomy, len(seeds))
    fleets.reset([np.random.default_rng(seed) for seed in seeds])
    costs = [np.where(fleets.fly(), prices, 0).sum(axis=2) for _ in range(scenario.days)]
    return np.stack([np.zeros_like(costs[0]), *costs], axis=2).cumsum(axis=2)


class _AllFlying(DispatchSimulator):
    def fly(self) -> np.ndarray:
        """Renew the modules that could not fly, fly every aircraft, and say which were renewed."""
        due = self._hazards >= min(self._limits)
        self._maintain(due, np.full(due.shape[:2], ANY_STATION))
        self._wear(np.ones(due.shape[:2], bool))
        self._observe()
        return due
