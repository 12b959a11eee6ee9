"""Put events on their unit's meter, and find how fast each meter runs."""

import numpy as np

from fleet_env.records.clocks import clock_role
from fleet_env.records.renewals import Events
from fleet_env.records.table import RecordTable

RECENT_DAYS = 365
_MISDATED = 0.2  # a meter that seems to fall by a smaller share was not reset


def on_meters(
    tables: list[RecordTable], logs: list[Events], days: list[np.ndarray], end: float, unit: str
) -> tuple[list[Events], dict[int, float]]:
    """The logs with the meter for their clock, and each unit's use in a day up to `end`."""
    logs = list(logs)
    for number, table in enumerate(tables):
        if role := clock_role(table):
            clock = table.ages(role, f"the unit's meter, in {unit}")
            logs[number] = logs[number]._replace(clock=clock)
            header = table.roles[role].header
            table.cells.require(
                ~falls(logs[number].unit, days[number], clock, _MISDATED),
                f"{header} is below an earlier reading of this unit; if the meter was reset or "
                "replaced, add what it had reached to the later readings",
            )
            if dips := int(falls(logs[number].unit, days[number], clock).sum()):
                table.warn(f"{header} dips on {dips:,} dates, which are taken to be inexact")
    metered = [number for number, table in enumerate(tables) if clock_role(table)]
    fullest = max(metered, key=lambda number: len(tables[number]))
    readings = _by_unit(logs[fullest].unit, days[fullest], logs[fullest].clock)
    for number, table in enumerate(tables):
        if number not in metered:
            logs[number] = _interpolated(table, logs[number], readings, tables[fullest])
    usage = {}
    for each, (dates, values) in readings.items():
        dates, values = dates[dates <= end], values[dates <= end]
        if len(dates) and dates[-1] > dates[0]:
            since = max(dates[0], dates[-1] - RECENT_DAYS)
            usage[each] = float(values[-1] - np.interp(since, dates, values)) / (dates[-1] - since)
    return logs, usage


def falls(units: np.ndarray, days: np.ndarray, clock: np.ndarray, share: float = 0) -> np.ndarray:
    """The rows whose reading is below that of the unit's previous date, by more than a share."""
    order, falling = np.lexsort((clock, days, units)), np.zeros(len(units), bool)
    if not np.isnan(days).any():
        lower = clock[order[1:]] < (1 - share) * clock[order[:-1]]
        falling[order[1:]] = (np.diff(units[order]) == 0) & lower
    return falling


def _by_unit(
    units: np.ndarray, days: np.ndarray, clock: np.ndarray
) -> dict[int, tuple[np.ndarray, np.ndarray]]:
    if np.isnan(days).any():
        return {}
    order = np.lexsort((clock, days, units))
    groups = np.split(order, np.flatnonzero(np.diff(units[order])) + 1)
    return {int(units[rows[0]]): (days[rows], clock[rows]) for rows in groups}


def _interpolated(
    table: RecordTable,
    log: Events,
    readings: dict[int, tuple[np.ndarray, np.ndarray]],
    source: RecordTable,
) -> Events:
    clock, order = np.full(len(table), np.nan), np.argsort(log.unit, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(log.unit[order])) + 1):
        if (unit := int(log.unit[rows[0]])) in readings:
            clock[rows] = np.interp(log.clock[rows], *readings[unit], left=np.nan, right=np.nan)
    table.cells.require(
        ~np.isnan(clock),
        f"{source.cells.name} has no readings of this unit on both sides of this date; add one, or "
        f"fit in days with {table.options.to_map('meter', '')}",
    )
    table.notes.append("the meter on each date is interpolated between readings")
    return log._replace(clock=clock)
