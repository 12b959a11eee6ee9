"""How good a life bank's forecasts are."""

from typing import Any, NamedTuple

import numpy as np

from fleet_env.errors import InputError
from fleet_env.prognostics.bank import Lives
from fleet_env.prognostics.distribution import rul_quantile

__all__ = ["score_lives"]

CRPS_LEVELS = (np.arange(200) + 0.5) / 200


class Pairs(NamedTuple):
    """Each forecast made in the last `horizon` days of a life, beside the truth."""

    life: np.ndarray
    truth: np.ndarray
    rul: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def of(cls, lives: Lives, horizon: int) -> "Pairs":
        rows = lives.length - lives.onset
        counts = np.minimum(rows, horizon + 1)
        if not counts.any():
            raise InputError("these lives have no forecasts to score")
        life = np.arange(len(lives)).repeat(counts)
        truth = counts.cumsum()[life] - 1 - np.arange(counts.sum())
        forecasts = lives.forecasts[(lives.first_row + rows - 1)[life] - truth]
        return cls(life, truth, *np.minimum(forecasts.astype(float), horizon).T)

    @property
    def covered(self) -> np.ndarray:
        return (self.low <= self.truth) & (self.truth <= self.high)

    def mean_by_truth(self, values: np.ndarray) -> np.ndarray:
        """The mean of `values` at a true RUL of 0, 1, ... days."""
        return np.bincount(self.truth, values) / np.bincount(self.truth)


def score_lives(lives: Lives, horizon: int) -> dict[str, Any]:
    """Score forecasts against the true RUL.

    Args:
        lives: One split of a life bank.
        horizon: The days at which forecasts and truth are capped.

    Returns:
        The metrics of docs/prognostics.md, by name.

    Raises:
        InputError: The lives have no forecasts.
    """
    pairs = Pairs.of(lives, horizon)
    intervals = {"coverage_90": float(pairs.covered.mean()), "crps": _crps(pairs)}
    return score_points(lives, horizon) | intervals


def score_points(lives: Lives, horizon: int) -> dict[str, Any]:
    """The metrics that need no interval."""
    pairs = Pairs.of(lives, horizon)
    error = pairs.rul - pairs.truth
    return {
        "lives": len(lives),
        "forecasts": len(error),
        "rmse": float(np.sqrt(np.mean(error**2))),
        "bias": float(error.mean()),
        "cra_50": _relative_accuracy(lives, horizon, 0.5),
        "cra_90": _relative_accuracy(lives, horizon, 0.9),
        "convergence": _convergence(np.sqrt(pairs.mean_by_truth(error**2))[::-1]),
        "phm08_score": float(np.expm1(np.minimum(np.maximum(error / 10, -error / 13), 500)).mean()),
    }


def _relative_accuracy(lives: Lives, horizon: int, share: float) -> float | None:
    """CRA at a share of each life, over the lives that have a forecast by then."""
    age = (share * (lives.length - 1)).astype(int)
    truth = np.minimum(lives.length - 1 - age, horizon)
    scored = (age >= lives.onset) & (truth > 0)
    if not scored.any():
        return None
    rul = np.minimum(lives.forecasts[(lives.first_row + age - lives.onset)[scored], 0], horizon)
    return float(np.mean(1 - np.abs(truth[scored] - rul) / truth[scored]))


def _convergence(rmse_by_day: np.ndarray) -> float:
    """The distance from the RMSE curve's start to the centroid of the area under it."""
    area = rmse_by_day.sum()
    if area == 0:
        return 0.0
    days = np.arange(len(rmse_by_day)) + 0.5
    return float(np.hypot(days @ rmse_by_day, rmse_by_day @ rmse_by_day / 2) / area)


def _crps(pairs: Pairs) -> float:
    """Twice the mean pinball loss over all quantiles."""
    losses = []
    for level in CRPS_LEVELS:
        excess = pairs.truth - rul_quantile(pairs.rul, pairs.low, pairs.high, level)
        losses.append(np.maximum(level * excess, (level - 1) * excess).mean())
    return 2 * float(np.mean(losses))
