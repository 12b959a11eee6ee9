"""A batch of fleets that each prepare and fly one mission a step."""

import numpy as np
import scipy

from fleet_env.dispatch.mission import FLY, STATION, draw_for_modules, fit_work, line_up
from fleet_env.dispatch.observation import DispatchLayout
from fleet_env.dispatch.risk import hazard_of, risk_of
from fleet_env.dispatch.scenario import DispatchScenario
from fleet_env.simulator import Simulator

METRICS = (
    "cost", "maintenance_cost", "replacements", "failures", "visits", "wasted_life",
    "missions_scrubbed", "aircraft_short", "worst_mission_risk", "rejected_actions",
)  # fmt: skip
NEW_LIFE, WEAR = range(2)


class DispatchSimulator(Simulator):
    """Wear is a Wiener process, so a forecast's variance stays in proportion to its mean."""

    scenario: DispatchScenario
    layout: DispatchLayout

    def __init__(self, scenario: DispatchScenario, fleets: int) -> None:
        super().__init__(scenario, DispatchLayout(scenario), fleets)
        self._minutes = np.array(scenario.modules.minutes)
        self._limits = (
            float(hazard_of(scenario.aircraft_risk)),
            float(hazard_of(scenario.mission_risk)),
        )

    def aircraft_costs(self) -> np.ndarray:
        return self._bills.copy()

    def _start(self, keys: np.ndarray) -> np.ndarray:
        mean, variance = (
            np.tile(each, (self.fleets, 1, 1)) for each in self.scenario.starting_forecasts()
        )
        self._keys = keys ^ np.uint64(self.scenario.split == "test")
        self._mean, self._variance_per_hour = mean, variance / np.maximum(mean, 1e-9)
        self._lives_used, self._missions_flown = np.zeros((2, *mean.shape), np.int64)
        self._sums = {name: np.zeros(self.fleets) for name in METRICS}
        return self._observe()

    def _advance(self, actions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        scenario, sums = self.scenario, self._sums
        orders = actions.reshape(self.fleets, scenario.aircraft, -1)
        renewed = self._maintain(orders[..., :FLY] > 0, orders[..., STATION].copy())
        hazards = (self._hazards * ~renewed).sum(axis=2)  # Eq. 8-9
        asked = orders[..., FLY] > 0
        cleared = line_up(hazards, asked, scenario.flying, *self._limits)
        short = scenario.flying - cleared.sum(axis=1)
        flown = cleared & (short == 0)[:, None]
        self._wear(flown)

        repairs = renewed @ scenario.modules.costs
        # A shortfall is charged to the aircraft that came nearest to being cleared.
        queue = np.argsort(np.where(cleared, np.inf, hazards), axis=1).argsort(axis=1)
        self._bills = repairs + (queue < short[:, None]) * scenario.shortfall_cost
        costs = repairs.sum(axis=1) + short * scenario.shortfall_cost
        sums["cost"] += costs
        sums["maintenance_cost"] += repairs.sum(axis=1)
        sums["missions_scrubbed"] += short > 0
        sums["aircraft_short"] += short
        sums["rejected_actions"] += (asked & ~flown).sum(axis=1)
        risk = risk_of((hazards * flown).sum(axis=1))  # Eq. 12
        sums["worst_mission_risk"] = np.maximum(sums["worst_mission_risk"], risk)
        return self._observe(), costs

    def _maintain(self, requested: np.ndarray, stations: np.ndarray) -> np.ndarray:
        """Renew the requested modules of each aircraft that a station has time for."""
        scenario, sums = self.scenario, self._sums
        durations = (requested * self._minutes).max(axis=2)  # Eq. 5
        served = fit_work(durations, stations, scenario.stations, scenario.preparation_minutes) > 0
        renewed = requested & served[..., None]
        sums["visits"] += served.sum(axis=1)
        sums["replacements"] += renewed.sum(axis=(1, 2))
        sums["rejected_actions"] += (requested & ~renewed).sum(axis=(1, 2))
        sums["wasted_life"] += (self._mean * renewed).sum(axis=(1, 2))
        self._lives_used += renewed
        self._missions_flown[renewed] = 0
        shortest, longest = scenario.modules.new_life
        lives = shortest + (longest - shortest) * draw_for_modules(
            self._keys, NEW_LIFE, self._lives_used
        )
        self._mean[renewed] = lives[renewed]
        self._variance_per_hour[renewed] = scenario.modules.variance_per_hour
        return renewed

    def _wear(self, flown: np.ndarray) -> None:
        """Age the aircraft that flew by the hours from the forecast to the mission's end."""
        hours = self.scenario.end_hours
        chance = draw_for_modules(self._keys, WEAR, self._lives_used << 16 | self._missions_flown)
        shocks = scipy.special.ndtri(np.maximum(chance, 1e-16))
        used = hours + np.sqrt(self._variance_per_hour * hours) * shocks
        left = np.maximum(self._mean - np.maximum(used, 0) * flown[..., None], 0)
        self._sums["failures"] += ((left == 0) & (self._mean > 0)).sum(axis=(1, 2))
        self._mean = left
        self._missions_flown += flown[..., None]

    def _observe(self) -> np.ndarray:
        observations = self.layout.write(self._mean, self._mean * self._variance_per_hour)
        self._hazards = self.layout.hazards(observations)
        return observations

    def _masks(self) -> np.ndarray:
        """Only a module that no station could finish is ruled out. The rest hang on the plan."""
        scenario = self.scenario
        doable = (self._minutes <= scenario.preparation_minutes) & (scenario.stations > 0)
        modules = np.column_stack([np.ones_like(doable), doable]).ravel()
        aircraft = np.concatenate([modules, np.ones(2 + 1 + scenario.stations, bool)])
        return np.tile(aircraft, (self.fleets, scenario.aircraft))

    def _entry_names(self) -> list[str]:
        return [*(f"module {n}" for n in self.scenario.modules.names), "fly", "station"]

    def _totals(self) -> dict[str, np.ndarray]:
        return self._sums
