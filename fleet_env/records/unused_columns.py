"""Refuse to leave out a column that may change the answer."""

import re

import numpy as np

from fleet_env.files.tables.column import NUMBERS, TEXT, Column
from fleet_env.records.clocks import clock_role
from fleet_env.records.forms import HISTORIES, LIVES, LOG
from fleet_env.records.headers import GROUP, TOTALS, TRUNCATION, UNRELATED
from fleet_env.records.status_words import tells_of_endings
from fleet_env.records.table import RecordTable

MOST_GROUPS = 30
DIFFERENT_LIVES = 2  # the ratio of typical lives at which groups may be different parts


def check_unused_columns(table: RecordTable, form: str) -> None:
    if "lower" in table and "life" in table:
        raise _ask(table, table.roles["life"], "is a third age, beside lower and upper", "entry")
    for column, role in list(table.unused.items()):
        if role == "status" and column.is_flag and re.match("left|interval", column.plain):
            raise _ask(table, column, "marks censoring, which the status should name in words")
        remarks = role == UNRELATED and column.kind == TEXT and form == LIVES
        if remarks and not _says_how_lives_ended(table) and tells_of_endings(column, table.options):
            raise _ask(table, column, "may say which parts failed", "status")
        if role == TOTALS and form == LIVES and not _says_how_many_survived(table):
            raise table.refusal(
                f"{column.header!r} is a running total; in its place, give each age the number "
                "that failed and the number that were suspended"
            )
        if role == TRUNCATION and {each.lower() for each in column.sample} != {"left"}:
            raise _ask(table, column, "may mark right truncation, which is not fitted")
        if role in ("start", "stop", "lower", "upper") and form == LIVES and "lower" not in table:
            raise _ask(table, column, "may be one end of an interval, or a late entry", "entry")
        if len(column.values) == 1 or role not in (None, GROUP, "part", "serial"):
            continue
        if role is None:
            _check_unit(table, column, form)
            _check_status(table, column, form)
        if role is None and form == LIVES:
            _check_count(table, column)
        if role != "serial" and len(column.values) <= min(MOST_GROUPS, len(table) / 2):
            _check_groups(table, column, form, role)


def _ask(table: RecordTable, column: Column, doubt: str, *roles: str) -> Exception:
    ways = [table.options.to_map(role, column.header) for role in (*roles, "ignore")]
    return table.refusal(f"{column.header!r} {doubt}; say what it is, with {' or '.join(ways)}")


def _says_how_lives_ended(table: RecordTable) -> bool:
    said = "status" in table.options.columns or table.options.threshold is not None
    return said or bool({"status", "reason", "failures", "lower"} & table.roles.keys())


def _says_how_many_survived(table: RecordTable) -> bool:
    return bool({"status", "survivors", "inspected"} & table.roles.keys())


def _check_status(table: RecordTable, column: Column, form: str) -> None:
    if _says_how_lives_ended(table):
        return
    if form == LIVES and "removed" not in table and column.blank.any():
        raise _ask(
            table, column, "is empty in some rows, whose parts may not have failed", "removed"
        )
    few_words = column.kind == TEXT and len(column.values) <= min(5, len(table) - 1)
    two_codes = column.kind == NUMBERS and form != HISTORIES and len(column.values) <= 3
    two_codes &= all(re.fullmatch(r"-?\d([.,]0*)?", each) for each in column.sample)
    if column.is_flag or two_codes or (few_words and not _is_of_the_unit(table, column, form)):
        raise _ask(table, column, "may say which parts failed", "status", "part")


