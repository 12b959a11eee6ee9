"""90% intervals, calibrated on the errors made on unseen engines."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from fleet_env.files.storage import require_arrays
from fleet_env.prognostics.bank import QUANTILES
from fleet_env.prognostics.engines.cmapss import RUL_CAP

BIN_DAYS = 5
MIN_REACH = 0.5  # the true RUL is a whole number


@dataclass(frozen=True)
class Spread:
    """The 5% and 95% quantile of (capped true RUL - forecast), by the size of the forecast."""

    forecasts: np.ndarray
    error_quantiles: np.ndarray

    @classmethod
    def zero(cls) -> Self:
        return cls(np.zeros(1), np.zeros((1, 2)))

    @classmethod
    def fit(cls, forecast: np.ndarray, truth: np.ndarray) -> Self:
        error = np.minimum(truth, RUL_CAP) - forecast
        bins = np.rint(forecast / BIN_DAYS)
        members = [bins == each for each in np.unique(bins)]
        return cls(
            np.array([forecast[each].mean() for each in members]),
            np.array([np.quantile(error[each], QUANTILES) for each in members]),
        )

    @classmethod
    def restore(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        bins = max(1, len(arrays["forecasts"]))
        require_arrays(arrays, {"forecasts": (bins,), "error_quantiles": (bins, 2)})
        return cls(arrays["forecasts"], arrays["error_quantiles"])

    def around(self, rul: np.ndarray) -> np.ndarray:
        """Rows of (forecast, low, high). The interval always holds the forecast."""
        below, above = (np.interp(rul, self.forecasts, each) for each in self.error_quantiles.T)
        rows = np.column_stack([rul, rul + np.minimum(below, 0), rul + np.maximum(above, 0)])
        return np.clip(rows, 0, RUL_CAP).astype(np.float32)


@dataclass(frozen=True)
class Stretch:
    """Widens a model's own intervals about its forecast: a conformal correction by one factor."""

    factor: float = 1.0

    @classmethod
    def fit(cls, rows: np.ndarray, truth: np.ndarray) -> Self:
        """The least factor at which 90% of the truths up to the cap are covered.

        Earlier flights are left out, since an interval that ends at the cap covers them for free.
        It is never below 1, which would pull such intervals off the cap.
        """
        wearing = truth <= RUL_CAP
        error, (below, above) = (truth - rows[:, 0])[wearing], _reaches(rows[wearing])
        needed = np.maximum(-error / below, error / above)
        return cls(max(1.0, float(np.quantile(needed, QUANTILES[1] - QUANTILES[0]))))

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        """Rows of (forecast, low, high). The interval always holds the forecast."""
        rul, (below, above) = rows[:, 0], _reaches(rows)
        widened = np.column_stack([rul, rul - self.factor * below, rul + self.factor * above])
        return np.clip(widened, 0, RUL_CAP).astype(np.float32)


def _reaches(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    rul, low, high = rows.T
    return np.maximum(rul - low, MIN_REACH), np.maximum(high - rul, MIN_REACH)
