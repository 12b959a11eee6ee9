"""The encoder for fleet scenarios."""

import numpy as np

from agents.encoder import Choose, Encoder, Rows
from agents.encoders.fleet.decision_order import ask, commit, list_options, start_day
from agents.encoders.fleet.features import describe
from agents.encoders.fleet.shaping import RewardShaping
from agents.settings import ONE_KIND_ONLY, PpoSettings
from fleet_env.decisions.summary import Summary, SummarySettings, of_kind
from fleet_env.fleet.observation import Layout
from fleet_env.fleet.scenario import FleetScenario, as_one_kind
from fleet_env.simulator import Simulator

MAX_FEATURES = 1024


class FleetEncoder(Encoder):
    """Aircraft choose in order of urgency, so that two never claim the same slot or spare."""

    def __init__(self, scenario: FleetScenario, settings: PpoSettings) -> None:
        scenario = as_one_kind(scenario, ONE_KIND_ONLY)
        self._scenario, self._settings, self._layout = scenario, settings, Layout(scenario)
        self.reset(1)
        self._options = list_options(scenario)
        self.choices = len(self._options)
        blank, row = np.ones(self._layout.size, np.float32), np.empty(MAX_FEATURES, np.float32)
        self.features = describe(self._summary, 0, blank, 0, row)

    def reset(self, fleets: int) -> None:
        reading = SummarySettings(**self._settings.model_dump(include={*SummarySettings._fields}))
        self._whole = Summary.allocate(self._scenario, reading, fleets)
        self._summary = getattr(of_kind, "py_func", of_kind)(self._whole, 0)  # views of the same
        self._displaced_risk = np.zeros((fleets, self._scenario.aircraft))
        self._shaping = RewardShaping(self._scenario, self._settings, fleets)

    def act(self, observations: np.ndarray, masks: np.ndarray, choose: Choose) -> np.ndarray:
        summary, fleets = self._summary, len(observations)
        self._displaced_risk[:] = 0
        start_day(self._whole, observations)
        while True:
            blank = Rows(
                np.empty((fleets, self.features), np.float32),
                np.empty((fleets, self.choices), bool),
                np.empty(fleets, np.int64),
            )
            count = ask(summary, self._options, observations, *blank)
            if not count:
                return summary.actions.reshape(fleets, -1).copy()
            rows = Rows(*(each[:count].copy() for each in blank))
            commit(summary, self._options, rows.aircraft, choose(rows), self._displaced_risk)

    def shaped_costs(
        self, simulator: Simulator, before: np.ndarray, after: np.ndarray
    ) -> np.ndarray:
        penalty = self._settings.slot_toll * self._displaced_risk
        return self._shaping.charge(simulator, before, after) + penalty
