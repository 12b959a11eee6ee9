"""Means with their 95% intervals."""

from typing import Any

import numpy as np
from scipy.special import stdtrit


def estimate(values: np.ndarray) -> dict[str, Any]:
    """The mean and Student's 95% interval for it, whose ends are None for a single value."""
    mean, count = float(np.mean(values)), len(values)
    if count < 2:
        return {"mean": mean, "ci95": [None, None]}
    margin = float(stdtrit(count - 1, 0.975) * np.std(values, ddof=1) / np.sqrt(count))
    return {"mean": mean, "ci95": [mean - margin, mean + margin]}
