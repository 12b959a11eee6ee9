"""Lives from each part's fitting and removal, as dates or as a meter's readings."""

import datetime as dt
import re

import numpy as np

from fleet_env.files.tables.column import DATES, NUMBERS
from fleet_env.records.headers import FAILURE
from fleet_env.records.lives import Records, in_words
from fleet_env.records.status_words import SOUND, Ending
from fleet_env.records.table import RecordTable


def between_fitting_and_removal(
    table: RecordTable, records: Records, endings: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    start, end = table.use("installed"), table.use("removed")
    if start.kind == NUMBERS and not re.search("date|datum", start.plain) and end.kind != DATES:
        records.unit = start.unit
        table.notes.append(f"each life is their difference, in {in_words(records.unit)}")
        began, ended = start.numbers(), end.numbers()
        removed, unfitted = np.ones(len(table), bool), np.zeros(len(table), bool)
    else:
        began, ended = start.days(), end.days(may_lack=True)
        _require_own_starts(table)
        if "failed on" in table:
            ended = np.fmin(ended, table.use("failed on").days(may_lack=True))
        last = table.options.as_of or dt.date.fromordinal(int(np.nanmax([began, ended])))
        records.unit, records.as_of = "days", last
        table.notes.append(f"lives are in days, up to {last}")
        if endings is not None:
            undated = np.isnan(ended) & (endings == Ending.FAILED)
            table.cells.require(~undated, f"it failed, but {end.header} is empty")
        removed, unfitted = ended <= last.toordinal(), began > last.toordinal()
        table.cells.require(~(ended < began), f"{end.header} is before {start.header}")
        ended = np.where(removed, ended, np.maximum(began, last.toordinal()))
    table.cells.require(ended >= began, f"{end.header} is below {start.header}")
    if endings is None:
        endings = by_removal(table, removed)
    endings = np.where(np.isin(endings, SOUND), Ending.PLANNED, endings)
    endings = np.where(removed, endings, Ending.RUNNING)
    # A part that failed on the day that it was fitted lasted less than a day.
    brief = (ended == began) & (endings == Ending.FAILED) & (records.as_of is not None)
    endings = np.select([unfitted, brief], [Ending.PLANNED, Ending.LEFT], endings)
    return ended - began + (brief & ~unfitted), endings


def _require_own_starts(table: RecordTable) -> None:
    """A machine's commissioning, repeated beside each of its failures, begins only one life."""
    start, end = table.roles["installed"], table.roles["removed"]
    if "unit" not in table or len(table) - table.sockets.max() <= 5 or end.blank.any():
        return
    if start.follows(table.roles["unit"]):
        raise table.refusal(
            f"each unit has one {start.header!r} and several of {end.header!r}; if they came one "
            f"after another, give {table.options.to_map('ignore', start.header)}, and if each row "
            f"is a part of its own, {table.options.to_map('unit', '')}"
        )


def by_removal(table: RecordTable, removed: np.ndarray) -> np.ndarray:
    if "failed on" in table:
        removed = ~table.use("failed on").blank
    elif not re.search(FAILURE, table.roles["removed"].plain):
        table.warn("no column says why a part came off, so each removal is taken as a failure")
    return np.where(removed, Ending.FAILED, Ending.RUNNING)
