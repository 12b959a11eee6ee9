"""What a kind of part costs a day under its best threshold rule, by renewal theory.

Everything here comes from the train split's lives, and is counted in their life bank's days.
"""

from typing import NamedTuple, Self

import numpy as np

from fleet_env import load_bank
from fleet_env.fleet.scenario import OneKindScenario
from fleet_env.prognostics.noise import blur

MOST_LIVES, MOST_DAYS = 2000, 600_000
THRESHOLDS = 200
# Equally likely waits for a slot, in mean gaps. Gaps vary and slots fill, so some are over one.
WAITS = np.array([0.1, 0.3, 0.5, 0.8, 1.3])


class History(NamedTuple):
    """Days of the train lives, life by life and in order. Of long lives, every few days."""

    lengths: np.ndarray  # (life)
    life: np.ndarray  # (day), as are the rest
    age: np.ndarray
    rul: np.ndarray  # the forecast, at most the horizon
    rul_low: np.ndarray

    @classmethod
    def of(cls, scenario: OneKindScenario) -> Self:
        horizon = scenario.lives.horizon
        lives = blur(load_bank(scenario).train, scenario.forecast_noise, horizon)
        count = min(len(lives), MOST_LIVES)
        ranks = ((np.arange(count) + 0.5) * len(lives) / count).astype(int)
        chosen = np.argsort(lives.length, kind="stable")[ranks]
        lengths = lives.length[chosen]
        stride = -(-lengths.sum() // MOST_DAYS)
        firsts = np.arange(count) % np.minimum(stride, lengths)
        days = -(-(lengths - firsts) // stride)
        life = np.repeat(np.arange(count), days)
        age = firsts[life] + stride * (np.arange(len(life)) - (days.cumsum() - days)[life])
        forecasts = np.full((len(life), 2), np.inf)
        if scenario.forecast == "perfect":
            forecasts[:] = (lengths[life] - 1 - age)[:, None]
        else:
            worn = age - lives.onset[chosen][life]
            rows = lives.first_row[chosen][life] + worn
            forecasts[worn >= 0] = lives.forecasts[rows[worn >= 0], :2]
        return cls(lengths, life, age, *np.minimum(forecasts, horizon).T)

    def age_at_next(self, flagged: np.ndarray) -> np.ndarray:
        """(day): its life's age on the next day that is `flagged`, or once it has failed."""
        ends = self.lengths.cumsum()[self.life]
        clock = np.where(flagged, ends - self.lengths[self.life] + self.age, ends)
        return np.minimum.accumulate(clock[::-1])[::-1] - ends + self.lengths[self.life]


class Threshold(NamedTuple):
    level: float
    cost_rate: float


def best_threshold(
    scenario: OneKindScenario,
    history: History,
    signal: np.ndarray,
    visit: float,
    waits: bool = True,
) -> Threshold:
    """The cheapest rule that replaces a part once its `signal` is below a level.

    Each replacement pays `visit` on top of its price. With `waits`, it is in the next slot that can
    be booked. Without, the signal is minus the age, and it is in the slot that is nearest.
    """
    (kind,), slots = scenario.part_kinds.values(), scenario.slots
    levels = np.unique(np.linspace(signal.min(), signal.max(), THRESHOLDS).round())
    # A signal that has once been below a level stays flagged, so only each life's lows matter.
    offset = history.life * (np.ptp(signal) + 1)
    lows = np.minimum.accumulate(signal - offset) + offset
    flagged_at = np.repeat(history.lengths[:, None], len(levels) + 1, axis=1)
    above = np.searchsorted(levels, lows + 1e-6, side="right")
    np.minimum.at(flagged_at, (history.life, above), history.age)
    flagged_at = np.minimum.accumulate(flagged_at, axis=1)[:, :-1, None]
    if not waits:  # the day is known beforehand, also for a life that ends before it
        flagged_at = np.broadcast_to(1 - levels[:, None], flagged_at.shape)
    rate = kind.rates(scenario.aircraft_names).mean()
    spread = WAITS * (slots.usual_gap - 1)
    delays = rate * (slots.notice_days + spread if waits else spread - spread.mean())
    replaced_at = np.minimum(flagged_at + delays, kind.limit_days - rate * spread).clip(1)
    lengths = history.lengths[:, None, None]
    failures = (replaced_at >= lengths).mean(axis=(0, 2))
    used = np.minimum(replaced_at, lengths).mean(axis=(0, 2))
    rates = (kind.costs.replacement + visit + failures * _failure_cost(scenario, visit)) / used
    return Threshold(float(levels[rates.argmin()]), float(rates.min()))


def _failure_cost(scenario: OneKindScenario, visit: float) -> float:
    """What a failure costs more than a planned replacement."""
    costs = scenario.costs
    if scenario.system.replace_on_failure:
        return costs.failed_extra + costs.unscheduled_visit - visit
    return costs.failed_extra + (0 if scenario.redundancy else costs.aog_day + costs.generic_slot)


def alarm_defaults(scenario: OneKindScenario) -> dict[str, float]:
    """An alarm that takes the next slot and keeps it, at the cheapest threshold."""
    history = History.of(scenario)
    level = best_threshold(scenario, history, history.rul, scenario.costs.own_slot).level
    keeps_bookings = {"reschedule_penalty": 1e5} if scenario.costs.reschedule else {}
    return {"threshold": max(level, 1), "safety_factor": 0, "period_days": 1} | keeps_bookings


def age_defaults(scenario: OneKindScenario) -> dict[str, int]:
    """The cheapest age of replacement."""
    history = History.of(scenario)
    best = best_threshold(scenario, history, -history.age, scenario.costs.own_slot, waits=False)
    return {"age": 1 - int(best.level)}
