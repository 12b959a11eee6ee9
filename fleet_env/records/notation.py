"""Cells that say more than one number does, such as `450+`, `0-6`, `12 h` or `1250:30`."""

import re

import numpy as np

from fleet_env.files.tables.column import Column
from fleet_env.files.tables.columns import mapped_role
from fleet_env.files.tables.units import unit_of
from fleet_env.records.table import RecordTable

_AMOUNT = r"\d[\d.,]*"
_MARKED = re.compile(rf"([<>]?)=? ?({_AMOUNT}) ?([+*]?)")
_RANGE = re.compile(rf"({_AMOUNT}) ?(?:-|\N{{EN DASH}}|to) ?({_AMOUNT})")
_WITH_UNIT = re.compile(rf"({_AMOUNT}) ?([^\W\d]+)\.?")
_CLOCK = re.compile(r"(\d+):([0-5]\d)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})*|0")
_MARKS = {"": "failed", "+": "censored", "*": "censored", ">": "censored", "<": "left"}


def join_date(table: RecordTable) -> list[Column]:
    """The table's columns, with one of dates in place of a year, a month and a day."""
    free = [c for c in table.columns if not mapped_role(c.header, table.options.columns)]
    parts = [each for name in ("year", "month", "day") for each in free if each.plain == name]
    if [each.plain for each in parts[:2]] != ["year", "month"] or len(parts) > 3:
        return table.columns
    if not (parts[0].as_numbers >= 1900).all():
        return table.columns
    table.uses |= {each.header: "part of the date" for each in parts}
    dates = list(map("-".join, zip(*(each.cells for each in parts), strict=True)))
    return [*(c for c in table.columns if c not in parts), parts[0].beside("date", dates)]


def read_notation(table: RecordTable) -> None:
    """Put plain numbers in place of such cells, and what else they say in columns of its own."""
    for role in ("life", "meter", "entry", "lower", "upper", "installed", "removed"):
        column = table.roles.get(role)
        if column is None or not re.search(r"[^\d.\n]", "\n".join(column.words)):
            continue
        table.cells.require_readable(column.header)
        if role == "life" and "lower" not in table:
            _read_censoring(table, column)
        if role in table:
            table.roles[role] = _plain(table, table.roles[role], role)


def _plain(table: RecordTable, column: Column, role: str) -> Column:
    words, unit = column.words, column.unit
    if not words:
        return column
    if role == "upper" and "-1" in words:  # as some programs write "no end"
        plain = {"-1": ""}
    elif all(map(_CLOCK.fullmatch, words)) and unit in (None, "hours"):
        plain = {each: str(int(each[:-3]) + int(each[-2:]) / 60) for each in words}
        unit = unit or ("hours" if column.says(r"\bts[noi]\b") else None)
    elif all(found := [_WITH_UNIT.fullmatch(each) for each in words]):
        units = {unit_of(f"({name})") for name in {each[2] for each in found if each}}
        if None in units or len(units | {unit} - {None}) > 1:
            return column
        plain, unit = {each[0]: each[1] for each in found if each}, units.pop()
    elif _has_thousands(table, column):
        plain = {each: each.replace(",", "") for each in words}
        table.notes.append(f"a comma in {column.header!r} separates thousands")
    else:
        return column
    column = column.beside(column.header, [plain.get(each, each) for each in column.cells])
    column.unit = unit
    return _plain(table, column, "") if role and "," in "".join(plain.values()) else column


def _has_thousands(table: RecordTable, column: Column) -> bool:
    """Where commas are decimal marks they separate no columns, and some number would show it."""
    if table.cells.separator != "," or not all(map(_THOUSANDS.fullmatch, column.words)):
        return False
    return len(column.words) >= 5 and bool(np.isnan(column.as_numbers[~column.blank]).any())


def _read_censoring(table: RecordTable, column: Column) -> None:
    """`450+` and `>450` had not failed, `<6` failed before 6, and `6-12` between the two."""
    cells: dict[str, tuple[str, str, str]] = {}
    for word in column.values:
        if match := _RANGE.fullmatch(word):
            cells[word] = match[1], match[2], "interval"
        elif (match := _MARKED.fullmatch(word)) and not (match[1] and match[3]):
            cells[word] = match[2], match[2], _MARKS[match[1] or match[3]]
        else:
            return
    if (meanings := {each[2] for each in cells.values()}) == {"failed"}:
        return
    lower, upper, status = (
        column.beside(column.header + suffix, [cells[each][at] for each in column.cells])
        for at, suffix in enumerate(("", "", "'s mark"))
    )
    table.notes.append(f"in {column.header!r}, +, * and > mark parts that had not failed")
    del table.roles["life"]
    table.roles |= {"lower": lower, "upper": upper} if "interval" in meanings else {"life": lower}
    if "status" in table:
        table.unused[status] = "status"
    else:
        table.roles["status"] = status
