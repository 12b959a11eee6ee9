"""Records that follow units as they age: rows by unit and age, and the two splits."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fleet_env.errors import InputError, require_at_most
from fleet_env.files.tables.cells import Cells
from fleet_env.files.tables.reports import warn
from fleet_env.files.tables.units import is_stated, require_rate, unit_of
from fleet_env.prognostics.bank import MAX_FORECAST_DAYS, QUANTILES, LifeBank, Lives
from fleet_env.prognostics.own.censoring import LEAST_LIVES, kaplan_meier, longer_lives, reweighted
from fleet_env.prognostics.own.endings import have_failed
from fleet_env.scenarios.lives import TableLives

FEWEST_UNITS = 4
TEST_EVERY = 4
ERROR_GROUPS = 10


class Unit(NamedTuple):
    name: str
    rows: np.ndarray  # of the table, by age
    ages: np.ndarray  # in days

    @property
    def days_left(self) -> np.ndarray:
        """To its last row, which for a unit that failed is the day of its failure."""
        return self.ages[-1] - self.ages


def read_units(
    cells: Cells, lives: TableLives, rates: Mapping[str, float]
) -> tuple[list[Unit], list[Unit]]:
    """Those that failed and those still running, by name, so that the rows may be in any order.

    `rates` says how many make a day, for the age and for any other column of times.
    """
    per_day, headers = rates["age"], [cells.headers[role] for role in rates]
    for header in [each for each in headers if unit_of(each) not in (None, "days")][:1]:
        require_rate(unit_of(header), lives.per_day, f"{cells.name}: {header!r}")
    names, ages = cells.names("unit"), cells.durations("age", per_day)
    cells.require_unique(
        [f"unit {name} at age {age * per_day:g}" for name, age in zip(names, ages, strict=True)]
    )
    numbers = np.unique([name.casefold() for name in names], return_inverse=True)[1]
    order = np.lexsort((ages, numbers))
    groups = np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1)
    failed: list[Unit] = []
    running: list[Unit] = []
    for rows, has_failed in zip(groups, have_failed(cells, groups, lives), strict=True):
        (failed if has_failed else running).append(Unit(names[rows[0]], rows, ages[rows]))
    if len(failed) < FEWEST_UNITS:
        by = f", of which {len(failed)} failed by {cells.headers['status']!r}" if running else ""
        raise InputError(
            f"{cells.name}: {len(groups)} units{by}; it takes at least {FEWEST_UNITS} that failed"
        )
    days = sum(int(unit.days_left[0]) + 1 for unit in failed)
    require_at_most(MAX_FORECAST_DAYS, days, f"{cells.name}, days that its units span")
    return failed, running


def in_unit(cells: Cells, role: str, per_day: float) -> str:
    """A column's use, for the report."""
    unit = unit_of(cells.headers[role])
    if per_day == 1 and (unit == "days" or not (unit or is_stated(per_day))):
        return f"{role} in days"
    return f"{role} in {unit or 'its own unit'}, {per_day:g} a day"


def how_they_ended(cells: Cells, failed: Sequence[Unit], running: Sequence[Unit]) -> list[str]:
    """Notes for the report."""
    part = [f"only the rows of {cells.columns['part'][0]!r}"] if "part" in cells.columns else []
    if "status" not in cells.columns:
        return [*part, f"with no status, all {len(failed):,} units failed at their last rows"]
    still = f"{len(running):,} still running" + f" ({_named(running)})" * bool(running)
    return [*part, f"{len(failed):,} failures, and {still}"]


def doubt_failures(cells: Cells, healthy: Sequence[Unit]) -> None:
    """Without a status, a unit that ends with little wear may be one that is still running."""
    if healthy and "status" not in cells.columns:
        warn(
            f"{cells.name}: little wear shows at the last row of {_named(healthy)}, which is "
            "taken as a failure; if any is still running, add a column `failed` that says no for it"
        )


def _named(units: Sequence[Unit]) -> str:
    more = f" and {len(units) - 8:,} more" * (len(units) > 8)
    return ", ".join(unit.name for unit in units[:8]) + more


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


def as_bank(
    units: Sequence[Unit],
    running: Sequence[Unit],
    forecasts: np.ndarray,
    origin: str,
    description: str,
) -> LifeBank:
    """Between two rows, the earlier forecast counts down. Before the first, no wear shows."""
    tables, lengths = [], []
    for unit in units:
        days = np.ceil(unit.ages - 1e-9).astype(int)
        daily = np.arange(days[0], days[-1] + 1)
        latest = np.searchsorted(days, daily, side="right") - 1
        tables.append((forecasts[unit.rows[latest]] - (daily - days[latest])[:, None]).clip(0))
        lengths.append(days[-1] + 1)
    splits = [np.flatnonzero(each) for each in (~is_test(len(units)), is_test(len(units)))]
    train, test = (
        Lives.from_forecasts([tables[n] for n in chosen], [lengths[n] for n in chosen])
        for chosen in splits
    )
    failures, ages = (np.array([unit.ages[-1] for unit in each]) for each in (units, running))
    # A unit that is younger than every failure says nothing about the length of a life.
    if (ages >= failures.min()).any():
        shares, count = kaplan_meier(failures, ages), max(LEAST_LIVES, 10 * len(units))
        longer = np.zeros(round((1 - shares.sum()) * count), int)
        if len(longer):
            longer = longer_lives(failures, ages, len(longer))
        if len(longer) > count / 4:
            warn(
                f"{origin}: about {len(longer) / count:.0%} of lives outlast every failure on "
                "record; their lengths come from a Weibull fit, and their forecasts from others"
            )
        train, test = (
            reweighted(lives, shares[chosen], longer, count)
            for lives, chosen in zip((train, test), splits, strict=True)
        )
    return LifeBank(train, test, description)
