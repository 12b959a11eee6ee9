"""Find the wanted columns: by their names, or by position where a table may have no header."""

import re
import warnings
from collections import Counter
from collections.abc import Mapping
from difflib import get_close_matches
from itertools import chain, islice
from pathlib import Path

from fleet_env.errors import InputError, require_at_most
from fleet_env.files.tables.cells import Cells
from fleet_env.files.tables.columns import Columns, require_headers
from fleet_env.files.tables.sheets import WORKBOOK, Sheet, candidates
from fleet_env.files.tables.values import Merged, Row, Unreadable
from fleet_env.files.text import read_bytes

MAX_TABLE_BYTES = 2**26
MAX_COLUMNS = 16_384  # Excel's own
MAX_CELLS = 50_000_000
HEADER_SEARCH_ROWS = 30
_TOTALS = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt|totaal):?", re.IGNORECASE)


def read_table(path: Path, columns: Columns, mapping: Mapping[str, str] = {}) -> Cells:
    """Read the wanted columns. Once it has used them, the caller calls `Cells.report`.

    Args:
        path: The file.
        columns: The roles that are wanted, and their usual headers.
        mapping: The user's header for any role, in any case and spacing. A column that would
            otherwise have that role is left, so "" says that none has it. The role `ignore` takes
            headers to leave, with commas between them.

    Raises:
        InputError: The file cannot be used, or `mapping` has an unknown role or header.
    """
    columns = columns.mapped(mapping, str(path))
    return parse_table(read_bytes(path, MAX_TABLE_BYTES), str(path), columns, MAX_TABLE_BYTES)


def parse_table(content: bytes, name: str, columns: Columns, limit: int) -> Cells:
    """Titles, empty rows, comments, repeats of the header and a last row of totals are left out."""
    sheet, top = _choose(candidates(content, name, limit, columns.max_lines), name, columns)
    # A comment may name the columns too, but a true header goes before it.
    found = [(_known(cells, columns), not cells[0].startswith("#")) for _, cells in top]
    if max(found)[0]:
        first = found.index(max(found))
        positions, header = _positions(top[first], sheet.name, columns), _trimmed(top[first][1])
        rows = [row for row in chain(top[first + 1 :], sheet.rows) if _trimmed(row[1]) != header]
    else:
        header, rows = list(columns.required), [*top, *sheet.rows]
        positions = {column: at for at, column in enumerate(header)}
        first_row = next((row for row in rows if not _is_comment(row[1], header, sheet)), rows[0])
        for row in [first_row] if columns.by_position else top:  # it may be the header
            _require_readable(row, sheet.name)
        require_headers(columns.mapping, first_row[1], f"{sheet.name}, line {first_row[0]}")
        _require_numbers(first_row, sheet.name, columns)
    body = [row for row in rows if not _is_comment(row[1], header, sheet)]
    if sheet.separator == WORKBOOK:
        used = set(positions.values())
        body = [row for row in body if _is_record(row[1], header, used)]
    if body and _TOTALS.fullmatch(next(filter(None, body[-1][1]))):
        body.pop()
    if not body:
        raise InputError(f"{sheet.name}: there are no rows below the header")
    require_at_most(MAX_CELLS, len(body) * len(positions), f"{sheet.name}, rows x columns")
    # In text, the cells of a row that is shorter than its fellows may be in the wrong columns.
    usual = min(len(header), max(len(cells) for _, cells in body))
    least = max(usual, max(positions.values()) + 1) * (sheet.separator != WORKBOOK)
    for number, cells in body:
        if len(cells) < least or (sheet.separator != WORKBOOK and any(cells[len(header) :])):
            count = len(cells) if len(cells) < least else len(_trimmed(cells))
            raise InputError(f"{sheet.name}, line {number}: {count} columns, not {len(header)}")
    table = Cells(
        sheet.name,
        {
            column: [cells[at] if at < len(cells) else "" for _, cells in body]
            for column, at in positions.items()
        },
        {column: header[at] for column, at in positions.items()},
        [number for number, _ in body],
        sheet.separator,
        sheet.epoch,
        [each for at, each in enumerate(header) if each and at not in positions.values()],
    )
    if sheet.separator == WORKBOOK:
        for cells in table.columns.values():
            cells[:] = [cell.value if isinstance(cell, Merged) else cell for cell in cells]
        for column in columns.required:
            table.require_readable(column)
    if sheet.legacy:
        _own_up_to_guess(table)
    return table