def _check_unit(table: RecordTable, column: Column, form: str) -> None:
    """Without a unit, a log would be one machine's, and a unit's events would each be a life."""
    if "unit" in table or "unit" in table.options.columns or len(column.values) == len(table):
        return
    if form == LOG and not column.is_flag:
        raise _ask(table, column, "may name the vehicle or machine", "unit")
    if "life" not in table or "count" in table or len(column.values) < 3:
        return
    order = np.argsort(column.codes, kind="stable")
    same, ages = np.diff(column.codes[order]) == 0, table.roles["life"].numbers()
    together = np.count_nonzero(np.diff(column.codes)) == len(column.values) - 1
    rising = together and (np.diff(ages[order])[same] >= 0).all() and (np.diff(ages) < 0).any()
    if rising and same.sum() >= 5 and (len(column.values) > 8 or column.kind == TEXT):
        raise _ask(table, column, "may name a unit whose events these are", "unit", "part")


def _check_count(table: RecordTable, column: Column) -> None:
    """Counts are whole, some are small, and the rows that they count differ."""
    if column.kind != NUMBERS or {"count", "failures"} & table.roles.keys() or column.is_flag:
        return
    if "count" in table.options.columns or "unit" in table or column.says(". (no|nr|id)$"):
        return
    if _is_index(table, column):
        return
    if all(re.fullmatch(r"\d+([.,]0*)?", each) for each in column.sample):
        smallest = min(int(re.split("[.,]", each)[0]) for each in column.sample)
        if smallest <= 5:
            raise _ask(table, column, "may count the parts in each row", "count", "part")


def _is_index(table: RecordTable, column: Column) -> bool:
    """pandas and R give it no header, and it has gaps once rows have been filtered out."""
    filled = [each for each in table.columns if each.sample]
    unnamed = [each for each in filled if re.fullmatch(r"column \d+", each.header)]
    return unnamed == filled[:1] == [column] and len(column.values) == len(table)


def _check_groups(table: RecordTable, column: Column, form: str, role: str | None) -> None:
    if form == LOG:
        if role == GROUP and _numbers_units_within(table, column):
            raise _ask(table, column, "may tell apart units that share a number", "position")
        if role != GROUP and column.kind == TEXT and not _is_of_the_unit(table, column, form):
            if "part" not in table and "part" not in table.options.columns:
                raise _ask(table, column, "may be the kind of part", "part", "position")
            table.warn(_pooling(table, column, "position"))
        return
    if column.kind != TEXT and (role is None or form == HISTORIES):
        return
    if role != GROUP and _spread(table, column) >= DIFFERENT_LIVES:
        raise _ask(table, column, "splits the lives into groups that differ widely", "part")
    table.warn(_pooling(table, column, "part"))


def _numbers_units_within(table: RecordTable, column: Column) -> bool:
    """As when each site has a unit 1."""
    if "unit" not in table or "1" not in table.roles["unit"].sample:
        return False
    return column.says("site|plant|station|line") and not column.follows(table.roles["unit"])


def _pooling(table: RecordTable, column: Column, role: str) -> str:
    return (
        f"the {len(column.values)} values of {column.header!r} are fitted together; to tell them "
        f"apart, give {table.options.to_map(role, column.header)}"
    )


def _is_of_the_unit(table: RecordTable, column: Column, form: str) -> bool:
    """It never changes within a unit, as a vehicle's model does not."""
    return form == LOG and "unit" in table and column.follows(table.roles["unit"])


def _spread(table: RecordTable, column: Column) -> float:
    """The largest ratio between the groups' typical ages, within any one kind of part."""
    if not (role := clock_role(table) or "lower" * ("lower" in table)):
        return np.inf
    ages = table.roles[role].numbers(may_lack=True)
    parts = table.roles["part"].codes if "part" in table else np.zeros(len(table), int)
    groups, known = (parts * len(column.values) + column.codes)[ages > 0], ages[ages > 0]
    size = (parts.max() + 1) * len(column.values)
    counts, totals = (np.bincount(groups, each, size) for each in (None, np.log(known)))
    means = np.ma.masked_where(counts < 2, totals / counts.clip(1)).reshape(-1, len(column.values))
    return float(np.exp((means.max(axis=1) - means.min(axis=1)).filled(0).max()))
