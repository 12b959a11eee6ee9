"""Rows for fleet scenarios: an aircraft's units in order of urgency, its slots, and the spares."""

import numpy as np

from agents.encoder import Encoder, Rows
from fleet_env.fleet.observation import Layout, Observation
from fleet_env.fleet.state import FIRST_BOOKING, LEAVE, REPLACE_TODAY
from fleet_env.prognostics.distribution import failure_risk
from fleet_env.scenarios.fleet import FleetScenario, today_never_pays

# The spare pool is summarised by what it will hold in so many days.
STOCK_DAYS = np.array([0, 2, 5, 10, 20])
NEAR_DAYS = 10


class FleetEncoder(Encoder):
    def __init__(self, scenario: FleetScenario, attention: float | None) -> None:
        self._scenario, self._layout = scenario, Layout(scenario)
        self._attention = min(attention or np.inf, scenario.lives.horizon)
        slots = scenario.slots
        # Without notice or a shared limit, booking ahead gains nothing over deciding on the day.
        shared = {slots.tasks_per_day, slots.aircraft_per_day} != {"unlimited"}
        books = slots.notice_days > 0 or shared
        self._choices = scenario.choices if books else FIRST_BOOKING
        self._never_today = today_never_pays(scenario)
        super().__init__(scenario, self._layout.size)

    def encode(
        self, observations: np.ndarray, masks: np.ndarray, deciding_only: bool = False
    ) -> Rows:
        scenario, seen = self._scenario, self._layout.read(observations)
        urgency = (seen.rul - seen.failed - seen.failed_days).reshape(-1, scenario.components)
        aircraft = np.arange(len(urgency))
        if deciding_only:
            aircraft = aircraft[(urgency < self._attention).any(axis=1)]
        order = np.argsort(urgency[aircraft], axis=1, kind="stable")
        entries = aircraft[:, None] * scenario.components + order
        rul, low, high, failed, failed_days, age, booking = (
            each.ravel()[entries].astype(np.float32)
            for each in (
                seen.rul, seen.rul_low, seen.rul_high, seen.failed, seen.failed_days, seen.age,
                seen.booking_wait,
            )
        )  # fmt: skip
        waits, room = (
            each.reshape(len(urgency), -1)[aircraft] for each in (seen.slot_wait, seen.slot_room)
        )
        heeded = rul < self._attention

        horizon, known = scenario.lives.horizon, scenario.slots.known_days
        dates = np.minimum(
            np.dstack([booking, np.repeat(waits[:, None, 1:], rul.shape[1], 1)]), known
        )
        risks = np.zeros(dates.shape, np.float32)
        risks[heeded] = failure_risk(
            rul[heeded, None], low[heeded, None], high[heeded, None], dates[heeded]
        )
        columns = [
            failed, np.minimum(failed_days / NEAR_DAYS, 2), age / (age + 365), 1 - rul / horizon,
            1 - low / horizon, np.exp(-rul / NEAR_DAYS), np.exp(-low / NEAR_DAYS), booking < np.inf,
            1 - dates[..., 0] / known, risks.reshape(len(rul), rul.shape[1] * dates.shape[2]),
            1 - np.minimum(waits / known, 1), np.exp(-waits[:, 1:3] / NEAR_DAYS), room > 0,
            seen.grounded.reshape(-1, 1)[aircraft],
            self._fleet_features(seen)[aircraft // scenario.aircraft],
        ]  # fmt: skip

        allowed = masks.reshape(-1, scenario.choices)[entries][..., : self._choices]
        # Choosing the slot that it already holds would be a second way to leave a part alone.
        held = (booking[..., None] == waits[:, None, : self._choices - 1]) & (booking < np.inf)[
            ..., None
        ]
        allowed[..., LEAVE + 1 :] &= heeded[..., None] & ~held
        allowed[..., REPLACE_TODAY] &= not self._never_today
        return Rows(np.concatenate(columns, axis=1, dtype=np.float32), allowed, entries)

    def _fleet_features(self, seen: Observation) -> np.ndarray:
        """The spare pool's outlook, and the share of aircraft that may soon draw on it."""
        net = np.column_stack([seen.stock - seen.leased, seen.returns]).cumsum(axis=1)
        outlook = net[:, np.minimum(STOCK_DAYS, net.shape[1] - 1)]
        pool = self._layout.fields["stock"].scale
        at_risk = [
            ((seen.rul < days).sum(axis=2) >= max(1, self._scenario.redundancy)).mean(axis=1)
            for days in (NEAR_DAYS, 3 * NEAR_DAYS)
        ]
        return np.column_stack([np.tanh(outlook / pool), outlook > 0, seen.stock > 0, *at_risk])
