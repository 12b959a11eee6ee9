"""A life bank from sensor readings of units that ran to failure.

The model is kernel ridge regression, on random Fourier features of the age and of running averages
of each sensor. It forecasts each unit without having seen it, and never learns from a test unit.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from fleet_env.errors import InputError
from fleet_env.files.tables.reading import Columns, read_table
from fleet_env.files.tables.vocabulary import FORECAST
from fleet_env.prognostics.bank import LifeBank
from fleet_env.prognostics.own.units import (
    ALIASES,
    Unit,
    as_bank,
    is_test,
    read_units,
    with_intervals,
)
from fleet_env.scenarios.lives import TableLives

MAX_LINES = 2_000_000  # each becomes hundreds of features
# A column of true RULs is often kept beside the sensors, and must not be taken for one.
TABLE = Columns(("unit", "age"), aliases=ALIASES | FORECAST, keep_others=True, max_lines=MAX_LINES)
NOT_SENSORS = {*TABLE.required, *FORECAST.values(), "ttf", "timetofailure", "event", "failed"}
SPANS = (3, 15)  # rows
FOURIER_FEATURES, RIDGE, FOLDS = 200, 3e-4, 5
# It learns RULs up to this many horizons, so that a healthy unit's forecast clears the horizon.
CAP = 1.5
MAX_SENSORS = 200


def build_bank(lives: TableLives) -> LifeBank:
    cells = read_table(Path(lives.path), TABLE)
    units, others = read_units(cells, lives.per_day), cells.columns.keys() - NOT_SENSORS
    sensors = sorted(column for column in others if not cells.is_text(column))
    if not 1 <= len(sensors) <= MAX_SENSORS:
        raise InputError(
            f"{cells.name}: it needs 1 to {MAX_SENSORS} sensor columns beside unit and age"
        )
    readings, test = cells.numbers(sensors, may_lack=True), is_test(len(units))
    train = np.flatnonzero(~test)
    features = _features([_smooth(unit, readings[unit.rows]) for unit in units], train)
    targets = [np.minimum(unit.days_left, CAP * lives.horizon) for unit in units]
    rul = np.empty(len(readings))
    folds = [train[fold::FOLDS] for fold in range(min(FOLDS, len(train)))]
    for unseen in (*folds, np.flatnonzero(test)):
        seen = np.setdiff1d(train, unseen)
        weights = _fit([features[n] for n in seen], [targets[n] for n in seen])
        for number in unseen:
            rul[units[number].rows] = (features[number] @ weights).clip(0, CAP * lives.horizon)
    return as_bank(units, with_intervals(units, rul), f"Fitted to {Path(lives.path).name}.")


def _smooth(unit: Unit, readings: np.ndarray) -> np.ndarray:
    """Each row depends on earlier rows only. A missing reading repeats the one before."""
    latest = np.maximum.accumulate(~np.isnan(readings) * np.arange(len(readings))[:, None])
    filled = np.take_along_axis(readings, latest, axis=0)
    present, averages = ~np.isnan(filled), []
    for span in SPANS:
        total, weight = (
            lfilter([1], [1, 1 / span - 1], each, axis=0)
            for each in (np.nan_to_num(filled), present)
        )
        averages.append(
            np.divide(total, weight, out=np.full(total.shape, np.nan), where=weight > 0)
        )
    return np.column_stack([unit.ages, *averages])


def _features(tables: Sequence[np.ndarray], train: np.ndarray) -> list[np.ndarray]:
    known = np.ma.masked_invalid(np.vstack([tables[number] for number in train]))
    mean, spread = known.mean(axis=0).filled(0), known.std(axis=0).filled(0)
    spread[spread <= 1e-9 * np.abs(mean)] = np.inf  # a constant sensor says nothing
    rng = np.random.default_rng(0)
    waves = rng.normal(0, 1 / np.sqrt(len(mean)), (len(mean), FOURIER_FEATURES))
    phases = rng.uniform(0, 2 * np.pi, FOURIER_FEATURES)
    scaled = [np.nan_to_num((table - mean) / spread) for table in tables]
    return [
        np.column_stack([np.full(len(each), 10), each, np.cos(each @ waves + phases) / 10])
        for each in scaled
    ]


def _fit(features: Sequence[np.ndarray], targets: Sequence[np.ndarray]) -> np.ndarray:
    gram = sum(each.T @ each for each in features)
    moment = sum(each.T @ target for each, target in zip(features, targets, strict=True))
    penalty = RIDGE * sum(map(len, features)) * np.eye(features[0].shape[1])
    return np.linalg.solve(gram + penalty, moment)
