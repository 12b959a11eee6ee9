"""Means with their 95% intervals."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy


def estimate(values: np.ndarray) -> dict[str, Any]:
    """The mean and Student's 95% interval for it, whose ends are None for a single value."""
    mean, count = float(np.mean(values)), len(values)
    if count < 2:
        return {"mean": mean, "ci95": [None, None]}
    margin = float(
        scipy.special.stdtrit(count - 1, 0.975) * np.std(values, ddof=1) / np.sqrt(count)
    )
    return {"mean": mean, "ci95": [mean - margin, mean + margin]}


def saving(values: np.ndarray, reference: np.ndarray) -> dict[str, Any]:
    """The percentage by which a mean is below another of the same episodes (delta method)."""
    ratio = values.mean() / reference.mean()
    return estimate(100 * (1 - ratio - (values - ratio * reference) / reference.mean()))


def excess(values: np.ndarray, reference: np.ndarray) -> dict[str, Any] | None:
    """The percentage by which it is above the other. None if that is zero."""
    return saving(2 * reference - values, reference) if reference.any() else None


def bootstrap(
    sample: np.ndarray, statistics: Callable[[np.ndarray], dict[str, Any]], draws: int = 400
) -> dict[str, dict[str, Any]]:
    """Each of a sample's statistics, with a 95% percentile interval from resampling it."""
    again = [
        statistics(each) for each in np.random.default_rng(0).choice(sample, (draws, len(sample)))
    ]
    return {
        name: {
            "mean": float(value),
            "ci95": np.quantile([each[name] for each in again], [0.025, 0.975]).tolist(),
        }
        for name, value in statistics(sample).items()
    }
