"""What each row of a log is, where its own words leave that open."""

import re

import numpy as np

from fleet_env.files.tables.statuses import word_key
from fleet_env.files.tables.units import header_words
from fleet_env.records.clocks import clock_of, clock_role, date_role, is_regular, sensors
from fleet_env.records.endings import read_endings, unclear
from fleet_env.records.headers import FAILURE
from fleet_env.records.renewals import pairs
from fleet_env.records.status_words import Ending
from fleet_env.records.table import RecordTable

_CHANGES = "maint|replac|chang|remov|swap|renew|repair|wechsel"
_PLANNED = r"plan|sched|prevent|routine|\bpm\b|inspect|servic"
_READINGS = "reading|odometer|meter|mileage|usage|telemetry|hours"


def said_of_file(table: RecordTable, alone: bool) -> Ending | None:
    """What every row of a file without statuses is, by the user's word or the file's name."""
    for word, meaning in table.options.statuses.items():
        if word_key(word) in (word_key(table.file.name), word_key(table.stem)):
            return Ending[meaning.upper()]
    name = "" if alone else "".join(header_words(table.stem))
    sound = re.search("suspen|censored|survivor|running|(un|not|non)fail", name)
    failed = re.search(f"(?<!un)(?<!not)(?<!non)({FAILURE})|unplanned|unsched|corrective", name)
    return None if bool(sound) == bool(failed) else Ending.RUNNING if sound else Ending.FAILED


def holds_readings_for(table: RecordTable, log: RecordTable) -> bool:
    """Whether it has every unit of the log, each at or past the log's highest reading."""
    if not all("unit" in each and clock_role(each) for each in (table, log)):
        return False
    known: dict[str, tuple[int, str]] = {}
    units = [each.roles["unit"].names(known) for each in (table, log)]
    highest = np.full((2, len(known)), -np.inf)
    for each, own, row in zip((table, log), units, highest, strict=True):
        np.maximum.at(row, own, each.roles[clock_role(each) or ""].numbers())
    # Two lists of lives may both be numbered from 1, but then no unit is in either twice.
    metered = "meter" in table or len(np.unique(units[1])) < len(log)
    silent = metered and not {"status", "reason", "part"} & table.roles.keys()
    return silent and bool((highest[0] >= highest[1]).all() and (highest[0] > highest[1]).any())


def log_endings(tables: list[RecordTable]) -> list[np.ndarray]:
    """For each file, whether each row is a failure, planned, a fitting, a sighting or the end."""
    found = []
    for table in tables:
        endings = read_endings(table)
        if endings is None:
            endings = np.full(len(table), ending := _of_whole_file(table, tables))
            table.notes.append(f"every row is taken as {ending.name.lower()}")
        table.cells.require(
            ~np.isin(endings, (Ending.LEFT, Ending.INTERVAL)),
            "a log cannot hold a left or interval censored life; if each row is a life, give "
            + table.options.to_map("unit", ""),
        )
        found.append(_settle_running(table, endings))
    present = set(np.unique(np.concatenate(found)).tolist())
    if Ending.FAILED not in present and len(tables) > 1:
        _find_log_of_failures(tables, found)
        present = set(np.unique(np.concatenate(found)).tolist())
    if present == {Ending.FAILED}:
        tables[0].warn("only failures are logged, so no part is taken to have been changed early")
    return [_settle_changes(*each, present) for each in zip(tables, found, strict=True)]


def _of_whole_file(table: RecordTable, tables: list[RecordTable]) -> Ending:
    if (said := said_of_file(table, len(tables) == 1)) is not None:
        return said
    used = [table.roles[role].plain for role in ("part", "removed", "date") if role in table]
    if any(re.search(FAILURE, each) for each in used):
        return Ending.FAILED
    if len(tables) > 1 and date_role(table) == "installed":
        return Ending.FITTED
    name = "".join(header_words(table.stem))
    if clock_role(table) and "part" not in table and not re.search(_CHANGES, name):
        others = [each for each in tables if each is not table]
        outlasts = any(holds_readings_for(table, each) for each in others)
        if others and (
            outlasts or re.search(_READINGS, name) or len(table) > 3 * max(map(len, others))
        ):
            return Ending.INSPECTED
        if is_regular(table):
            if others:
                return Ending.INSPECTED
            raise table.refusal(
                "these are regular meter readings, with no change of a part among them; give the "
                "log of changes too, or if each row is one, "
                + table.options.to_mean(table.file.name)
            )
    return Ending.REPLACED


