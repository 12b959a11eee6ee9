"""Logs of events by unit, on dates or on a meter, in one file or several."""

import datetime as dt
import re
from collections import defaultdict

import numpy as np

from fleet_env.errors import InputError
from fleet_env.files.tables.vocabulary import VEHICLE
from fleet_env.records import meters
from fleet_env.records.clocks import clock_role, date_role
from fleet_env.records.events import log_endings
from fleet_env.records.lives import Fitted, Records, in_words
from fleet_env.records.renewals import EVERY, Events, Renewals, pairs, renew
from fleet_env.records.status_words import Ending
from fleet_env.records.table import RecordTable

Names = dict[str, dict[str, tuple[int, str]]]


def read_logs(tables: list[RecordTable]) -> Records:
    first, origin = tables[0], " and ".join(table.cells.name for table in tables)
    names: Names = defaultdict(dict)
    endings = log_endings(tables)
    days = [_days(table) for table in tables]
    records = Records({}, "days", _last_date(tables, days))
    end = records.as_of.toordinal() if records.as_of else np.inf
    kept = [~(each > end) for each in days]
    if not any(each.any() for each in kept):
        raise InputError(f"{origin}: no row is dated {records.as_of} or earlier")
    by_serial = _follows_serials(tables, endings)
    logs = [
        _events(table, ending, day, names, by_serial)
        for table, ending, day in zip(tables, endings, days, strict=True)
    ]
    _require_same_names(tables, logs)
    if metered := [table for table in tables if clock_role(table)]:
        records.unit = _meter_unit(metered)
        logs, usage = meters.on_meters(tables, logs, days, end, in_words(records.unit))
        units = _listed(names["unit"])
        records.usage = {units[unit]: rate for unit, rate in usage.items()}
    events = Events.joined(*logs).select(np.concatenate(kept))
    del logs
    if (events.part == EVERY).all():
        events = events._replace(part=np.zeros_like(events.part))
    refitted = not by_serial and (bool(metered) or _is_refitted(first, events))
    renewals = renew(events, None if metered else end, refitted, origin)
    _explain(tables, records, renewals, bool(metered), sum(int((~each).sum()) for each in kept))
    changes = [t for t, e in zip(tables, endings, strict=True) if (e != Ending.INSPECTED).any()]
    parts = _listed(names["part"])[:-1] or [(changes or tables)[0].stem]
    aged = renewals.lives.lower > 0  # a part that was fitted on the last day has no life yet
    records.parts = renewals.lives.select(aged).by_part(renewals.starts.part[aged], parts, origin)
    units, places = _listed(names["unit"]), _listed(names["position"])
    running = renewals.starts.select(renewals.in_service)
    ages = renewals.lives.lower[renewals.in_service].tolist()
    records.in_service = [
        Fitted(units[unit], parts[part], "" if by_serial else places[place], age)
        for unit, part, place, age in zip(*running[:3], ages, strict=True)
    ]
    return records


def _listed(known: dict[str, tuple[int, str]]) -> list[str]:
    """With an empty name last, for the number -1."""
    return [*(name for _, name in known.values()), ""]


def _days(table: RecordTable) -> np.ndarray:
    if role := date_role(table):
        return table.use(role, "date").days()
    return np.full(len(table), np.nan)


def _last_date(tables: list[RecordTable], days: list[np.ndarray]) -> dt.date | None:
    dated = [each.max() for each in days if not np.isnan(each[0])]
    if dated:
        return tables[0].options.as_of or dt.date.fromordinal(int(max(dated)))
    return None


def _follows_serials(tables: list[RecordTable], endings: list[np.ndarray]) -> bool:
    """Whether each serial number is logged on and off, so that it stands for a position."""
    if not all("serial" in table and "position" not in table for table in tables):
        return False
    ending = np.concatenate(endings)
    removals = np.isin(ending, (Ending.FAILED, Ending.PLANNED))
    if 4 * (ending == Ending.FITTED).sum() < removals.sum():
        return False
    known: dict[str, tuple[int, str]] = {}
    serials = np.concatenate([each.roles["serial"].names(known, may_lack=True) for each in tables])
    removed = serials[removals]
    fitted = np.isin(removed, serials[ending == Ending.FITTED])
    return bool(2 * fitted.sum() > len(removed) and serials.min() >= 0)


