"""Bayesian linear regression of wear on flight cycles, and the RUL that follows (Eq. 1-2)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from fleet_env.errors import InputError

# Shape and rate of the nearly flat Gamma priors on both precisions.
HYPERPRIOR = 1e-6
ITERATIONS = 8


class WearRegression:
    """Wear = slope x cycles + noise, refitted after every cycle. A brake is worn out at 1.

    Each attribute has one value a cycle, which uses the readings up to it and no later ones.

    Args:
        readings: The measured wear after cycle 1, 2, ...

    Raises:
        InputError: They are not a row of finite numbers.
    """

    def __init__(self, readings: ArrayLike) -> None:
        wear = np.asarray(readings, dtype=float)
        if wear.ndim != 1 or not np.isfinite(wear).all():
            raise InputError("readings should be finite numbers, one for each flight cycle")
        self.cycles = np.arange(1.0, len(wear) + 1)
        xx, xz, zz = (each.cumsum() for each in (self.cycles**2, self.cycles * wear, wear**2))
        prior, noise = np.ones_like(wear), np.full_like(wear, 1e4)
        # MacKay's updates, whose fixed point maximises the marginal likelihood.
        for _ in range(ITERATIONS):
            posterior = prior + noise * xx
            slope, from_data = noise * xz / posterior, noise * xx / posterior
            squared_error = np.maximum(zz - 2 * slope * xz + slope**2 * xx, 0)
            prior = (from_data + 2 * HYPERPRIOR) / (slope**2 + 2 * HYPERPRIOR)
            noise = (self.cycles - from_data + 2 * HYPERPRIOR) / (squared_error + 2 * HYPERPRIOR)
        self.slope_variance = 1 / (prior + noise * xx)
        self.slope = noise * xz * self.slope_variance
        self.noise_variance = 1 / noise

    def rul(self, threshold: float = 0.5) -> np.ndarray:
        """Forecast the RUL after each cycle.

        Args:
            threshold: The reliability threshold.

        Returns:
            The cycles until P(wear is past 1) reaches it.

        Raises:
            InputError: The threshold is not between 0 and 1.
        """
        if not 0 < threshold < 1:
            raise InputError(f"threshold = {threshold}: should be between 0 and 1")
        slope = np.maximum(self.slope, 1e-9)
        end = 1 / slope
        for _ in range(ITERATIONS):
            spread = np.sqrt(self.noise_variance + end**2 * self.slope_variance)
            end = np.clip((1 + ndtri(threshold) * spread) / slope, 0, 1e9)
        return np.maximum(end - self.cycles, 0)