def _settle_running(table: RecordTable, endings: np.ndarray) -> np.ndarray:
    """A row that says only "not failed" is the end of the records, a sighting or a removal."""
    if not (running := endings == Ending.RUNNING).any():
        return endings
    role, sockets, clock = clock_role(table), table.sockets, clock_of(table)
    latest = np.full(sockets.max() + 1, -np.inf)
    np.maximum.at(latest, sockets, clock)
    last = clock == latest[sockets]
    if last[running].all() and (role or len(np.unique(sockets[running])) == len(latest)):
        return np.where(running, Ending.RETIRED, endings)
    if "entry" in table or is_regular(table) or (sensors(table) and running.mean() > 0.8):
        table.notes.append("a row that is no failure leaves the part in place")
        return np.where(running, Ending.INSPECTED, endings)
    column = table.roles.get("status") or table.roles.get("reason")
    word = column.values[column.codes[running.argmax()]] if column else table.file.name
    table.warn(
        "a row that is no failure is taken as a planned replacement; if the part stayed on, give "
        + table.options.to_mean(word, "inspected")
    )
    return np.where(running, Ending.PLANNED, endings)


def _find_log_of_failures(tables: list[RecordTable], found: list[np.ndarray]) -> None:
    """Of two logs of changes, one that only repeats some of the other's lists the failures."""
    logs = [n for n, each in enumerate(found) if (each == Ending.REPLACED).all()]
    if len(logs) < 2:
        return
    first, second, *others = sorted(logs, key=lambda n: len(tables[n]))
    short, long = tables[first], tables[second]
    if others or re.search(_PLANNED, short.stem.lower()) or not _is_among(short, long):
        raise short.refusal(
            "nothing shows which file lists the failures; if it is this one, give "
            + short.options.to_mean(short.file.name)
        )
    found[first][:], short.notes[-1] = Ending.FAILED, "every row is taken as failed"
    short.warn(f"{long.cells.name} has its rows too, so they are taken as the failures among those")


def _is_among(short: RecordTable, long: RecordTable) -> bool:
    """Nearly all its events are in the other, which has more."""
    if not (date_role(short) and date_role(long)) or len(short) > 0.9 * len(long):
        return False
    keys = np.concatenate([each.roles[date_role(each) or ""].days() for each in (short, long)])
    for role in ("unit", "part"):
        known: dict[str, tuple[int, str]] = {}
        keys = pairs(keys, np.concatenate([t.names(role, known, True) for t in (short, long)]))
    return bool(np.isin(keys[: len(short)], keys[len(short) :]).mean() >= 0.9)


def _settle_changes(table: RecordTable, endings: np.ndarray, present: set[int]) -> np.ndarray:
    """Beside logged failures a plain replacement is none. With no other word, it ends a life."""
    replaced, repaired = endings == Ending.REPLACED, endings == Ending.REPAIRED
    if not (replaced | repaired).any():
        return endings
    knows_failures = Ending.FAILED in present
    # A repair may or may not make a part new, and a removal that is not planned may be a failure.
    doubtful = repaired if knows_failures else (replaced | repaired) & (Ending.PLANNED in present)
    if column := table.roles.get("status") or table.roles.get("reason"):
        for row in np.flatnonzero(doubtful)[:1]:
            raise unclear(table, column, row)
    if knows_failures:
        table.notes.append("a replacement with no failure on that day is taken as planned")
    else:
        table.warn(
            "the records do not say which changes followed a failure, so each is taken as one, "
            "and the part as new after it"
        )
    return np.where(
        replaced | repaired, Ending.PLANNED if knows_failures else Ending.FAILED, endings
    )
