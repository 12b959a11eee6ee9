"""What units that are still running say about lives: the failures alone would be too short."""

import numpy as np

from fleet_env.prognostics.bank import Lives
from fleet_env.scenarios.schema import MAX_DAYS

LEAST_LIVES = 1000


def kaplan_meier(failures: np.ndarray, running: np.ndarray) -> np.ndarray:
    """The share of all lives that each failure stands for. The rest outlast every failure."""
    order = np.argsort(failures, kind="stable")
    still = len(running) - np.searchsorted(np.sort(running), failures[order])
    at_risk = np.arange(len(failures), 0, -1) + still
    shares = np.empty(len(failures))
    shares[order] = -np.diff(np.cumprod(1 - 1 / at_risk), prepend=1)
    return shares


def longer_lives(failures: np.ndarray, running: np.ndarray, count: int) -> np.ndarray:
    """Lives for the units that have outlasted every failure, from a Weibull fit to all units."""
    from fleet_env.prognostics.own.lifetimes import fit_weibull  # slow to import

    shape, scale = fit_weibull(np.sort(failures).clip(1e-3), np.sort(running[running > 0]))
    ages = np.resize(np.sort(running[running >= failures.max()]), count)
    levels = (np.arange(count) + 0.5) / count
    with np.errstate(over="ignore"):
        ends = scale * ((ages / scale) ** shape - np.log1p(-levels)) ** (1 / shape)
    return np.ceil(np.where(np.isfinite(ends), ends, ages).clip(ages, MAX_DAYS)).astype(int) + 1


def reweighted(lives: Lives, shares: np.ndarray, longer: np.ndarray, count: int) -> Lives:
    """`count` lives: the `longer` ones, and these in proportion to their `shares`.

    A longer life ends as one of the longer half of these did, and shows no wear before that.
    """
    levels = (np.arange(count - len(longer)) + 0.5) / max(count - len(longer), 1)
    copies = np.searchsorted(np.cumsum(shares) / shares.sum(), levels)
    donors = np.resize(np.argsort(lives.length, kind="stable")[len(lives) // 2 :], len(longer))
    chosen, length = np.r_[copies, donors], np.r_[lives.length[copies], longer]
    rows = (lives.length - lives.onset)[chosen]
    return Lives(length, length - rows, lives.first_row[chosen], lives.forecasts)
