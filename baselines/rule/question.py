"""The decision view's features, turned back into days, counts and costs."""

import numpy as np

from fleet_env.decisions.features import FEATURES
from fleet_env.decisions.outlook import NEAR_DAYS
from fleet_env.fleet.scenario import Slots

_COLUMNS = {name: column for column, name in enumerate(FEATURES)}
# A Weibull distribution's shape is this over the log of its median over its 5% quantile.
_QUANTILE_SPAN = np.log(np.log(0.5) / np.log(0.95))


class Questions:
    """A batch of questions. `questions["visit_paid"]` is a feature as the view gives it."""

    def __init__(self, features: np.ndarray, slots: Slots) -> None:
        self._features = features
        self.own_slot = self["own_slot"] > 0
        self.rul = NEAR_DAYS * (2 / self["rul_near"] - 1)
        self.spread = NEAR_DAYS * _unsoft(self["rul_spread"])
        self.slack = 2 * (2 / self["slack_near"] - 1)
        self.redundancy = np.rint(_unsoft(self["redundancy"]) + 1)
        """How many more failures the aircraft can take."""
        self.wait, self.second_wait = (
            np.rint((self[name] + 1) / 2 * slots.known_days)
            for name in ("slot1_wait", "slot2_wait")
        )
        """Days to the aircraft's next two own slots after the one in question."""
        self.notice = slots.notice_days * self.own_slot
        self.gap = _unsoft(self["gap"] / 2) / 10
        """From this slot to the next, in mean lives."""
        self.days_left = (
            (self["life_left"] + 1) / 2 * (self.wait - self.notice) / self.gap.clip(1e-9)
        )
        """The forecast, or the rest of a mean life where no wear shows."""

    def __getitem__(self, name: str) -> np.ndarray:
        return self._features[:, _COLUMNS[name]]

    def cost(self, name: str) -> np.ndarray:
        """In replacements of the part in question."""
        stored = self[f"cost_{name}"]
        return 2 * stored / np.maximum(2 - stored, 1e-6)

    def risk(self, days: np.ndarray) -> np.ndarray:
        """That the part fails within so many days, on a Weibull curve through its forecast.

        The view's own `risk_` features have a normal tail, which is far off for a life that goes
        by age. A forecast at the horizon with no spread only says "no sooner", so it has no risk.
        """
        median = self.rul + 0.5
        low = np.clip(median - self.spread, 0.25, 0.999 * median)
        power = _QUANTILE_SPAN / np.log(median / low) * np.log(np.maximum(days, 1e-9) / median)
        risk = 1 - 0.5 ** np.exp(np.clip(power, -50, 5))
        return risk * ((self["rul"] < 1) | (self.spread > 0))


def _unsoft(value: np.ndarray) -> np.ndarray:
    return value / np.sqrt(np.maximum(1 - value * value, 1e-7))
