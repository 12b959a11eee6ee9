"""The paper's planner: pack each period's tasks as it begins, and carry the plan out."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from pydantic import Field

from baselines.lifecycle.exact import pack_exactly
from baselines.lifecycle.heuristic import plan_quickly
from baselines.lifecycle.period import Horizon, Readings, build_period, write_plan
from baselines.planner import Planner
from baselines.settings import BaselineSettings
from fleet_env import InputError, Policy
from fleet_env.lifecycle.observation import LifecycleLayout
from fleet_env.lifecycle.programme import Programme
from fleet_env.lifecycle.scenario import LifecycleScenario
from fleet_env.runtime.compilation import kernel


class PackingSettings(BaselineSettings):
    period_days: int = Field(default=28, ge=1)
    buffer_days: int = Field(default=4, ge=0)
    """Tasks due so soon after a period are done within it (Eq. 13)."""

    def tunable(self, scenario: LifecycleScenario) -> dict[str, list[Any]]:
        buffers = range(min(7, scenario.horizon_days - 1))
        periods = range(
            min(7, scenario.horizon_days - len(buffers)), scenario.horizon_days - buffers[-1]
        )
        return {"period_days": list(periods), "buffer_days": list(buffers)}


class QuickPacker(Policy):
    """It packs the rest of a period again when news overtakes the plan.

    That is a new prediction, a new year's maturity, a planned task that is no longer possible, or
    a task that it could not place reaching its limit.
    """

    scenario: LifecycleScenario
    layout: LifecycleLayout

    def __init__(self, scenario: LifecycleScenario, settings: PackingSettings) -> None:
        super().__init__(scenario)
        if settings.period_days + settings.buffer_days >= scenario.horizon_days:
            raise InputError(
                f"scenario {scenario.name}: period_days {settings.period_days} and buffer_days "
                f"{settings.buffer_days} should add up to less than horizon_days "
                f"{scenario.horizon_days}"
            )
        self._settings, self._programme = settings, Programme.of(scenario)
        self._flights = scenario.operation.flights
        self._predicted = slice(len(scenario.scheduled.tasks), None)

    def reset(self, seeds: Sequence[int]) -> None:
        super().reset(seeds)
        shape = (len(seeds), self.scenario.aircraft, len(self._programme.tasks))
        self._plans = np.zeros((self._settings.period_days, *shape), np.int8)
        self._known = np.zeros(shape, bool)[..., self._predicted].copy()
        self._maturity = np.zeros((len(seeds), 2), np.float32)
        self._good_until = np.zeros(len(seeds), np.int64)
        self._today = 0

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        settings, layout = self._settings, self.layout
        day = self._today % settings.period_days
        buffer_end = (settings.period_days - day + settings.buffer_days) * self._flights
        stale = self._good_until <= self._today
        _find_stale(
            layout.view(observations, "due_in")[..., self._predicted],
            (buffer_end + 0.5) / layout.fields["due_in"].scale,
            self._known,
            self._plans[day].reshape(len(masks), -1),
            masks,
            stale,
        )
        if not np.array_equal(maturity := layout.view(observations, "maturity"), self._maturity):
            stale[:], self._maturity = True, maturity.copy()
        if stale.any():
            self._plan_again(np.flatnonzero(stale), observations, day, buffer_end)
        self._known &= self._plans[day, ..., self._predicted] == 0
        self._today += 1
        return self._plans[day].reshape(len(masks), -1).astype(np.int64)

    def _plan_again(
        self, fleets: np.ndarray, observations: np.ndarray, day: int, buffer_end: int
    ) -> None:
        scenario, seen = self.scenario, self.layout.read(observations[fleets])
        days_left = self._settings.period_days - day
        horizon = Horizon(
            days_left * self._flights,
            buffer_end,
            scenario.unscheduled.margin_days * self._flights,
            float(scenario.scheduled.call_out_cost),
        )
        plans = np.empty((len(fleets), days_left, *self._plans.shape[2:]), np.int8)
        readings = Readings(seen.due_in, seen.life_left, seen.ground_site, seen.maturity)
        lapses = np.array(
            [
                self.pack(fleet, horizon, readings, row, plans[row])
                for row, fleet in enumerate(fleets)
            ]
        )
        self._plans[day:, fleets] = plans.swapaxes(0, 1)
        self._known[fleets] = seen.due_in[..., self._predicted] <= buffer_end
        days_to_lapse = np.where(lapses < 0, days_left, -(-lapses // self._flights))
        self._good_until[fleets] = self._today + np.minimum(days_to_lapse, days_left)

    def pack(self, fleet: int, horizon: Horizon, seen: Readings, row: int, plan: np.ndarray) -> int:
        """Fill a fleet's `plan` from its `row` of `seen`. Returns its first lapse, or -1."""
        return plan_quickly(self._programme, horizon, seen, row, plan)


class ExactPacker(QuickPacker, Planner):
    def pack(self, fleet: int, horizon: Horizon, seen: Readings, row: int, plan: np.ndarray) -> int:
        def solve() -> int:
            period = build_period(self._programme, horizon, seen, row, False)
            chosen = pack_exactly(period, self._programme.sites)
            return write_plan(period, chosen, self._flights, plan)

        return self.solve_or(fleet, solve, partial(super().pack, fleet, horizon, seen, row, plan))


@kernel
def _find_stale(
    predicted_due: np.ndarray,
    soon: float,
    known: np.ndarray,
    planned: np.ndarray,
    masks: np.ndarray,
    stale: np.ndarray,
) -> None:
    """Flag the fleets with a prediction that is new, or a plan for today that is masked."""
    choices = masks.shape[1] // planned.shape[1]
    for fleet, tail, part in np.ndindex(known.shape):
        due_soon = predicted_due[fleet, tail, part] < soon
        stale[fleet] |= due_soon and not known[fleet, tail, part]
        known[fleet, tail, part] &= due_soon
    for fleet in range(len(planned)):
        for entry in range(planned.shape[1]):
            if planned[fleet, entry]:
                stale[fleet] |= not masks[fleet, entry * choices + planned[fleet, entry]]