def _events(
    table: RecordTable, ending: np.ndarray, days: np.ndarray, names: Names, by_serial: bool
) -> Events:
    if "count" in table:
        column = table.use("count")
        table.cells.require(
            ~(column.numbers(may_lack=True) > 1),
            f"{column.header} is above 1, so it is unclear which of the unit's parts these were; "
            "give each its own row and a position, or take the row as one event with "
            + table.options.to_map("ignore", column.header),
        )
    part = table.names("part", names["part"], may_lack=True)
    place = table.names("serial" if by_serial else "position", names["position"], may_lack=True)
    whole = np.isin(ending, (Ending.FITTED, Ending.INSPECTED, Ending.RETIRED))
    if "part" in table:
        table.cells.require(whole | (part != EVERY), f"{table.roles['part'].header} is empty")
    elif not names["part"]:
        part = np.where(whole & (place < 0), EVERY, 0)
    entry = np.zeros(len(table))
    if "entry" in table:
        entry = table.ages("entry", "age from which the unit was watched")
    return Events(
        table.names("unit", names["unit"]), part, place, days, ending.astype(np.int8), entry
    )


def _require_same_names(tables: list[RecordTable], logs: list[Events]) -> None:
    """Files that name their units or parts differently would be joined wrongly."""
    for table, log in zip(tables[1:], logs[1:], strict=True):
        if not np.isin(log.unit, logs[0].unit).any():
            raise table.refusal(f"it names none of the units in {tables[0].cells.name}")
    changing = [
        table
        for table, log in zip(tables, logs, strict=True)
        if np.isin(log.ending, (Ending.FAILED, Ending.PLANNED)).any()
    ]
    for role in ("part", "position"):
        for table in changing if any(role in each for each in changing) else ():
            if role not in table:
                raise table.refusal(
                    f"the other file names each {role}, and this one should too; if a column does, "
                    f"give {table.options.to_map(role)}"
                )


def _meter_unit(tables: list[RecordTable]) -> str | None:
    units = {table.roles[clock_role(table) or ""].unit for table in tables} - {None}
    if len(units) > 1:
        raise tables[0].refusal(f"the files' meters are in {' and '.join(sorted(map(str, units)))}")
    return units.pop() if units else None


def _is_refitted(table: RecordTable, events: Events) -> bool:
    """A vehicle gets a new part. A unit that is never heard of again was the part itself."""
    if "unit" not in table or re.fullmatch(VEHICLE, table.roles["unit"].plain):
        return True
    removals = events.unit[np.isin(events.ending, (Ending.FAILED, Ending.PLANNED))]
    kinds = np.unique(pairs(events.unit, events.part))
    if len(np.unique(removals)) < len(removals) or len(kinds) > len(np.unique(events.unit)):
        return True
    table.warn("no unit has two removals, so each is taken for the part itself, and not refitted")
    return False


def _explain(
    tables: list[RecordTable], records: Records, renewals: Renewals, metered: bool, later: int
) -> None:
    table = tables[0]
    if metered:
        table.notes.append("lives run from 0, or from a change, to the unit's next change")
    else:
        table.notes.append(f"lives are in days, up to {records.as_of}")
    if later:
        table.notes.append(f"{later:,} later rows are left out")
    if renewals.repeats:
        table.warn(
            f"{renewals.repeats:,} failures at the same time and place as another are dropped"
            + ("" if "position" in table else "; if a unit has several such parts, name a position")
        )
    if renewals.unknown_age:
        table.warn(
            f"{renewals.unknown_age:,} failures are left out, as no fitting is logged before them"
        )
    if metered and not renewals.lives.lower[renewals.in_service].any():
        table.warn("nothing shows how long the parts now in service have run, so lives look short")
