"""Records that follow units to their failure: rows by unit and age, and the two splits."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleet_env.errors import InputError, require_at_most
from fleet_env.files.tables.cells import Cells
from fleet_env.files.tables.vocabulary import UNIT
from fleet_env.prognostics.bank import MAX_FORECAST_DAYS, QUANTILES, LifeBank, Lives

ALIASES = UNIT | {"days?|agedays|cycles?|time|hours|mileage": "age"}
FEWEST_UNITS = 4
TEST_EVERY = 4
ERROR_GROUPS = 10


class Unit(NamedTuple):
    rows: np.ndarray  # of the table, by age; the last is the day of its failure
    ages: np.ndarray  # in days

    @property
    def days_left(self) -> np.ndarray:
        return self.ages[-1] - self.ages


def read_units(cells: Cells, per_day: float) -> list[Unit]:
    """In order of name, so that the order of the rows changes nothing."""
    names, ages = cells.names("unit"), cells.durations("age", per_day)
    cells.require_unique(
        [f"unit {name} at age {age * per_day:g}" for name, age in zip(names, ages, strict=True)]
    )
    numbers = np.unique([name.casefold() for name in names], return_inverse=True)[1]
    if numbers.max() + 1 < FEWEST_UNITS:
        raise InputError(
            f"{cells.name}: {numbers.max() + 1} units; it takes at least {FEWEST_UNITS}"
        )
    order = np.lexsort((ages, numbers))
    units = [
        Unit(rows, ages[rows])
        for rows in np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1)
    ]
    days = sum(int(unit.days_left[0]) + 1 for unit in units)
    require_at_most(MAX_FORECAST_DAYS, days, f"{cells.name}, days that its units span")
    return units


def is_test(count: int) -> np.ndarray:
    return np.arange(count) % TEST_EVERY == TEST_EVERY - 1


def with_intervals(units: Sequence[Unit], rul: np.ndarray) -> np.ndarray:
    """(RUL, low, high) for each row, from the train units' errors at forecasts of that size."""
    train = [unit for unit, test in zip(units, is_test(len(units)), strict=True) if not test]
    rows = np.concatenate([unit.rows for unit in train])
    errors = np.concatenate([unit.days_left for unit in train]) - rul[rows]
    groups = np.array_split(
        np.argsort(rul[rows], kind="stable"), np.clip(len(rows) // 50, 1, ERROR_GROUPS)
    )
    sizes = [rul[rows][group].mean() for group in groups]
    quantiles = np.array([np.quantile(errors[group], QUANTILES) for group in groups])
    below, above = (np.interp(rul, sizes, each) for each in quantiles.T)
    return np.column_stack([rul, rul + np.minimum(below, 0), rul + np.maximum(above, 0)]).clip(0)


def as_bank(units: Sequence[Unit], forecasts: np.ndarray, description: str) -> LifeBank:
    """Between two rows, the earlier forecast counts down. Before the first, no wear shows."""
    tables, lengths = [], []
    for unit in units:
        days = np.ceil(unit.ages - 1e-9).astype(int)
        daily = np.arange(days[0], days[-1] + 1)
        latest = np.searchsorted(days, daily, side="right") - 1
        tables.append((forecasts[unit.rows[latest]] - (daily - days[latest])[:, None]).clip(0))
        lengths.append(days[-1] + 1)
    train, test = (
        Lives.from_forecasts([tables[n] for n in chosen], [lengths[n] for n in chosen])
        for chosen in map(np.flatnonzero, (~is_test(len(units)), is_test(len(units))))
    )
    return LifeBank(train, test, description)
