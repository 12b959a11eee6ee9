"""What came of the train lives that showed each forecast."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleet_env import Lives
from fleet_env.fleet.state import NONE, Record
from fleet_env.runtime.compilation import kernel


class Precedents(NamedTuple):
    """Every day of every train life, grouped by kind and forecast."""

    rows: np.ndarray  # into its kind's forecasts; within a group, the soonest failure first
    days_left: np.ndarray
    groups: np.ndarray  # (kind, forecast in whole days): its first and last place, exclusive

    @classmethod
    def of(cls, lives: Sequence[Lives | None], horizons: Sequence[int]) -> "Precedents":
        """A kind whose lives are None gets empty groups, and so is judged by age alone."""
        groups = np.zeros((len(lives), max(horizons) + 1, 2), np.int64)
        all_rows, all_left = np.empty(0, np.int64), np.empty(0, np.int64)
        for own, horizon, own_groups in zip(lives, horizons, groups, strict=True):
            if own is None:
                continue
            rows, left = own.days_below(horizon)
            keys = row_keys(own)[rows]
            order = np.lexsort((left, keys))
            present, firsts, counts = np.unique(keys[order], return_index=True, return_counts=True)
            if len(present):
                nearest = np.rint(np.interp(range(len(own_groups)), present, range(len(present))))
                places = len(all_rows) + np.column_stack([firsts, firsts + counts])
                own_groups[:] = places[nearest.astype(int)]
            all_rows, all_left = np.append(all_rows, rows[order]), np.append(all_left, left[order])
        return cls(all_rows, all_left, groups)


def row_keys(lives: Lives) -> np.ndarray:
    """The group of each row of forecasts."""
    return np.rint(lives.forecasts[:, :2].mean(axis=1))


@kernel
def forecast_key(kind: Record, part: Record, today: int, rul: float, low: float) -> int:
    """The group of a forecast in days, or NONE if it shows only the horizon or the life limit."""
    if rul >= kind.horizon or low >= part.installed_on + part.limit - today - 0.01:
        return NONE
    return min(round((rul + low) / 2 * part.rate), int(kind.horizon))


def goes_by_age(lives: Lives) -> bool:
    """Whether all lives show the same forecast at the same age, which then tells nothing more."""
    return not lives.onset.any() and not np.ptp(lives.first_row)


def with_perfect_forecasts(lives: Lives, horizon: int) -> Lives:
    countdown = np.arange(horizon, dtype=np.float32)[::-1, None].repeat(3, axis=1)
    shown = np.minimum(lives.length, horizon)
    return Lives(lives.length, lives.length - shown, horizon - shown, countdown)
