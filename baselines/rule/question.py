"""The decision view's features, turned back into days, counts and costs."""

import numpy as np

from fleet_env.decisions.features import FEATURES, MEMORY_DAYS
from fleet_env.decisions.outlook import NEAR_DAYS
from fleet_env.fleet.scenario import Slots

_COLUMNS = {name: column for column, name in enumerate(FEATURES)}
# A Weibull distribution's shape is this over the log of its median over its 5% quantile.
_QUANTILE_SPAN = float(np.log(np.log(0.5) / np.log(0.95)))


class Questions:
    """A batch of questions. `questions["visit_paid"]` is a feature as the view gives it.

    Attributes:
        notice: Days to the slot in question.
        wait, second_wait: Days to the aircraft's next two own slots after it.
        rul, spread: The forecast, and how far its 5% quantile is below it, in days.
        days_left: The forecast, or the rest of a mean life where no wear shows.
        slack: Days for which the aircraft can go without work.
        redundancy: How many more failures it can take.
    """

    def __init__(self, features: np.ndarray, slots: Slots) -> None:
        self._features = features
        self.own_slot, self.failed = self["own_slot"] > 0, self["failed"] > 0
        self.notice = slots.notice_days * self.own_slot
        self.wait = np.rint((self["slot1_wait"] + 1) / 2 * slots.known_days)
        self.second_wait = np.rint((self["slot2_wait"] + 1) / 2 * slots.known_days)
        gap_in_lives = _unsoft(self["gap"] / 2) / 10
        self.mean_life = np.maximum(self.wait - self.notice, 1) / np.maximum(gap_in_lives, 1e-9)
        self.rul = NEAR_DAYS * (2 / self["rul_near"] - 1)
        self.spread = NEAR_DAYS * _unsoft(self["rul_spread"])
        self.days_left = (self["life_left"] + 1) / 2 * self.mean_life
        self.slack = 2 * (2 / self["slack_near"] - 1)
        self.redundancy = np.rint(_unsoft(self["redundancy"]) + 1)
        # A forecast at the horizon with no spread only says "no sooner".
        self.has_forecast = (self["rul"] < 1) | (self.spread > 0)
        self.in_stock = (self["shelf_1"] > 0) | (self["cost_lease"] == 0)

    def __getitem__(self, name: str) -> np.ndarray:
        return self._features[:, _COLUMNS[name]]

    def cost(self, name: str) -> np.ndarray:
        """In replacements of the part in question."""
        stored = self[f"cost_{name}"]
        return 2 * stored / np.maximum(2 - stored, 1e-6)

    def trend(self) -> np.ndarray:
        """Days by which the forecast has fallen lately, less half of its fall before that."""
        recent, earlier = (
            3 * days**0.5 * _unsoft(self[f"trend_{days:.0f}"] / 4) for days in MEMORY_DAYS[1:]
        )
        return recent - earlier / 2


def failure_risk(rul: np.ndarray, spread: np.ndarray, days: np.ndarray) -> np.ndarray:
    """The chance of failing within so many days, on a Weibull curve through the forecast.

    The view's own `risk_` features have a normal tail, which is far off for lives that go by age.
    """
    median = np.maximum(rul, 0) + 0.5
    low = np.minimum(np.maximum(median - spread, 0.25), 0.999 * median)
    power = _QUANTILE_SPAN / np.log(median / low) * np.log(np.maximum(days, 1e-9) / median)
    return 1 - np.exp2(-np.exp(np.minimum(power, 4)))


def _unsoft(value: np.ndarray) -> np.ndarray:
    return value / np.sqrt(np.maximum(1 - value * value, 1e-7))
