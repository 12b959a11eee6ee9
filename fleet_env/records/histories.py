"""Readings of each part over its life: up to a failure, past a threshold, or ending before."""

import datetime as dt
from dataclasses import replace

import numpy as np

from fleet_env.files.tables.column import NUMBERS, Column
from fleet_env.records.clocks import clock_role, date_role, sensors
from fleet_env.records.endings import read_endings
from fleet_env.records.headers import UNRELATED
from fleet_env.records.lives import Fitted, Lives, Records, in_words
from fleet_env.records.status_words import Ending
from fleet_env.records.table import RecordTable


def unit_by_unit(table: RecordTable) -> RecordTable:
    """Wear readings with a column for each unit, as a table with a row for each reading."""
    role = clock_role(table) or date_role(table)
    # A unit that is called C or N may have been given a role by its header.
    lettered = {r: each for r, each in table.roles.items() if r != role and len(each.plain) == 1}
    free = [each for each, role in table.unused.items() if role != UNRELATED]
    units = [each for each in (*free, *lettered.values()) if each.kind == NUMBERS]
    if table.options.threshold is None or "unit" in table or len(units) < 3 or not role:
        return table
    clock = table.roles[role]
    if len(clock.values) < len(table) or len(table.roles) > 1 + len(lettered):
        return table
    columns = {
        clock.header: clock.cells * len(units),
        "the headers": [each.header for each in units for _ in clock.cells],
        "the readings": [cell for each in units for cell in each.cells],
    }
    headers, lines = {each: each for each in columns}, table.cells.lines * len(units)
    cells = replace(table.cells, columns=columns, headers=headers, lines=lines)
    table.notes.append(f"{len(units):,} columns are units, from {units[0].header!r} on")
    roles = zip((role, "unit", "wear"), columns, strict=True)
    stacked = {each: Column(lambda: cells, header) for each, header in roles}
    return replace(table, cells=cells, columns=[*stacked.values()], roles=stacked, unused={})


def read_histories(table: RecordTable) -> Records:
    records, sockets = Records({}, "days"), table.sockets
    order, ages = _in_order(table, records, sockets)
    firsts = np.flatnonzero(np.diff(sockets[order], prepend=-1))
    lengths = np.diff(np.r_[firsts, len(order)])
    if not clock_role(table):
        ages = ages - np.repeat(ages[firsts], lengths)
    last_ages, endings = ages[firsts + lengths - 1], read_endings(table)
    if table.options.threshold is not None:
        lives = _past_threshold(table, order, ages, firsts, lengths)
    else:
        lives = Lives.ending(last_ages, np.full(len(firsts), endings is None))
    if endings is not None:
        failures = np.where(endings[order] == Ending.FAILED, ages, np.inf)
        failed_at = np.minimum.reduceat(failures, firsts)
        # A unit that is marked failed on every row failed on its last.
        failed_at = np.where(failed_at == ages[firsts], last_ages, failed_at)
        sooner = failed_at < lives.upper
        exact = Lives.ending(failed_at, sooner)
        lives = Lives(*(np.where(sooner, *each) for each in zip(exact, lives, strict=True)))
    elif table.options.threshold is None:
        _require_different_ends(table, last_ages)
    at_zero = np.zeros(len(table), bool)
    at_zero[order[firsts]] = lives.upper == 0
    table.cells.require(~at_zero, "a life that ended in failure should be above 0")
    known: dict[str, dict[str, tuple[int, str]]] = {"part": {}, "unit": {}, "position": {}}
    part, unit, place = (table.names(role, known[role])[order[firsts]] for role in known)
    parts, units, places = ([*(name for _, name in each.values()), ""] for each in known.values())
    parts = parts[:-1] or [table.stem]
    records.parts = lives.by_part(part.clip(0), parts, table.cells.name)
    records.in_service = [
        Fitted(units[unit[each]], parts[part[each]], places[place[each]], float(last_ages[each]))
        for each in np.flatnonzero(~lives.failed)
    ]
    return records


def _in_order(
    table: RecordTable, records: Records, sockets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The rows to use, unit by unit and oldest first, and their ages or dates."""
    rows = np.arange(len(table))
    if role := date_role(table):
        clock = table.use(role, "date").days()
        records.as_of = table.options.as_of or dt.date.fromordinal(int(clock.max()))
        if not len(rows := rows[clock <= records.as_of.toordinal()]):
            raise table.refusal(f"no row is dated {records.as_of} or earlier")
    if role := clock_role(table):
        records.unit = table.roles[role].unit
        clock = table.ages(role, f"age in {in_words(records.unit)}")
    else:
        table.notes.append("ages are in days since each unit's first reading")
    order = rows[np.lexsort((clock[rows], sockets[rows]))]
    return order, clock[order]


def _past_threshold(
    table: RecordTable, order: np.ndarray, ages: np.ndarray, firsts: np.ndarray, lengths: np.ndarray
) -> Lives:
    """A part failed between its last reading short of the threshold and its first beyond."""
    threshold, columns = table.options.threshold or 0.0, sensors(table)
    if len(columns) != 1:
        example = table.options.to_map("wear", *(each.header for each in columns[:1]))
        raise table.refusal(f"say which column the threshold is for, as in {example}")
    table.give("wear", columns[0])
    wear = table.use("wear").numbers(may_lack=True)[order]
    read, rows = ~np.isnan(wear), np.arange(len(wear))
    first_read = np.minimum.reduceat(np.where(read, rows, len(rows) - 1), firsts)
    last_read = np.maximum.reduceat(np.where(read, rows, 0), firsts)
    rising = np.nansum(wear[last_read] - wear[first_read]) >= 0
    beyond = wear >= threshold if rising else wear <= threshold
    table.notes.append(f"failed means {threshold:g} or {'more' if rising else 'less'}")
    upper = np.minimum.reduceat(np.where(beyond, ages, np.inf), firsts)
    before = ages < np.repeat(upper, lengths)
    if (read & ~beyond & ~before).any():
        table.warn("some readings come back within the threshold; only the first crossing counts")
    lower = np.maximum.reduceat(np.where(read & before, ages, 0), firsts)
    return Lives(lower, upper, np.zeros(len(firsts)), np.ones(len(firsts)))


def _require_different_ends(table: RecordTable, last_ages: np.ndarray) -> None:
    """Units that are all last seen at one age had not all just failed."""
    options, together = table.options, int((last_ages == last_ages.max()).sum())
    advice = f"give the reading at which a part counts as failed with {options.to_set('threshold')}"
    if together > 1 and 3 * together > len(last_ages):
        raise table.refusal(
            f"{together:,} of {len(last_ages):,} units are read up to {last_ages.max():g}, and "
            f"nothing says which failed; {advice}, or add a column of statuses"
        )
    table.warn(f"each unit's last reading is taken as its failure; if it is not, {advice}")
