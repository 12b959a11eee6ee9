"""Decisions for a lifecycle: at each night stop, how far ahead to clear the aircraft's tasks.

Choice 0 does only what can wait no longer. Choice n also does every task that could not wait until
the (n + 1)-th coming night with maintenance. So no choice lets a task reach its limit for want of
asking, and the network has to learn when a visit is worth its cost and what to take along.
"""

import numpy as np

from agents.encoder import Choose, Encoder, Rows
from agents.encoders.lifecycle.nights import FEATURES, NIGHTS, Morning, describe_nights, take_tasks
from agents.settings import PpoSettings
from baselines.lifecycle.booking import book_late, todays_choices
from fleet_env.lifecycle.observation import LifecycleLayout
from fleet_env.lifecycle.programme import Programme
from fleet_env.lifecycle.scenario import LifecycleScenario
from fleet_env.simulator import Simulator


class LifecycleEncoder(Encoder):
    features, choices = FEATURES, NIGHTS

    def __init__(self, scenario: LifecycleScenario, settings: PpoSettings) -> None:
        self._layout, self._programme = LifecycleLayout(scenario), Programme.of(scenario)
        self._flights = scenario.operation.flights

    def act(self, observations: np.ndarray, masks: np.ndarray, choose: Choose) -> np.ndarray:
        seen, programme = self._layout.read(observations), self._programme
        shape = seen.due_in.shape
        booked = book_late(programme, seen, masks, np.zeros(shape, bool))
        actions = todays_choices(booked, self._flights)
        morning = Morning(
            booked,
            seen.due_in,
            self._layout.view(observations, "life_left"),
            seen.ground_site,
            seen.maturity,
            masks.reshape(*shape, -1),
        )
        features, allowed, cut_offs = describe_nights(programme, morning)
        deciding, clear_to = np.flatnonzero(allowed.sum(axis=1) > 1), np.zeros(len(allowed), int)
        if len(deciding):
            choices = choose(Rows(features[deciding], allowed[deciding], deciding))
            clear_to[deciding] = cut_offs[deciding, choices]
        self._charged = take_tasks(programme, morning, clear_to.reshape(shape[:2]), actions)
        return actions.reshape(len(actions), -1)

    def shaped_costs(
        self, simulator: Simulator, before: np.ndarray, after: np.ndarray
    ) -> np.ndarray:
        """Fixed costs and wasted life (Eq. 4). Packing changes nothing else in the long run."""
        return self._charged
