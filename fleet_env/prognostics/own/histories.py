"""A life bank from sensor readings of units, some of which ran to failure.

The model is kernel ridge regression, on random Fourier features of the age and of running averages
of each sensor. It forecasts each unit without having seen it, and never learns from a test unit.
"""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from fleet_env.errors import InputError
from fleet_env.files.tables.cells import Cells
from fleet_env.files.tables.column import could_be_index, plain_header
from fleet_env.files.tables.columns import Columns
from fleet_env.files.tables.reports import warn
from fleet_env.files.tables.vocabulary import FORECAST, INDEX
from fleet_env.prognostics.bank import LifeBank
from fleet_env.prognostics.own.columns import ALIASES, FALLBACKS, SENSORS, is_kept, profile_units
from fleet_env.prognostics.own.endings import of_one_part
from fleet_env.prognostics.own.leakage import SHARE, find_leaks
from fleet_env.prognostics.own.units import (
    Unit,
    as_bank,
    doubt_failures,
    how_they_ended,
    in_unit,
    is_test,
    read_units,
    with_intervals,
)
from fleet_env.scenarios.lives import TableLives

MAX_LINES = 2_000_000  # each becomes hundreds of features
# A column of true RULs is often kept beside the sensors, and must not be taken for one.
TABLE = Columns(
    ("unit", "age"),
    ("status", "part"),
    ALIASES | FORECAST,
    keep_others=True,
    max_lines=MAX_LINES,
    fallbacks=FALLBACKS,
)
NOT_SENSORS = {*TABLE.required, *TABLE.optional}
ANSWERS = {*FORECAST.values(), "ttf", "timetofailure", "event", "failed"}
# Steady wear up to a limit has the same values as the share of a life, so only its name tells.
_WEAR = "wear|worn|thickness|depth|crack|tread|verschleiss|usure"
SPANS = (3, 15)  # rows
FOURIER_FEATURES, RIDGE, FOLDS = 200, 3e-4, 5
# It learns RULs up to this many horizons, so that a healthy unit's forecast clears the horizon.
CAP = 1.5
MAX_SENSORS = 200


def build_bank(lives: TableLives) -> LifeBank:
    cells = of_one_part(profile_units(lives, TABLE).read(), lives.part)
    units, running = read_units(cells, lives, {"age": lives.per_day})
    sensors, readings, doubts = _sensors(cells, units, lives)
    uses = {"age": in_unit(cells, "age", lives.per_day), "part": "kind of part"}
    left = [column for column in cells.columns if column not in {*sensors, *NOT_SENSORS}]
    notes = how_they_ended(cells, units, running)
    cells.report(uses | dict.fromkeys(sensors, "a sensor"), left, notes)
    for doubt in doubts:
        warn(f"{cells.name}: {doubt}")
    rul = _forecast(units, running, readings, CAP * lives.horizon)
    doubt_failures(cells, _little_worn(units, readings))
    description = f"Fitted to {Path(lives.path).name}."
    return as_bank(units, running, with_intervals(units, rul), cells.name, description)


def _sensors(
    cells: Cells, units: Sequence[Unit], lives: TableLives
) -> tuple[list[str], np.ndarray, list[str]]:
    """Those that do not give the answer away, their readings, and what to say of the others."""
    kept = {column for column, header in cells.headers.items() if is_kept(header, lives)}
    others = cells.columns.keys() - NOT_SENSORS - (ANSWERS - kept)
    others -= {column for column in others - kept if _is_index(cells, column)}
    sensors = sorted(column for column in others if not cells.is_text(column))
    if not 1 <= len(sensors) <= MAX_SENSORS:
        raise InputError(
            f"{cells.name}: it needs 1 to {MAX_SENSORS} sensor columns beside unit and age"
        )
    readings, fair, doubts = cells.numbers(sensors, may_lack=True), dict(enumerate(sensors)), []
    for place, answer in find_leaks(units, readings).items():
        header = cells.headers[sensors[place]]
        if sensors[place] in kept:
            continue
        if answer == SHARE and re.search(_WEAR, sensors[place]):
            doubts.append(
                f"{header!r} is used as measured wear, but it follows {answer} exactly; if it was "
                f'worked out afterwards, set lives.columns = {{ ignore = "{header}" }}'
            )
            continue
        del fair[place]
        doubts.append(
            f"{header!r} is left out, as it gives away {answer}; if it is truly measured, set "
            f'lives.columns = {{ {SENSORS} = "{header}" }}'
        )
    doubts += ["no sensor is left, so the forecasts come from age alone"] * (not fair)
    return list(fair.values()), np.ascontiguousarray(readings[:, list(fair)]), doubts


def _is_index(cells: Cells, column: str) -> bool:
    """One that pandas or R has kept from an earlier table. It says only where a row stood."""
    is_named = re.fullmatch(f"{INDEX}|level0|x", plain_header(cells.headers[column]))
    return bool(is_named) and could_be_index(cells.columns[column])


def _little_worn(units: Sequence[Unit], readings: np.ndarray) -> list[Unit]:
    """Those that stop less than half way, in each sensor that drifts to a common last level."""
    tables = [readings[unit.rows] for unit in units]
    drifts = np.nan_to_num([table[-1] - table[0] for table in tables])
    drifts *= np.sign(drifts.sum(axis=0))
    level = np.quantile(drifts, 0.85, axis=0)
    steps = np.nan_to_num(np.vstack([np.abs(np.diff(table, axis=0)) for table in tables]))
    arrived = (np.abs(drifts - level) < 0.15 * level).sum(axis=0) >= max(3, len(units) / 8)
    wears = arrived & (level > 8 * steps.sum(axis=0) / max(len(steps), 1))
    lagging = (drifts < level / 2)[:, wears].all(axis=1) & wears.any()
    return [unit for unit, lags in zip(units, lagging, strict=True) if lags]


def _forecast(
    units: Sequence[Unit], running: Sequence[Unit], readings: np.ndarray, cap: float
) -> np.ndarray:
    """The RUL in each row of a unit that failed."""
    everyone, test = [*units, *running], is_test(len(units))
    train, censored = np.flatnonzero(~test), np.arange(len(units), len(everyone))
    smooth = [_smooth(unit, readings[unit.rows]) for unit in everyone]
    features = _features(smooth, np.r_[train, censored])
    targets = [np.minimum(unit.days_left, cap) for unit in everyone]
    rul = np.zeros(len(readings))
    folds = [train[fold::FOLDS] for fold in range(min(FOLDS, len(train)))]
    for unseen in (*folds, np.flatnonzero(test)):
        seen = np.setdiff1d(train, unseen)
        weights = _fit([features[n] for n in seen], [targets[n] for n in seen])
        if running:
            # A running unit's RUL is what the failures suggest, but no less than it has since run.
            guesses = [(features[n] @ weights).clip(targets[n], cap) for n in censored]
            known = [targets[n] for n in seen]
            weights = _fit([features[n] for n in (*seen, *censored)], known + guesses)
        for number in unseen:
            rul[units[number].rows] = (features[number] @ weights).clip(0, cap)
    return rul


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