def _choose(sheets: list[Sheet], name: str, columns: Columns) -> tuple[Sheet, list[Row]]:
    """The sheet or separator with the best header, and its first rows."""
    tops, faults = [], []
    for sheet in sheets:
        try:
            if top := list(islice(sheet.rows, HEADER_SEARCH_ROWS)):
                tops.append((sheet, top))
        except InputError as fault:
            faults.append(fault)
    if not tops:
        raise faults[0] if faults else InputError(f"{name}: the file holds no rows")
    scores = [max(_known(cells, columns) for _, cells in top) for _, top in tops]
    best = [each for each, score in zip(tops, scores, strict=True) if score == max(scores)]
    if len(best) > 1 and best[0][0].separator == WORKBOOK and (max(scores) or columns.by_position):
        raise InputError(f"{best[0][0].name} and {best[1][0].name} both fit; keep only one")
    if max(scores):
        return best[0]
    if faults:
        raise faults[0]
    widths = [len(_trimmed(top[len(top) // 2][1])) for _, top in tops]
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


def _is_record(cells: list[str], header: list[str], used: set[int]) -> bool:
    """Not the lower part of a merged header or record, nor formulas filled down past the table."""
    own = {at for at, cell in enumerate(cells) if cell and not isinstance(cell, Merged)}
    merged = {at: cell for at, cell in enumerate(cells) if isinstance(cell, Merged) and at in used}
    if any(cell == header[at] for at, cell in merged.items()):
        # Under a header that spans columns, skipping their names would leave the choice to chance.
        return not all(at < len(header) and header[at] for at in own)
    if not own.isdisjoint(used) or any(type(each.value) is Unreadable for each in merged.values()):
        return True
    return not merged and not all(isinstance(cells[at], Unreadable) for at in own)


def _require_numbers(first: Row, name: str, columns: Columns) -> None:
    number, cells = first
    wanted = ", ".join(columns.required[:4]) + ", ..." * (len(columns.required) > 4)
    if not columns.by_position:
        raise InputError(f"{name}, line {number}: no header names {wanted}")
    if not any(re.fullmatch(r"[-+\d.,eE]*\d[-+\d.,eE]*", cell) for cell in cells):
        raise InputError(f"{name}, line {number}: neither numbers nor a header that names {wanted}")


def _is_comment(cells: list[str], header: list[str], sheet: Sheet) -> bool:
    """A tail number may begin with "#" too, and so do a spreadsheet's errors."""
    if not cells[0].startswith("#") or re.fullmatch(r"#[A-Z/0]+[!?]|#N/A", cells[0]):
        return False
    # A workbook's row is short if its last cells are empty, so there it takes words to tell.
    if sheet.separator == WORKBOOK and not re.match(r"#+\s+[^\W\d]", cells[0]):
        return not any(cells[1:])
    return len(cells) != len(header) or not any(cells[1:])


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def _own_up_to_guess(table: Cells) -> None:
    """Code pages cannot be told apart, which matters only for the cells that are used."""
    doubtful = [
        (row, cell)
        for cells in table.columns.values()
        for row, cell in enumerate(cells)
        if not cell.replace("\xa0", " ").isascii()
    ]
    for row, cell in doubtful:
        if re.search(r"[^\x00-\x7f]{3}|\ufffd", cell):
            raise table.fault(row, "neither UTF-8 nor Western European text; save it as UTF-8")
    for row, cell in doubtful[:1]:
        cause = f"not UTF-8, so read as Windows-1252: {cell!r}; if that is wrong, save it as UTF-8"
        warnings.warn(str(table.fault(row, cause)), stacklevel=2)
