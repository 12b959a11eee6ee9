"""Find columns that were worked out from the date of failure, which no sensor could know.

Such a column follows the remaining life exactly. A real sensor has noise, however good it is.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.stats import rankdata

from fleet_env.prognostics.own.units import Unit

REMAINING, SHARE, WHOLE = "the remaining life", "the share of its life used", "the whole life"
EXACT = 0.005  # misfit, as a share of the column's own spread
_FEWEST_ROWS, _MOST_ROWS = 12, 20_000


def find_leaks(units: Sequence[Unit], readings: np.ndarray) -> dict[int, str]:
    """From a column of `readings` to what it gives away. The `units` have all failed."""
    every = max(1, min(sum(len(unit.rows) for unit in units) // _MOST_ROWS, len(units) // 12))
    units = units[::every]
    sizes = [len(unit.rows) for unit in units]
    number, ages = np.repeat(np.arange(len(units)), sizes), np.concatenate([u.ages for u in units])
    first, life = (np.repeat([unit.ages[at] for unit in units], sizes) for at in (0, -1))
    rows_left = np.concatenate([np.arange(size)[::-1] for size in sizes])
    answers = [
        (REMAINING, life - ages),
        (REMAINING, rows_left),
        (SHARE, ages / np.maximum(life, 1e-9)),
        (SHARE, (ages - first) / np.maximum(life - first, 1e-9)),
    ]
    table, leaks = readings[np.concatenate([unit.rows for unit in units])], {}
    for column, values in enumerate(table.T):
        known = ~np.isnan(values)
        if not known.any() or not np.ptp(values[known]):
            continue
        own, of_unit = values[known], number[known]
        if not (np.diff(own) * (np.diff(of_unit) == 0)).any():
            ends = np.r_[np.diff(of_unit) != 0, True]
            if _is_whole_life(own[ends], life[known][ends]):
                leaks[column] = WHOLE
            elif _is_failure_day(column, table[known], (life - ages)[known], ages[known]):
                leaks[column] = "the day of failure"
        elif len(own) >= _FEWEST_ROWS and not _follows(own, ages[known]):
            found = (what for what, answer in answers if _follows(own, answer[known]))
            if what := next(found, None) or _runs_out(own, ages[known], of_unit, life[known]):
                leaks[column] = what
    return leaks


def _follows(values: np.ndarray, answer: np.ndarray) -> bool:
    """Whether they only rise with it, or only fall: that holds under any scale, cap or rounding."""
    ranks = rankdata(values)
    _, group, counts = np.unique(answer.round(7), return_inverse=True, return_counts=True)
    means = np.bincount(group, ranks) / counts
    fits = (isotonic_regression(means, weights=counts, increasing=up).x for up in (True, False))
    return any(np.std(ranks - fit[group]) < EXACT * np.std(ranks) for fit in fits)


def _runs_out(
    values: np.ndarray, ages: np.ndarray, number: np.ndarray, life: np.ndarray
) -> str | None:
    """Straight lines that reach one value at failure, which may come just after the last row."""
    # The value that most rows share, if it is an extreme one, is a cap.
    cap = max(values.min(), values.max(), key=lambda each: (values == each).sum())
    lines = []
    for rows in np.split(np.arange(len(values)), np.flatnonzero(np.diff(number)) + 1):
        if len(rows := rows[values[rows] != cap]) < 4:
            continue
        left = life[rows] - ages[rows]
        slope, end = np.polyfit(left, values[rows], 1)
        if np.std(values[rows] - end - slope * left) >= EXACT * np.std(values[rows]):
            return None
        lines.append((slope, end, -np.diff(left).min(), life[rows[0]]))
    if len(lines) < 4:
        return None
    slopes, ends, gaps, lives = np.array(lines).T
    days_apart = np.ptp(ends) / np.abs(slopes).mean()
    if days_apart > min(1.5 * gaps.max(), np.ptp(lives) / 2):
        return None
    return REMAINING if np.ptp(slopes) < 0.02 * np.abs(slopes).mean() else SHARE


def _is_whole_life(values: np.ndarray, lives: np.ndarray) -> bool:
    """With few units, only a straight line is too much for chance."""
    if len(set(values)) < 4 or not np.ptp(lives):
        return False
    straight = abs(np.corrcoef(values / np.abs(values).max(), lives)[0, 1])
    many = len(set(values)) >= 8
    return straight > (0.995 if many else 0.9995) or (many and _follows(values, lives))


def _is_failure_day(column: int, table: np.ndarray, left: np.ndarray, ages: np.ndarray) -> bool:
    """Whether the remaining life is this column less a running clock, such as a day's number."""
    if len(set(table[:, column])) < 4:
        return False
    gaps = (table[:, [column]] - table)[:, np.ptp(table, axis=0) > 0]
    gaps = gaps[:, np.std(gaps, axis=0) > 0]
    if not np.ptp(left) or not np.ptp(left + ages):
        return False
    return any(np.corrcoef(gap, left)[0, 1] > 1 - EXACT**2 / 2 for gap in gaps.T)
