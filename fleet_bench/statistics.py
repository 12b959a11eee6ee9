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
    return estimate(0.0 - excess_terms(values, reference))


def excess(values: np.ndarray, reference: np.ndarray) -> dict[str, Any] | None:
    """The percentage by which it is above the other. None if that is zero."""
    return estimate(excess_terms(values, reference)) if reference.any() else None


def excess_terms(values: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """One for each episode. Their mean is that percentage, and varies as it does."""
    ratio = values.mean() / reference.mean()
    return 100 * (ratio - 1 + (values - ratio * reference) / reference.mean())


def widened(found: dict[str, Any], by_bank: np.ndarray, scale: float) -> dict[str, Any]:
    """An estimate from one sample of units, with an interval that covers the choice of them too.

    `by_bank` has the same quantity as (resampled bank, episode). The banks' means differ by their
    episodes' noise too, which `found` already covers, so that is taken off. `scale` turns the rest
    into the variance between whole samples.
    """
    banks, episodes = by_bank.shape
    noise = by_bank.var(axis=1, ddof=1).mean() / episodes
    variance = scale * max(0.0, by_bank.mean(axis=1).var(ddof=1) - noise)
    mean, added = found["mean"], scipy.special.stdtrit(banks - 1, 0.975) * np.sqrt(variance)
    margin = float(np.hypot(found["ci95"][1] - mean, added))
    return {"mean": mean, "ci95": [mean - margin, mean + margin]}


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
