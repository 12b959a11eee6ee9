"""From raw sensor readings to a daily health indicator (Eq. 1-2)."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleet_env.errors import InputError

# One sensor on one unit: for each day, that day's readings, however many.
Readings = Sequence[ArrayLike]


def health_indicators(
    units: Sequence[Readings], window: int = 10, ceiling: float | None = None
) -> list[np.ndarray]:
    """Average each day's reading / (ceiling - the day's peak) over a moving window.

    Only positive readings are valid. A day with none, or whose peak is the ceiling (where Eq. 1
    divides by zero), is left out of the mean.

    Args:
        units: For each unit and each day, one sensor's readings.
        window: The days in the mean.
        ceiling: The sensor's overall maximum, by default the highest reading given.

    Returns:
        Each unit's daily indicator. It holds its last value over gaps, and is NaN before any.

    Raises:
        InputError: No reading is valid, one is above the ceiling, or the window is under 1.
    """
    if window < 1:
        raise InputError(f"window = {window}: should be at least 1 day")
    summaries = [np.array([_mean_and_peak(day) for day in unit]).reshape(-1, 2) for unit in units]
    highest = max((np.nanmax(each[:, 1], initial=0.0) for each in summaries), default=0.0)
    if highest == 0:
        raise InputError("no valid readings: only positive, finite values count")
    if ceiling is not None and highest > ceiling:
        raise InputError(f"a reading of {highest:g} is above the ceiling of {ceiling:g}")
    indicators = []
    for mean, peak in (each.T for each in summaries):
        headroom = (highest if ceiling is None else ceiling) - peak
        daily = pd.Series(mean / np.where(headroom > 0, headroom, np.nan))
        indicators.append(daily.rolling(window, min_periods=1).mean().ffill().to_numpy())
    return indicators


def choose_sensor(
    sensors: Mapping[str, Sequence[Readings]],
    window: int = 10,
    ceilings: Mapping[str, float] | None = None,
) -> tuple[str, float]:
    """Find the sensor whose indicator correlates most with the time to failure.

    Args:
        sensors: Each sensor's readings on units that ran to failure.
        window: The days in the indicator's mean.
        ceilings: Each sensor's maximum. Give those that you know: with few units, the days just
            below the highest reading swamp the correlation.

    Returns:
        The sensor's name, and the absolute correlation.

    Raises:
        InputError: No indicator varies, or `health_indicators` refuses the arguments.
    """
    strengths = {}
    for name, units in sensors.items():
        if not any(np.isfinite(_mean_and_peak(day)[0]) for unit in units for day in unit):
            continue
        indicators = health_indicators(units, window, (ceilings or {}).get(name))
        level = np.concatenate(indicators)
        days_left = np.concatenate([np.arange(len(each))[::-1] for each in indicators])
        known = np.isfinite(level)
        if known.any() and np.ptp(level[known]) > 1e-12 and np.ptp(days_left[known]) > 0:
            strengths[name] = abs(float(np.corrcoef(level[known], days_left[known])[0, 1]))
    if not strengths:
        raise InputError("no sensor has an indicator that varies")
    return max(strengths.items(), key=lambda item: item[1])


def _mean_and_peak(day: ArrayLike) -> tuple[float, float]:
    readings = np.asarray(day, dtype=float).ravel()
    valid = readings[np.isfinite(readings) & (readings > 0)]
    return (valid.mean(), valid.max()) if len(valid) else (np.nan, np.nan)
