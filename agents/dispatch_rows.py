"""Rows for dispatch: an aircraft's modules, and how it ranks among the others."""

import numpy as np

from agents.encoder import Encoder, Rows
from fleet_env.dispatch.observation import DispatchLayout
from fleet_env.scenarios.dispatch import DispatchScenario


class DispatchEncoder(Encoder):
    """The units are the modules and then the wish to fly. Stations are left to the environment."""

    def __init__(self, scenario: DispatchScenario, attention_hours: float | None) -> None:
        self._scenario, self._layout = scenario, DispatchLayout(scenario)
        self._attention = attention_hours or np.inf
        super().__init__(scenario, self._layout.size)

    def encode(
        self, observations: np.ndarray, masks: np.ndarray, deciding_only: bool = False
    ) -> Rows:
        scenario, seen = self._scenario, self._layout.read(observations)
        costs, minutes = np.array(scenario.modules.costs), np.array(scenario.modules.minutes)
        limit = min(scenario.aircraft_risk, scenario.mission_risk)
        decades = np.log10(seen.risk / limit)
        unsafe = decades > -np.log10(scenario.flying)  # more than an aircraft's share of the limit
        bill = unsafe @ costs / max(costs.sum(), 1e-9)
        order = np.argsort(seen.risk.sum(axis=2), axis=1, kind="stable")
        # Below 0 for the safest aircraft, as many as the mission needs.
        past_line_up = order.argsort(axis=1) - scenario.flying + 0.5
        needed = past_line_up < 0
        work = (unsafe * minutes).max(axis=2) * needed
        load = work.sum(axis=1) / max(scenario.stations * scenario.preparation_minutes, 1e-9)
        left_risk = (seen.risk * ~unsafe * needed[..., None]).sum(
            axis=(1, 2)
        ) / scenario.mission_risk
        fleet = np.minimum(np.column_stack([load, left_risk, unsafe.any(axis=2).mean(axis=1)]), 2)
        features = np.dstack(
            [
                np.minimum(seen.rul_mean / scenario.modules.new_life[1], 2), np.tanh(decades / 4),
                np.tanh(decades), unsafe, bill, needed, np.tanh(past_line_up / 2),
                fleet[:, None].repeat(scenario.aircraft, axis=1),
            ]
        )  # fmt: skip
        rows, units = len(observations) * scenario.aircraft, scenario.components + 1
        allowed = masks.reshape(rows, -1)[:, : 2 * units].reshape(rows, units, 2).copy()
        allowed[:, :-1, 1] &= seen.rul_mean.reshape(rows, -1) < self._attention
        entries = np.arange(rows)[:, None] * (units + 1) + np.arange(units)
        return Rows(features.reshape(rows, -1).astype(np.float32), allowed, entries)
