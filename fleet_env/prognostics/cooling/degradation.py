"""The exponential degradation model (Eq. 3-4): simulate it, or fit it to health indicators."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from fleet_env.errors import InputError

MAX_WEAR_DAYS = 365


@dataclass(frozen=True)
class Degradation:
    """On wear day d the level rises by alpha * rate * exp(rate * d), both drawn anew each day.

    Args:
        alpha_mean: The mean of alpha, which is normal.
        alpha_sd: Its standard deviation.
        rate_mean: The mean of the rate, which is normal.
        rate_sd: Its standard deviation.
        noise_sd: That of the noise. The indicator is the level plus noise.
        onset_level: Wear starts once the indicator passes this.
        failure_level: The unit fails at this level.
    """

    alpha_mean: float
    alpha_sd: float
    rate_mean: float
    rate_sd: float
    noise_sd: float = 0.01
    onset_level: float = 11.0
    failure_level: float = 22.0

    def rises(self, day: int, count: int, rng: np.random.Generator) -> np.ndarray:
        """Return `count` draws from `rng` of the rise in level on wear day `day` (Eq. 3)."""
        alpha = rng.normal(self.alpha_mean, self.alpha_sd, count)
        rate = rng.normal(self.rate_mean, self.rate_sd, count)
        return alpha * rate * np.exp(np.minimum(rate * day, 50))

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        """Simulate one unit's wear.

        Args:
            rng: The source of randomness.

        Returns:
            Its indicator each morning, from the onset of wear to the day on which it fails.

        Raises:
            InputError: It does not fail within `MAX_WEAR_DAYS`.
        """
        levels = [self.onset_level]
        for day in range(1, MAX_WEAR_DAYS + 1):
            level = levels[-1] + self.rises(day, 1, rng)[0]
            if level >= self.failure_level:
                return np.array(levels) + rng.normal(0, self.noise_sd, len(levels))
            levels.append(level)
        raise InputError(f"wear does not reach failure_level within {MAX_WEAR_DAYS} days: {self}")

    @classmethod
    def fit(
        cls,
        indicators: Sequence[ArrayLike],
        noise_sd: float = 0.01,
        onset_level: float = 11.0,
        failure_level: float = 22.0,
    ) -> Self:
        """Maximum likelihood on the daily rises that follow each unit's onset of wear.

        The paper takes logarithms of Eq. 3, which loses the days on which the indicator falls.
        Here that regression is the starting point, and the rate is integrated out numerically.

        Args:
            indicators: Each unit's daily health indicator.
            noise_sd: The standard deviation of its noise, which is not fitted.
            onset_level: The indicator at which wear starts.
            failure_level: The level at which a unit fails.

        Returns:
            The fitted model.

        Raises:
            InputError: There are too few days of wear, or an indicator is not finite in them.
        """
        phases = [np.diff(wear_phase(each, onset_level)) for each in indicators]
        days = np.concatenate([[], *(np.arange(1, len(each) + 1) for each in phases)])
        rises = np.concatenate([[], *phases])
        rising = rises > 0
        if rising.sum() < 8 or np.ptp(days[rising]) == 0:
            raise InputError(f"too few days of wear above onset_level {onset_level:g} to fit on")
        slope, intercept = np.polyfit(days[rising], np.log(rises[rising]), 1)
        rate = max(slope, 1e-3)
        alpha = np.exp(intercept) / rate
        start = np.log([alpha, 0.3 * alpha, rate, 0.2 * rate])
        bounds = np.column_stack([start - 6, start + 3])
        best = optimize.minimize(_surprise, start, args=(days, rises, noise_sd), bounds=bounds)
        alpha_mean, alpha_sd, rate_mean, rate_sd = np.exp(best.x).tolist()
        return cls(alpha_mean, alpha_sd, rate_mean, rate_sd, noise_sd, onset_level, failure_level)


def wear_phase(indicator: ArrayLike, onset_level: float) -> np.ndarray:
    """The indicator from the first day on which it reaches `onset_level`."""
    values = np.asarray(indicator, dtype=float)
    phase = values[np.logical_or.accumulate(values >= onset_level)]
    if not np.isfinite(phase).all():
        day = len(values) - len(phase) + int(np.argmin(np.isfinite(phase)))
        raise InputError(f"the health indicator of day {day} is not a finite number")
    return phase


def _surprise(logs: np.ndarray, days: np.ndarray, rises: np.ndarray, noise_sd: float) -> float:
    """Mean negative log-likelihood. Given the rate, a measured rise is normal."""
    alpha_mean, alpha_sd, rate_mean, rate_sd = np.exp(logs)
    grid = np.linspace(-5, 5, 101)
    rate = rate_mean + rate_sd * grid
    growth = rate * np.exp(np.minimum(rate * days[:, None], 50))
    variance = (alpha_sd * growth) ** 2 + 2 * noise_sd**2
    misfit = (rises[:, None] - alpha_mean * growth) ** 2 / variance + np.log(variance)
    return -float(special.logsumexp(-(misfit + grid**2) / 2, axis=1).mean())
