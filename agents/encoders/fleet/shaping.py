"""Reward shaping for fleets: the cost, with life priced when it is thrown away."""

from functools import cached_property

import numpy as np

from agents.settings import ShapingSettings
from fleet_env.fleet.scenario import OneKindScenario
from fleet_env.prognostics.sources import load_bank
from fleet_env.simulator import Simulator


class RewardShaping:
    """Every part is paid for sooner or later, so a removal's true price is the life left in it.

    The plain cost shows that only a lifetime later, under the noise of all that happens between.
    """

    def __init__(self, scenario: OneKindScenario, settings: ShapingSettings, fleets: int) -> None:
        self._scenario, self._settings = scenario, settings
        self._part_value = settings.part_value * scenario.costs.replacement
        self._wasted_so_far = np.zeros(fleets)

    def charge(self, simulator: Simulator, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        """(fleet, aircraft), for the step between these observations. Call it after every step."""
        settings, view, costs = self._settings, simulator.layout.view, simulator.aircraft_costs()
        ages = view(after, "age")
        fleet, tail, part = np.unravel_index(
            np.flatnonzero(ages <= view(before, "age")), ages.shape
        )
        on_failure = ages[fleet, tail, part] == 0
        # The simulator totals the true life wasted by fleet, so the day's removals share it.
        wasted = simulator.metrics()["wasted_life"]
        shares = ~on_failure * (view(before, "rul")[fleet, tail, part] + 1e-6)
        shares /= np.bincount(fleet, shares)[fleet] + 1e-12
        charges = (
            self._day_value * (wasted - self._wasted_so_far)[fleet] * shares - self._part_value
        )
        self._wasted_so_far = wasted
        np.add.at(costs, (fleet, tail), charges + settings.failure_surcharge * on_failure)
        if not self._scenario.system.replace_on_failure:
            # A failed part that stays in place uses up no life.
            failed = view(after, "failed")
            each = settings.failure_surcharge * (failed > view(before, "failed"))
            costs += (each - self._day_value * failed) @ np.ones(self._scenario.components)
            costs += settings.aog_day_surcharge * view(after, "grounded")
        return costs

    @cached_property
    def _day_value(self) -> float:
        return self._part_value / float(load_bank(self._scenario).train.length.mean())
