"""Find the wanted columns: by their names, or by position where a table may have no header."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from itertools import islice

from fleet_env.errors import InputError, require_at_most
from fleet_env.files.tables.body import (
    below,
    gather,
    has_unnamed_column,
    is_comment,
    is_one_column,
    trimmed,
)
from fleet_env.files.tables.cells import Cells
from fleet_env.files.tables.columns import Columns, require_headers
from fleet_env.files.tables.sheets import WORKBOOK, Sheet, candidates
from fleet_env.files.tables.values import Row, Unreadable

MAX_TABLE_BYTES = 2**26
MAX_COLUMNS = 16_384  # Excel's own
MAX_CELLS = 50_000_000
HEADER_SEARCH_ROWS = 30


def parse_table(content: bytes, name: str, columns: Columns, limit: int) -> Cells:
    """Titles, empty rows, comments, repeats of the header and a last row of totals are left out."""
    sheet, top = _choose(candidates(content, name, limit, columns.max_lines), name, columns)
    # A comment may name the columns too, but a true header goes before it.
    found = [(_known(cells, columns), not cells[0].startswith("#")) for _, cells in top]
    if max(found)[0]:
        first = found.index(max(found))
        header, body = below(top[first][1], top[first + 1 :], sheet)
        positions = _positions((top[first][0], header), sheet.name, columns)
    else:
        header, rows = list(columns.required), [*top, *sheet.rows]
        positions = {column: at for at, column in enumerate(header)}
        first_row = next((row for row in rows if not is_comment(row[1], header, sheet)), rows[0])
        for row in [first_row] if columns.by_position else top:  # it may be the header
            _require_readable(row, sheet.name)
        require_headers(columns.mapping, first_row[1], f"{sheet.name}, line {first_row[0]}")
        _require_numbers(first_row, sheet.name, columns)
        body = iter(rows)
    table = as_cells(sheet, header, positions, body)
    for column in columns.required:
        table.require_readable(column)
    if sheet.legacy:
        warn_of_code_page(table, table.columns)
    return table


def as_cells(
    sheet: Sheet, header: list[str], positions: Mapping[str, int], body: Iterable[Row]
) -> Cells:
    columns, lines = gather(sheet, header, positions, body, MAX_CELLS)
    headers, used = {column: header[at] for column, at in positions.items()}, {*positions.values()}
    unread = [each for at, each in enumerate(header) if each and at not in used]
    return Cells(sheet.name, columns, headers, lines, sheet.separator, sheet.epoch, unread)


def first_rows(
    sheets: list[Sheet], name: str
) -> tuple[list[tuple[Sheet, list[Row]]], list[InputError]]:
    """Those of each sheet that has any, and why the others could not be read."""
    tops, faults = [], []
    for sheet in sheets:
        try:
            if top := list(islice(sheet.rows, HEADER_SEARCH_ROWS)):
                tops.append((sheet, top))
        except InputError as fault:
            faults.append(fault)
    if not tops:
        raise faults[0] if faults else InputError(f"{name}: the file holds no rows")
    # Left whole, an index and its value would pass for one number: `1,3` for 1.3.
    indexed = [each for each, top in tops if each.separator != WORKBOOK and has_unnamed_column(top)]
    if indexed:
        tops = [(sheet, top) for sheet, top in tops if sheet in indexed or not is_one_column(top)]
    return tops, faults


def _choose(sheets: list[Sheet], name: str, columns: Columns) -> tuple[Sheet, list[Row]]:
    """The sheet or separator with the best header, and its first rows."""
    tops, faults = first_rows(sheets, name)
    scores = [max(_known(cells, columns) for _, cells in top) for _, top in tops]
    best = [each for each, score in zip(tops, scores, strict=True) if score == max(scores)]
    if len(best) > 1 and best[0][0].separator == WORKBOOK and (max(scores) or columns.by_position):
        raise InputError(f"{best[0][0].name} and {best[1][0].name} both fit; keep only one")
    if max(scores):
        return best[0]
    if faults:
        raise faults[0]
    widths = [len(trimmed(top[len(top) // 2][1])) for _, top in tops]
    misfits = [(width == 1, abs(width - len(columns.required))) for width in widths]
    return tops[misfits.index(min(misfits)) if len(columns.required) > 1 else 0]


def _known(cells: list[str], columns: Columns) -> int:
    names = {columns.name_of(cell) for cell in cells[:1000]}
    return 2 * len(names & {*columns.required}) + len(names & {*columns.optional})


def _positions(header: Row, name: str, columns: Columns) -> dict[str, int]:
    place = f"{name}, line {header[0]}"
    require_at_most(MAX_COLUMNS, len(header[1]), f"{place}, columns")
    require_headers(columns.mapping, header[1], place)
    names = [columns.name_of(cell) for cell in header[1]]
    wanted, counts = [*columns.required, *columns.optional], Counter(names)
    others = [
        each for each in names if each not in wanted and each and not each.startswith("unnamed")
    ]
    if columns.keep_others or not all(counts[column] for column in wanted):
        _require_readable(header, name)
    kept = [*wanted, *others * columns.keep_others]
    for column in kept:
        if counts[column] > 1:
            raise InputError(f"{place}: the header has more than one {column} column")
        if counts[column]:
            continue
        # An optional column that is misspelt would otherwise be passed over without a word.
        near = get_close_matches(column.replace("_", ""), others, n=1, cutoff=0.82)
        if column in columns.required or (near and column not in columns.mapping):
            hint = f"; is {header[1][names.index(near[0])]!r} meant for it?" if near else ""
            raise InputError(f"{place}: the header has no {column} column{hint}")
    positions = {column: at for at, column in enumerate(names)}
    return {column: positions[column] for column in kept if counts[column]}


def _require_readable(row: Row, name: str) -> None:
    for cell in row[1]:
        if isinstance(cause := getattr(cell, "value", cell), Unreadable):
            raise InputError(f"{name}, line {row[0]}: {cause}")


def _require_numbers(first: Row, name: str, columns: Columns) -> None:
    number, cells = first
    wanted = ", ".join(columns.required[:4]) + ", ..." * (len(columns.required) > 4)
    if not columns.by_position:
        raise InputError(f"{name}, line {number}: no header names {wanted}")
    if not any(re.fullmatch(r"[-+\d.,eE]*\d[-+\d.,eE]*", cell) for cell in cells):
        raise InputError(f"{name}, line {number}: neither numbers nor a header that names {wanted}")


def warn_of_code_page(table: Cells, used: Iterable[str]) -> None:
    """Code pages cannot be told apart, which matters only for the cells that are used."""
    doubtful = [
        (row, cell)
        for column in used
        for row, cell in enumerate(table.columns[column])
        if not cell.replace("\xa0", " ").isascii()
    ]
    for row, cell in doubtful:
        if re.search(r"[^\x00-\x7f]{3}|\ufffd", cell):
            raise table.fault(row, "neither UTF-8 nor Western European text; save it as UTF-8")
    for row, cell in doubtful[:1]:
        cause = f"not UTF-8, so read as Windows-1252: {cell!r}; if that is wrong, save it as UTF-8"
        warnings.warn(str(table.fault(row, cause)), stacklevel=2)
