"""Worse forecasts for the same lives, to see how a policy copes."""

from dataclasses import replace

import numpy as np

from fleet_env.prognostics.bank import Lives

# An error lasts about ten days, so that averaging a few forecasts does not remove it.
PERSISTENCE = 0.9


def blur(lives: Lives, noise: float, horizon: int) -> Lives:
    """Scale each forecast below the horizon by a factor whose logarithm has this deviation."""
    if not noise:
        return lives
    from scipy.signal import lfilter  # slow to import

    shocks = np.random.default_rng(0).standard_normal(len(lives.forecasts))
    errors = lfilter([noise * np.sqrt(1 - PERSISTENCE**2)], [1, -PERSISTENCE], shocks)
    factors = np.where(lives.forecasts[:, 0] < horizon, np.exp(errors), 1)
    return replace(lives, forecasts=(lives.forecasts * factors[:, None]).astype(np.float32))
