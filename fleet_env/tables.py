"""Read a text table: by position if it has no header, else by its column names."""

import csv
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fleet_env.errors import InputError

_HEADER_SEARCH_ROWS = 20


@dataclass(frozen=True)
class Cells:
    """The wanted columns of a table, as text, and the line of the file that each row came from."""

    name: str
    columns: dict[str, list[str]]
    lines: list[int]
    separator: str

    def numbers(self, columns: Sequence[str]) -> np.ndarray:
        """(row, column). A comma is a decimal mark only where it can be nothing else."""
        cells = [cell for column in columns for cell in self.columns[column]]
        with_comma = [cell for cell in cells if "," in cell]
        decimal_comma = (
            self.separator != ","
            and not (with_comma and any("." in cell for cell in cells))
            and not all(re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", cell) for cell in with_comma)
        )
        values = (
            np.array([_number(cell, decimal_comma) for cell in cells]).reshape(len(columns), -1).T
        )
        for row, column in np.argwhere(~np.isfinite(values)):
            cell = self.columns[columns[column]][row]
            advice = "; use one decimal mark, and no thousands separator" * ("," in cell)
            raise self.fault(row, f"{columns[column]} is {cell[:40]!r}, not a plain number{advice}")
        return values

    def fault(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.name}, line {self.lines[row]}: {cause}")


def read_cells(
    text: str,
    name: str,
    columns: Sequence[str],
    column_name: Callable[[str], str],
    needs_header: bool = False,
) -> Cells:
    """Cells are split by spaces, tabs, commas or semicolons.

    Empty rows, `#` comments and titles above a header are passed over. `column_name` maps a header
    cell to the column that it stands for.
    """
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(' \t,;"\xa0') and not line.lstrip().startswith("#")
    ]
    if not lines:
        raise InputError(f"{name}: the file holds no rows")
    separator = _separator(lines[len(lines) // 2][1], len(columns))
    rows = [(number, _split(line, separator, f"{name}, line {number}")) for number, line in lines]
    first, width, positions = _find_columns(rows, name, columns, column_name, needs_header)
    if first == len(rows):
        raise InputError(f"{name}: there are no rows below the header")
    for number, cells in rows[first:]:
        if not max(positions) < len(cells) <= width:
            raise InputError(f"{name}, line {number}: {len(cells)} columns, not {width}")
    wanted = {
        column: [cells[position].strip() for _, cells in rows[first:]]
        for column, position in zip(columns, positions, strict=True)
    }
    return Cells(name, wanted, [number for number, _ in rows[first:]], separator)


def _separator(line: str, columns: int) -> str:
    # Commas come last: beside another separator they are decimal commas.
    spaced = len(line.split()) >= columns > line.count(",") + 1
    return next((each for each in ";\t|" + "," * (not spaced) if each in line), " ")


def _split(line: str, separator: str, place: str) -> list[str]:
    tidy = " ".join(line.split()) if separator == " " else line
    try:
        cells = next(csv.reader([tidy], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{place}: {error}") from None
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def _number(cell: str, decimal_comma: bool) -> float:
    plain = cell.replace("\N{MINUS SIGN}", "-").replace(",", "." if decimal_comma else ",")
    try:
        return math.nan if "_" in plain else float(plain)
    except ValueError:
        return math.nan


def _find_columns(
    rows: list[tuple[int, list[str]]],
    name: str,
    columns: Sequence[str],
    column_name: Callable[[str], str],
    needs_header: bool,
) -> tuple[int, int, list[int]]:
    """The first row of data, the table's width, and where each wanted column is."""
    top = [[column_name(cell.strip()) for cell in cells] for _, cells in rows[:_HEADER_SEARCH_ROWS]]
    found = [len(set(names) & set(columns)) for names in top]
    if not max(found):
        number, cells = rows[0]
        if needs_header:
            raise InputError(f"{name}, line {number}: no header names {', '.join(columns)}")
        if all(math.isnan(_number(cell, True)) for cell in cells):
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
