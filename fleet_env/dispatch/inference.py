"""The masks that a dispatch observation implies, and whether it starts an episode."""

import numpy as np

from fleet_env.adapters.inference import Inference
from fleet_env.dispatch.observation import DispatchLayout
from fleet_env.dispatch.scenario import DispatchScenario


class DispatchInference(Inference):
    scenario: DispatchScenario
    layout: DispatchLayout

    def __init__(self, scenario: DispatchScenario, layout: DispatchLayout) -> None:
        super().__init__(scenario, layout)
        self._first = layout.write(*(each[None] for each in scenario.starting_forecasts()))

    def masks(self, observations: np.ndarray) -> np.ndarray:
        scenario = self.scenario
        in_time = np.array(scenario.modules.minutes) <= scenario.preparation_minutes
        aircraft = np.ones(scenario.choice_counts.sum() // scenario.aircraft, bool)
        aircraft[1 : 2 * scenario.components : 2] = in_time & (scenario.stations > 0)
        return np.tile(aircraft, (len(observations), scenario.aircraft))

    def restarted(self, before: np.ndarray, actions: np.ndarray, after: np.ndarray) -> np.ndarray:
        old, new, first = (
            self.layout.view(each, "rul_mean") for each in (before, after, self._first)
        )
        return (new == first).all(axis=(1, 2)) & (new != old).any(axis=(1, 2))
