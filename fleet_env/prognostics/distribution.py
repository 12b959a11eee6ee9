"""A forecast's three figures as a probability of failure."""

import numpy as np
import scipy

SDS_TO_QUANTILE = 1.6448536269514722  # the 95% one


def failure_risk(
    rul: np.ndarray, low: np.ndarray, high: np.ndarray, days: np.ndarray
) -> np.ndarray:
    """P(a working part has failed `days` mornings from now), Eq. 10 of the cooling paper.

    The RUL is taken as two half normals that meet at the forecast and pass through its 5% and 95%
    quantiles. The arguments broadcast.
    """
    excess = days - 0.5 - rul
    width = np.where(excess < 0, rul - low, high - rul)
    return scipy.special.ndtr(excess * SDS_TO_QUANTILE / np.maximum(width, 1e-6)) * (days > 0)


def rul_quantile(rul: np.ndarray, low: np.ndarray, high: np.ndarray, level: float) -> np.ndarray:
    """Any quantile of the same two half normals, but not below zero."""
    width = rul - low if level < 0.5 else high - rul
    return np.maximum(rul + width * scipy.special.ndtri(level) / SDS_TO_QUANTILE, 0)
