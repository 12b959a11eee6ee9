"""A 90% interval around a point forecast, from the errors made on unseen engines."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fleet_env.prognostics.bank import QUANTILES
from fleet_env.prognostics.engines.cmapss import RUL_CAP

BIN_DAYS = 5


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

    def around(self, rul: np.ndarray) -> np.ndarray:
        """Rows of (forecast, low, high). The interval always holds the forecast."""
        below, above = (np.interp(rul, self.forecasts, each) for each in self.error_quantiles.T)
        rows = np.column_stack([rul, rul + np.minimum(below, 0), rul + np.maximum(above, 0)])
        return np.clip(rows, 0, RUL_CAP).astype(np.float32)
