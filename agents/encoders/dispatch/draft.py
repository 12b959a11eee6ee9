"""One mission's plan for a batch of fleets, built up an aircraft at a time."""

import numpy as np

from agents.encoders.dispatch.ranking import (
    CLEARANCE,
    aircraft_limit,
    over_kept,
    over_renewed,
    rank,
)
from fleet_env.dispatch.mission import FLY, SLACK_MINUTES, STATION
from fleet_env.dispatch.scenario import DispatchScenario


class Draft:
    """Choice k flies an aircraft after renewing its first k modules, and the last stands it by."""

    def __init__(
        self,
        scenario: DispatchScenario,
        attention: float | None,
        lives: np.ndarray,
        hazards: np.ndarray,
    ) -> None:
        self._scenario, fleets = scenario, len(lives)
        self._fleets, self._aircraft_limit = np.arange(fleets), aircraft_limit(scenario)
        self.queue, self.modules = rank(scenario, lives, hazards)
        self.hazard_kept = over_kept(np.add, self.modules.hazards)
        self._minutes = over_renewed(np.maximum, self.modules.minutes)
        self._heeded = np.ones(self._minutes.shape, bool)
        if attention:
            self._heeded[..., 1:] = self.modules.lives < attention / np.mean(
                scenario.modules.new_life
            )

        self.hazard_left = np.full(fleets, CLEARANCE)
        self.standby_left = np.full(fleets, scenario.aircraft - scenario.flying)
        self.minutes_left = np.zeros((fleets, max(1, scenario.stations)))
        self.minutes_left[:, : scenario.stations] = scenario.preparation_minutes + SLACK_MINUTES / 2
        self._choices, self._stations = np.zeros((2, *self.queue.shape), np.int64)

    def offer(self, turn: int) -> np.ndarray:
        """The choices that keep within the risk and the station time that are left."""
        limit = np.minimum(self.hazard_left, self._aircraft_limit)[:, None]
        fly = (
            (self.hazard_kept[:, turn] < limit)
            & (self._minutes[:, turn] <= self.minutes_left.max(axis=1)[:, None])
            & (self.standby_left < self._scenario.aircraft - turn)[:, None]
        )
        least = fly.cumsum(axis=1) == 1
        fly &= self._heeded[:, turn] | least
        return np.column_stack([fly, (self.standby_left > 0) | ~fly.any(axis=1)])

    def commit(self, turn: int, choices: np.ndarray) -> None:
        flies = choices <= self._scenario.components
        chosen = (self._fleets, turn, choices * flies)
        minutes = self._minutes[chosen]
        # The fullest station that has the time, to keep long stretches free.
        fitting = np.where(self.minutes_left >= minutes[:, None], self.minutes_left, np.inf)
        stations = fitting.argmin(axis=1)
        self.minutes_left[self._fleets, stations] -= minutes
        self.hazard_left -= self.hazard_kept[chosen] * flies
        self.standby_left -= ~flies
        self._choices[:, turn], self._stations[:, turn] = choices, (stations + 1) * (minutes > 0)

    def actions(self) -> np.ndarray:
        modules = self._scenario.components
        flies = self._choices <= modules
        orders = np.zeros((*flies.shape, modules + 2), np.int64)
        renewed = np.arange(modules) < (self._choices * flies)[..., None]
        np.put_along_axis(orders, self.modules.positions, renewed, 2)
        orders[..., FLY], orders[..., STATION] = flies, self._stations
        return orders[self._fleets[:, None], self.queue.argsort(axis=1)].reshape(len(orders), -1)
