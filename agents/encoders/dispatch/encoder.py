"""The encoder for dispatch."""

import numpy as np

from agents.encoder import Choose, Encoder, Rows
from agents.encoders.dispatch.draft import Draft
from agents.encoders.dispatch.features import Features, usual_life
from agents.settings import PpoSettings
from fleet_env.dispatch.observation import DispatchLayout
from fleet_env.dispatch.scenario import DispatchScenario
from fleet_env.simulator import Simulator


class DispatchEncoder(Encoder):
    """Aircraft choose in turn, from the risk, station time and standby places that are left."""

    def __init__(self, scenario: DispatchScenario, settings: PpoSettings) -> None:
        self._scenario, self._settings = scenario, settings
        self._layout = DispatchLayout(scenario)
        _, blank = self._begin(np.zeros((1, self._layout.size), np.float32))
        self.features, self.choices = blank.describe(0).shape[1], scenario.components + 2

    def act(self, observations: np.ndarray, masks: np.ndarray, choose: Choose) -> np.ndarray:
        draft, features = self._begin(observations)
        for turn in range(self._scenario.aircraft):
            allowed = draft.offer(turn)
            choices, asked = allowed.argmax(axis=1), np.flatnonzero(allowed.sum(axis=1) > 1)
            if len(asked):
                tails = asked * self._scenario.aircraft + draft.queue[asked, turn]
                choices[asked] = choose(Rows(features.describe(turn)[asked], allowed[asked], tails))
            draft.commit(turn, choices)
            features.note(turn, choices)
        return draft.actions()

    def shaped_costs(
        self, simulator: Simulator, before: np.ndarray, after: np.ndarray
    ) -> np.ndarray:
        """A renewal is credited with the hours that it adds, and hours in stock pay interest."""
        modules, settings = self._scenario.modules, self._settings
        old, new = (self._layout.read(each).rul_mean for each in (before, after))
        life = np.mean(modules.new_life)
        hours = settings.interest * (new - usual_life(self._scenario)) - (new > old) * (life - old)
        return simulator.aircraft_costs() + hours @ modules.costs * (settings.part_value / life)

    def _begin(self, observations: np.ndarray) -> tuple[Draft, Features]:
        scenario, settings, layout = self._scenario, self._settings, self._layout
        lives, hazards = layout.read(observations).rul_mean, layout.hazards(observations)
        draft = Draft(scenario, settings.attention, lives, hazards)
        return draft, Features(scenario, settings.part_value, draft)
