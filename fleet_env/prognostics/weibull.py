"""A life bank of Weibull lives, whose forecasts come from age alone."""

import numpy as np

from fleet_env.prognostics.bank import QUANTILES, LifeBank, Lives
from fleet_env.scenarios.schema import MAX_DAYS


def weibull_bank(
    shape: float, scale_days: float, lives_a_split: int = 10_000, whole_days: bool = True
) -> LifeBank:
    """Evenly spaced quantiles, rounded up to whole days, which the two splits take in turn.

    A forecast holds quantiles of the days that a life of that age will survive. Without
    `whole_days` they are those of the unrounded life, which are half a day more.
    """
    levels = (np.arange(2 * lives_a_split) + 0.5) / (2 * lives_a_split)
    lengths = scale_days * (-np.log1p(-levels)) ** (1 / shape)
    lengths = np.ceil(lengths.clip(1, MAX_DAYS)).astype(np.int64)
    ages = np.arange(lengths.max())[:, None]
    hazards = (ages / scale_days) ** shape - np.log1p(-np.array([0.5, *QUANTILES]))
    ends = scale_days * hazards ** (1 / shape)
    left = np.ceil(ends) - 1 - ages if whole_days else ends - ages
    by_age, zeros = left.clip(0, MAX_DAYS).astype(np.float32), np.zeros(lives_a_split, np.int64)
    train, test = (Lives(lengths[half::2].copy(), zeros, zeros, by_age) for half in (0, 1))
    description = f"Weibull lives of shape {shape:.3g} and scale {scale_days:.4g} days."
    return LifeBank(train, test, description)
