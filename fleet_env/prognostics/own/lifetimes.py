"""A life bank from plain lifetimes, some censored: a Weibull fit, which forecasts from age."""

from pathlib import Path

import numpy as np
from scipy.stats import CensoredData, weibull_min

from fleet_env.errors import InputError
from fleet_env.files.tables.reading import Columns, read_table
from fleet_env.files.tables.vocabulary import UNIT
from fleet_env.prognostics.bank import QUANTILES, LifeBank, Lives
from fleet_env.scenarios.lives import TableLives
from fleet_env.scenarios.schema import MAX_DAYS

TABLE = Columns(
    ("life",),
    ("unit", "failed", "censored"),
    UNIT
    | {
        "age|days|lifetime|lifedays|time|duration": "life",
        "event|failure|status": "failed",
        "suspended": "censored",
    },
)
LIVES_A_SPLIT = 1000


def build_bank(lives: TableLives) -> LifeBank:
    cells = read_table(Path(lives.path), TABLE)
    if ("failed" in cells.columns) == ("censored" in cells.columns):
        raise InputError(
            f"{cells.name}: it needs one column that says how each life ended: failed or censored"
        )
    if "unit" in cells.columns:
        cells.require_unique([f"unit {name}" for name in cells.names("unit")])
    days = cells.durations("life", lives.per_day)
    failed = cells.flags("failed") if "failed" in cells.columns else ~cells.flags("censored")
    cells.require((days > 0) | ~failed, "a life that ended in failure should be above 0")
    if len(set(days[failed])) < 2:
        raise InputError(f"{cells.name}: a fit needs failures at two ages or more")
    shape, scale = fit_weibull(np.sort(days[failed]), np.sort(days[~failed & (days > 0)]))
    # Evenly spaced quantiles, which the two splits take in turn.
    levels = (np.arange(2 * LIVES_A_SPLIT) + 0.5) / (2 * LIVES_A_SPLIT)
    lengths = np.ceil(weibull_min.ppf(levels, shape, scale=scale).clip(1, MAX_DAYS)).astype(
        np.int64
    )
    ages = np.arange(lengths.max())[:, None]
    ends = scale * ((ages / scale) ** shape - np.log1p(-np.array([0.5, *QUANTILES]))) ** (1 / shape)
    by_age, zeros = (
        (ends - ages).clip(0, MAX_DAYS).astype(np.float32),
        np.zeros(LIVES_A_SPLIT, np.int64),
    )
    train, test = (Lives(lengths[half::2].copy(), zeros, zeros, by_age) for half in (0, 1))
    return LifeBank(train, test, f"Weibull lives of shape {shape:.3g} and scale {scale:.4g} days.")


def fit_weibull(failures: np.ndarray, censored: np.ndarray) -> tuple[float, float]:
    """The likeliest shape and scale."""
    data = CensoredData(uncensored=failures, right=censored)
    shape, _, scale = weibull_min.fit(data, 1.5, floc=0, scale=failures.mean())
    return float(shape), float(scale)
