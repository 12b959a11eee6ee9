"""Read a table of numbers: by position if it has no header, else by its column names."""

import csv
import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from fleet_env.errors import InputError

_HEADER_SEARCH_ROWS = 20


def read_numbers(
    text: str, name: str, columns: Sequence[str], column_name: Callable[[str], str]
) -> tuple[np.ndarray, np.ndarray]:
    """The values of `columns`, and the line of the file that each row came from.

    Cells are split by spaces, tabs, commas or semicolons. Empty rows, `#` comments and titles above
    a header are passed over. `column_name` maps a header cell to the column it stands for.
    """
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(' \t,;"\xa0') and not line.lstrip().startswith("#")
    ]
    if not lines:
        raise InputError(f"{name}: the file holds no rows")
    separator = _separator(lines[len(lines) // 2][1], len(columns))
    rows = [(number, _cells(line, separator, f"{name}, line {number}")) for number, line in lines]
    first, width, positions = _find_columns(rows, name, columns, column_name)
    if first == len(rows):
        raise InputError(f"{name}: there are no rows below the header")
    table = np.empty((len(rows) - first, len(columns)))
    for values, (number, cells) in zip(table, rows[first:], strict=True):
        if not max(positions) < len(cells) <= width:
            raise InputError(f"{name}, line {number}: {len(cells)} columns, not {width}")
        values[:] = [_number(cells[position], separator) for position in positions]
        if not np.isfinite(values).all():
            at = int(np.isfinite(values).argmin())
            raise InputError(
                f"{name}, line {number}: {columns[at]} is {cells[positions[at]][:40]!r}, "
                "not a plain number"
            )
    return table, np.array([number for number, _ in rows[first:]])


def _separator(line: str, columns: int) -> str:
    # Commas come last: beside another separator they are decimal commas.
    spaced = len(line.split()) >= columns > line.count(",") + 1
    return next((each for each in ";\t|" + "," * (not spaced) if each in line), " ")


def _cells(line: str, separator: str, place: str) -> list[str]:
    tidy = " ".join(line.split()) if separator == " " else line
    try:
        cells = next(csv.reader([tidy], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{place}: {error}") from None
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def _number(cell: str, separator: str) -> float:
    plain = cell.strip().replace("\N{MINUS SIGN}", "-")
    # 1,234 may be a thousand or about one; where commas part the cells, it is not a decimal.
    if separator != "," and not re.fullmatch(r"[1-9]\d{0,2},000", plain):
        plain = plain.replace(",", ".")
    try:
        return math.nan if "_" in plain else float(plain)
    except ValueError:
        return math.nan


def _find_columns(
    rows: list[tuple[int, list[str]]],
    name: str,
    columns: Sequence[str],
    column_name: Callable[[str], str],
) -> tuple[int, int, list[int]]:
    """The first row of data, the table's width, and where each wanted column is."""
    top = [[column_name(cell.strip()) for cell in cells] for _, cells in rows[:_HEADER_SEARCH_ROWS]]
    found = [len(set(names) & set(columns)) for names in top]
    if not max(found):
        number, cells = rows[0]
        if all(math.isnan(_number(cell, " ")) for cell in cells):
            raise InputError(
                f"{name}, line {number}: neither numbers nor a header that names "
                f"{', '.join(columns[:3])}{', ...' * (len(columns) > 3)}"
            )
        return 0, len(columns), list(range(len(columns)))
    header = found.index(max(found))
    names = top[header]
    for column in columns:
        if names.count(column) != 1:
            amount = "more than one" if column in names else "no"
            raise InputError(
                f"{name}, line {rows[header][0]}: the header has {amount} {column} column"
            )
    return header + 1, len(names), [names.index(column) for column in columns]
