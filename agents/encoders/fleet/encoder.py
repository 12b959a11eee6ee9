"""The encoder for fleet scenarios."""

import numpy as np

from agents.encoder import Choose, Encoder, Rows
from agents.encoders.fleet.decision_order import ask, commit
from agents.encoders.fleet.features import describe
from agents.encoders.fleet.ranking import rank_fleets
from agents.encoders.fleet.shaping import RewardShaping
from agents.encoders.fleet.summary import Summary
from agents.settings import PpoSettings
from fleet_env.fleet.observation import Layout
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.simulator import Simulator

MAX_FEATURES = 1024


class FleetEncoder(Encoder):
    """Aircraft choose in order of urgency, so that two never claim the same slot or spare."""

    def __init__(self, scenario: FleetScenario, settings: PpoSettings) -> None:
        self._scenario, self._settings, self._layout = scenario, settings, Layout(scenario)
        self.reset(1)
        self.choices = len(self._summary.options)
        blank, row = np.ones(self._layout.size, np.float32), np.empty(MAX_FEATURES, np.float32)
        self.features = describe(self._summary, 0, blank, 0, row)

    def reset(self, fleets: int) -> None:
        self._summary = Summary.allocate(self._scenario, self._settings, fleets)
        self._shaping = RewardShaping(self._scenario, self._settings, fleets)

    def act(self, observations: np.ndarray, masks: np.ndarray, choose: Choose) -> np.ndarray:
        summary, fleets = self._summary, len(observations)
        actions = np.zeros(summary.order.shape, np.int64)
        summary.displaced_risk[:] = 0
        rank_fleets(summary, observations)
        while True:
            blank = Rows(
                np.empty((fleets, self.features), np.float32),
                np.empty((fleets, self.choices), bool),
                np.empty(fleets, np.int64),
            )
            count = ask(summary, observations, *blank)
            if not count:
                return actions.reshape(fleets, -1)
            rows = Rows(*(each[:count].copy() for each in blank))
            commit(summary, rows.aircraft, choose(rows), actions)

    def shaped_costs(
        self, simulator: Simulator, before: np.ndarray, after: np.ndarray
    ) -> np.ndarray:
        penalty = self._settings.slot_toll * self._summary.displaced_risk
        return self._shaping.charge(simulator, before, after) + penalty
