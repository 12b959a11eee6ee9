"""Prove the order of a C-MAPSS table's columns from their values."""

import numpy as np

from fleet_env.prognostics.engines.columns import COLUMNS, CONDITION_TOLERANCE, CONDITIONS

# The middle of each sensor's range in each operating condition. Wear moves one by a few percent.
LEVELS = np.array([
    [518.7, 643, 1591, 1409, 14.62, 21.5, 560, 2388, 9130, 1.30, 47.6,
     528, 2388, 8190, 8.37, 0.030, 394, 2388, 100, 39.0, 23.4],
    [489.1, 605, 1502, 1311, 10.52, 15.5, 399, 2319, 8840, 1.26, 45.5,
     375, 2388, 8180, 8.61, 0.025, 370, 2319, 100, 28.7, 17.2],
    [491.2, 607, 1485, 1254, 9.35, 13.6, 338, 2324, 8780, 1.08, 44.4,
     318, 2388, 8110, 9.16, 0.025, 366, 2324, 100, 24.6, 14.8],
    [462.5, 537, 1261, 1050, 7.05, 9.0, 177, 1916, 8050, 0.94, 36.8,
     166, 2029, 7910, 10.8, 0.020, 308, 1915, 84.93, 14.3, 8.60],
    [449.4, 556, 1366, 1130, 5.48, 8.0, 197, 2224, 8410, 1.03, 42.0,
     185, 2389, 8120, 9.25, 0.020, 334, 2223, 100, 14.9, 8.95],
    [445.0, 550, 1356, 1126, 3.91, 5.7, 140, 2213, 8380, 1.03, 42.1,
     132, 2389, 8130, 9.28, 0.020, 331, 2212, 100, 10.7, 6.35],
])  # fmt: skip
# Sensors 1, 5, 18 and 19 do not wear, and sensor 16 has a single digit.
_TOLERANCE = np.full(21, 0.06)
_TOLERANCE[[0, 4, 17, 18]], _TOLERANCE[15] = 0.001, 0.25
_SAMPLE = 500


def doubt_about_order(table: np.ndarray, headers: list[str]) -> str | None:
    """Why these 26 columns may not be in NASA's order, or None if they are."""
    units, cycles = (np.count_nonzero(np.diff(table[:, at])) for at in (0, 1))
    if units > cycles and len(table) == len(set(table[:, 0])) * len(set(table[:, 1])):
        return f"nothing shows which of {headers[0]!r} and {headers[1]!r} is the unit"
    if (misfits := _misfits(table)) is None:
        return f"{', '.join(map(repr, headers[2:5]))} are not C-MAPSS's operating conditions"
    if swapped := _swapped(misfits, headers):
        return swapped
    for at in np.flatnonzero(np.diag(misfits) > 1):
        return f"{headers[5 + at]!r} has values such as {table[0, 5 + at]:g}, unlike sensor{at + 1}"
    return None


def misplaced_sensor(table: np.ndarray, headers: list[str]) -> str | None:
    """Which one is out of place, if these are NASA's sensors in another order."""
    misfits = _misfits(table)
    if misfits is None or (misfits.min(axis=0) > 1).any():
        return None
    return _swapped(misfits, headers)


def _misfits(table: np.ndarray) -> np.ndarray | None:
    """(column, sensor): how far the column is from that sensor's level, in its tolerances."""
    rows = table[:: -(-len(table) // _SAMPLE)]
    flown = (np.abs(rows[:, None, 2:5] - CONDITIONS) <= CONDITION_TOLERANCE).all(axis=2)
    if not flown.any(axis=1).all():
        return None
    readings, levels = rows[:, 5:], LEVELS[flown.argmax(axis=1)]
    misfits = np.abs(readings[:, :, None] / levels[:, None] - 1).mean(axis=0) / _TOLERANCE
    # The fan's demanded speed is as high as its speed, but a whole number.
    misfits[:, 17] += 2 * (readings % 1 != 0).any(axis=0)
    return misfits


def _swapped(misfits: np.ndarray, headers: list[str]) -> str | None:
    from scipy.optimize import linear_sum_assignment  # slow to import

    own = np.diag(misfits)
    columns, sensors = linear_sum_assignment(misfits)
    gains = own - misfits[columns, sensors]
    if gains.sum() < 0.1:
        return None
    at = int(gains.argmax())
    return f"{headers[5 + at]!r} has the values of {COLUMNS[5 + sensors[at]]}, not sensor{at + 1}"
