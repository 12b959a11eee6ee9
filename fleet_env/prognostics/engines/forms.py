"""Find the 26 columns of a C-MAPSS table in the forms that people save it in."""

import re

import numpy as np

from fleet_env.errors import InputError
from fleet_env.files.tables.body import below, trimmed
from fleet_env.files.tables.cells import Cells
from fleet_env.files.tables.numbers import looks_like_number
from fleet_env.files.tables.profile import only_rows
from fleet_env.files.tables.reading import as_cells, first_rows, parse_table
from fleet_env.files.tables.reports import report_columns
from fleet_env.files.tables.sheets import WORKBOOK, Sheet, candidates
from fleet_env.files.tables.values import Row
from fleet_env.prognostics.engines.columns import COLUMNS, ENGINE_TABLE
from fleet_env.prognostics.engines.order import doubt_about_order, misplaced_sensor

_PROVED = "the values prove the columns' order"
_ADVICE = "put the columns in NASA's order, or name them unit, cycle, setting1, sensor1 and so on"


def parse_engines(content: bytes, name: str, limit: int) -> tuple[Cells, np.ndarray]:
    """The table, and its values in NASA's order. It reports how they were read."""
    try:
        cells = parse_table(content, name, ENGINE_TABLE, limit)
    except InputError as fault:
        if not re.search("header|both fit", str(fault).replace(name, "")):
            raise
        tops = first_rows(candidates(content, name, limit, ENGINE_TABLE.max_lines), name)[0]
        if text := _from_single_cells(tops, content):
            return parse_engines(text, name, limit)
        cells, table = _by_values(tops, fault)
        _report(cells, [_PROVED])
        return cells, table
    table = cells.numbers(COLUMNS)
    if len(table) > 1 and (np.diff(table[0]) == 1).all():  # a header of the columns' numbers
        cells, table = only_rows(cells, range(1, len(table))), table[1:]
    if cause := misplaced_sensor(table, _headers(cells)):
        raise InputError(f"{cells.name}: the column taken for {cause}; {_ADVICE}")
    _report(cells, [])
    return cells, table


def _from_single_cells(tops: list[tuple[Sheet, list[Row]]], content: bytes) -> bytes | None:
    """The text of a table that was pasted into one column of a spreadsheet, line for line."""
    sheets = [each for each in tops if each[0].separator == WORKBOOK]
    if not sheets and b'"' in content[:10_000]:  # and then saved as CSV
        sheets = tops[:1]
    pasted = [
        (sheet, top, at)
        for sheet, top in sheets
        for at, cell in enumerate(top[-1][1])
        if _is_flight(re.split(r"[\s;,|]+", cell))
    ]
    if len(pasted) != 1 or any(_is_flight(top[-1][1]) for _, top in tops):
        return None
    (sheet, top, at), lines = pasted[0], list[str]()
    for number, cells in [*top, *sheet.rows]:
        lines += [""] * (number - 1 - len(lines)) + ["".join(cells[at : at + 1])]
    return "\n".join(lines).replace('"', "").encode()


def _by_values(tops: list[tuple[Sheet, list[Row]]], fault: InputError) -> tuple[Cells, np.ndarray]:
    """Under headers that are not all known. Those that are go by name, if the values agree."""
    found = [each for sheet, top in tops if (each := _numbers_below_header(sheet, top))]
    if not found or (len(found) > 1 and found[0][0].separator == WORKBOOK):
        raise fault
    sheet, header, rows = found[0]
    header, body = below(header, rows, sheet)
    records, width = list(body), len(COLUMNS)
    numeric = [
        at
        for at in range(len(header))
        if any(looks_like_number(cell) for _, row in rows for cell in row[at : at + 1])
    ]
    doubts = [f"{len(numeric)} columns hold numbers, not {width}"] * (len(numeric) < width)
    # A row's number may stand before the 26, and anything after them.
    for places in (numeric[at : at + width] for at in range(min(2, len(numeric) - width + 1))):
        for order in dict.fromkeys([_with_known_names(header, places), tuple(places)]):
            cells = as_cells(sheet, header, dict(zip(COLUMNS, order, strict=True)), records)
            table = cells.numbers(COLUMNS)
            if (doubt := doubt_about_order(table, _headers(cells))) is None:
                return cells, table
            doubts.append(doubt)
    raise InputError(f"{fault}, and the values do not prove the order: {doubts[0]}; {_ADVICE}")


def _numbers_below_header(
    sheet: Sheet, top: list[Row]
) -> tuple[Sheet, list[str], list[Row]] | None:
    for at, (_, cells) in enumerate(top):
        if _is_flight(cells):
            header, width = trimmed(top[at - 1][1]) if at else [], len(trimmed(cells))
            if not width <= len(header) <= len(cells):  # a title, or names that hold the separator
                header = [f"column {number + 1}" for number in range(width)]
            return sheet, header, top[at:]
    return None


def _is_flight(cells: list[str]) -> bool:
    """It may have a few faults, which are named later."""
    return sum(map(looks_like_number, cells[:100])) >= len(COLUMNS) - 4


def _with_known_names(header: list[str], places: list[int]) -> tuple[int, ...]:
    """Each column's place. Those that no header names take the others in turn."""
    named = {ENGINE_TABLE.name_of(header[place]): place for place in reversed(places)}
    known = {column: named[column] for column in COLUMNS if column in named}
    others = iter(place for place in places if place not in known.values())
    return tuple(known[column] if column in known else next(others) for column in COLUMNS)


def _headers(cells: Cells) -> list[str]:
    return [str(cells.headers[column]) for column in COLUMNS]


def _report(cells: Cells, notes: list[str]) -> None:
    headers = _headers(cells)
    used = {
        headers[0]: "unit",
        headers[1]: "age in cycles",
        f"{headers[2]} to {headers[4]}": "the 3 operating settings",
        f"{headers[5]} to {headers[-1]}": "the 21 sensors",
    }
    report_columns(cells.name, used, cells.unread, notes)
