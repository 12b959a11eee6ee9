"""Tell which form of record a table is."""

import re
from itertools import permutations

import numpy as np

from fleet_env.records.clocks import clock_of, clock_role, date_role, sensors
from fleet_env.records.endings import read_endings
from fleet_env.records.events import holds_readings_for
from fleet_env.records.headers import EACH_LIFE, UNRELATED
from fleet_env.records.meters import falls
from fleet_env.records.status_words import Ending
from fleet_env.records.table import RecordTable

LIVES, LOG, HISTORIES = "lives", "log", "histories"


def form_of(table: RecordTable, tables: list[RecordTable]) -> str:
    if len(tables) == 1 and "life" in table and "life" not in table.options.columns:
        _set_other_times_aside(table)
    if {"life", "meter"} <= table.roles.keys() and len(tables) == 1 and _is_row_a_part(table):
        table.warn(f"the life is {table.roles['life'].header!r}, and not the meter")
        table.unused[table.roles.pop("meter")] = UNRELATED
    role = clock_role(table)
    if ("lower" in table) != ("upper" in table):
        raise table.refusal("it needs both a lower and an upper column, or neither")
    if "lower" in table or "failures" in table or {"installed", "removed"} <= table.roles.keys():
        if "inspected" in table and not (role or "lower" in table):
            raise _no_ages(table)
        return LIVES
    if not role and not date_role(table):
        raise _no_ages(table)
    if table.options.threshold is not None:
        if "unit" not in table:
            raise table.refusal(f"readings need a unit; give {table.options.to_map('unit')}")
        return HISTORIES
    if not role:
        return HISTORIES if _is_history(table) else LOG
    logged = (
        "meter" in table
        or date_role(table)
        or any(holds_readings_for(one, other) for one, other in permutations(tables, 2))
    )
    if len(tables) > 1 and "unit" in table and logged:
        return LIVES if re.fullmatch(EACH_LIFE, table.roles[role].plain) else LOG
    sockets = table.sockets
    if "unit" not in table or (sockets.max() + 1 == len(table) and "meter" not in table):
        if "meter" in table and date_role(table):
            return LOG
        return LIVES
    if _is_history(table):
        return HISTORIES
    return LOG if "meter" in table or _is_cumulative(table, sockets) else LIVES


def _is_row_a_part(table: RecordTable) -> bool:
    repeats = "unit" in table and table.sockets.max() + 1 < len(table)
    return not repeats and "meter" not in table.options.columns


def _set_other_times_aside(table: RecordTable) -> None:
    """In a dated log, a column of hours may be each job's length or each vehicle's age."""
    if not {"date", "unit", "status"} <= table.roles.keys() or table.sockets.max() + 1 == len(
        table
    ):
        return
    column, endings = table.roles["life"], _endings(table)
    aged_when_new = (column.as_numbers[endings == Ending.FITTED] > 0).any()
    vague = column.says("duration") or not re.fullmatch(EACH_LIFE, column.plain)
    erratic = falls(table.sockets, table.roles["date"].days(), column.as_numbers).mean() > 0.2
    units = table.roles["unit"]
    fixed = column.follows(units) and len(table) >= 3 * len(units.values)
    if vague and (fixed or (aged_when_new and erratic)):
        table.unused[table.roles.pop("life")] = UNRELATED


def _no_ages(table: RecordTable) -> Exception:
    headers = ", ".join(repr(each.header[:40]) for each in table.columns[:8])
    return table.refusal(
        f"no column of lives, dates or meter readings is recognised among {headers}; name one, "
        f"as in {table.options.to_map('life')}"
    )


def _endings(table: RecordTable) -> np.ndarray | None:
    """As `read_endings`, but leaving no trace: the form's own reader reads them again."""
    before = list(table.notes), list(table.warnings), dict(table.unused)
    endings = read_endings(table)
    table.notes, table.warnings, table.unused = before
    return endings


def _is_history(table: RecordTable) -> bool:
    """Readings in which no part is seen sound after it has failed."""
    if "unit" not in table or "entry" in table or not (readings := sensors(table)):
        return False
    sockets, clock = table.sockets, clock_of(table)
    order = np.lexsort((clock, sockets))
    same = np.diff(sockets[order]) == 0
    varying = [each for each in readings if (np.diff(each.codes[order])[same] != 0).any()]
    if not varying or len(table) < 3 * (sockets.max() + 1):
        return False
    if (endings := _endings(table)) is None:
        return bool(clock_role(table)) or "wear" in table
    failed = endings[order] == Ending.FAILED
    if not np.isin(endings, (Ending.FAILED, Ending.RUNNING, Ending.INSPECTED)).all():
        return False
    if failed.all():  # a log of failures has no row at age 0
        return "wear" in table or bool(clock_role(table) and clock.min() <= 1)
    return not (same & failed[:-1] & ~failed[1:]).any() and bool((same & ~failed[:-1]).any())


def _is_cumulative(table: RecordTable, sockets: np.ndarray) -> bool:
    """Whether a unit's rows hold its age at each event, and not the length of each life."""
    column, ages, endings = table.roles["life"], clock_of(table), _endings(table)
    order = np.lexsort((ages, sockets))
    same = np.diff(sockets[order]) == 0
    if "entry" in table:  # each row takes up where the last one stopped
        return bool((table.roles["entry"].numbers()[order][1:] == ages[order][:-1])[same].all())
    each_life = bool(re.fullmatch(EACH_LIFE, column.plain))
    if role := date_role(table):
        cumulative = not falls(sockets, table.roles[role].days(), ages).any()
        if each_life and column.says("duration") and not cumulative:
            raise table.refusal(
                f"{column.header!r} may be the length of each life, which "
                f"{table.options.to_map('unit', '')} says, or of each job, which "
                f"{table.options.to_map('ignore', column.header)} says"
            )
        if cumulative != each_life:
            return cumulative
    in_file = np.argsort(sockets, kind="stable")
    rising = (np.diff(ages[in_file])[np.diff(sockets[in_file]) == 0] >= 0).all()
    cumulative = bool(rising) and not role
    if endings is not None and (open_ended := _is_open(endings)).any() and not role:
        latest = np.zeros(sockets.max() + 1)
        np.maximum.at(latest, sockets, ages)
        closed = np.unique(sockets[open_ended & (ages == latest[sockets])])
        cumulative = len(closed) == len(latest) or cumulative
    if cumulative and not each_life:
        table.notes.append(f"{table.roles['unit'].header!r} repeats, so its rows are its events")
        return True
    if each_life and not (cumulative and same.sum() >= 5):
        _require_no_duplicates(table, order, same, ages)
        table.notes.append(f"{table.roles['unit'].header!r} repeats, and each row is one life")
        return False
    raise table.refusal(
        f"{table.roles['unit'].header!r} repeats, and {column.header!r} could be two things; for "
        f"the unit's age at each event give {table.options.to_map('meter', column.header)}, and "
        f"for the length of each life {table.options.to_map('unit', '')}"
    )


def _is_open(endings: np.ndarray) -> np.ndarray:
    return np.isin(endings, (Ending.RUNNING, Ending.RETIRED, Ending.INSPECTED))


def _require_no_duplicates(
    table: RecordTable, order: np.ndarray, same: np.ndarray, ages: np.ndarray
) -> None:
    equal = same & (np.diff(ages[order]) == 0)
    for column in table.columns if equal.any() else ():
        equal &= np.diff(column.codes[order]) == 0
    for at in np.flatnonzero(equal)[:1]:
        raise table.cells.fault(order[at + 1], f"it is on line {table.cells.lines[order[at]]} too")
