"""Tell which form of record a table is."""

import re
from itertools import permutations

import numpy as np

from fleet_env.records.endings import Ending, read_endings
from fleet_env.records.events import clock_role, date_role, holds_readings_for, sensors
from fleet_env.records.headers import EACH_LIFE
from fleet_env.records.meters import falls
from fleet_env.records.table import RecordTable

LIVES, LOG, HISTORIES = "lives", "log", "histories"


def form_of(table: RecordTable, tables: list[RecordTable]) -> str:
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
    tracks = table.tracks
    if "unit" not in table or (tracks.max() + 1 == len(table) and "meter" not in table):
        if "meter" in table and date_role(table):
            return LOG
        return LIVES
    if _is_history(table):
        return HISTORIES
    return LOG if "meter" in table or _is_cumulative(table, tracks) else LIVES


def _no_ages(table: RecordTable) -> Exception:
    headers = ", ".join(repr(each.header[:40]) for each in table.columns[:8])
    return table.refusal(
        f"no column of lives, dates or meter readings is recognised among {headers}; name one, "
        f"as in {table.options.to_map('life')}"
    )


def _endings(table: RecordTable) -> np.ndarray | None:
    """As `read_endings`, but leaving no trace: the form's own reader reads them again."""
    notes, spare = list(table.notes), dict(table.spare)
    endings = read_endings(table)
    table.notes, table.spare = notes, spare
    return endings


def _clock(table: RecordTable) -> np.ndarray:
    role = clock_role(table)
    return table.roles[role].numbers() if role else table.roles[date_role(table) or ""].days()


def _is_history(table: RecordTable) -> bool:
    """Readings in which no part is seen sound after it has failed."""
    if "unit" not in table or "entry" in table or not (readings := sensors(table)):
        return False
    tracks, clock = table.tracks, _clock(table)
    order = np.lexsort((clock, tracks))
    same = np.diff(tracks[order]) == 0
    varying = [each for each in readings if (np.diff(each.codes[order])[same] != 0).any()]
    if not varying or len(table) < 3 * (tracks.max() + 1):
        return False
    if (endings := _endings(table)) is None:
        return bool(clock_role(table)) or "wear" in table
    failed = endings[order] == Ending.FAILED
    if not np.isin(endings, (Ending.FAILED, Ending.RUNNING, Ending.INSPECTED)).all():
        return False
    if failed.all():  # a log of failures has no row at age 0
        return "wear" in table or bool(clock_role(table) and clock.min() <= 1)
    return not (same & failed[:-1] & ~failed[1:]).any() and bool((same & ~failed[:-1]).any())


def _is_cumulative(table: RecordTable, tracks: np.ndarray) -> bool:
    """Whether a unit's rows hold its age at each event, and not the length of each life."""
    column, ages, endings = table.roles["life"], _clock(table), _endings(table)
    order = np.lexsort((ages, tracks))
    same = np.diff(tracks[order]) == 0
    if "entry" in table:  # each row takes up where the last one stopped
        return bool((table.roles["entry"].numbers()[order][1:] == ages[order][:-1])[same].all())
    each_life = bool(re.fullmatch(EACH_LIFE, column.plain))
    if role := date_role(table):
        cumulative = not falls(tracks, table.roles[role].days(), ages).any()
        if cumulative != each_life:
            return cumulative
    in_file = np.argsort(tracks, kind="stable")
    rising = (np.diff(ages[in_file])[np.diff(tracks[in_file]) == 0] >= 0).all()
    cumulative = bool(rising) and not role
    if endings is not None and (open_ended := _is_open(endings)).any() and not role:
        latest = np.zeros(tracks.max() + 1)
        np.maximum.at(latest, tracks, ages)
        closed = np.unique(tracks[open_ended & (ages == latest[tracks])])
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
