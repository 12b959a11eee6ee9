"""The rows below a header, gathered into columns a few at a time so that a long table is light."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

from fleet_env.errors import InputError, require_at_most
from fleet_env.files.tables.numbers import looks_like_number
from fleet_env.files.tables.sheets import WORKBOOK, Sheet
from fleet_env.files.tables.values import Merged, Row, Unreadable

_BATCH_ROWS = 128  # few enough that the garbage collector never sees them grow old
_MOST_SHARED_CELLS = 200_000
_FEWEST_ROW_NAMES = 8  # fewer may be numbers with decimal commas: 1,5 and 2,25 and 3,5
_TOTALS = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt|totaal):?", re.IGNORECASE)


def gather(
    sheet: Sheet, header: list[str], positions: Mapping[str, int], rows: Iterable[Row], limit: int
) -> tuple[dict[str, list[str]], list[int]]:
    """The cells at `positions`, of which there may be `limit`, and each row's line."""
    columns: dict[str, list[str]] = {column: [] for column in positions}
    lines: list[int] = []
    shared: dict[str, str] = {}
    first_of_width: dict[int, int] = {}
    too_long: list[tuple[int, int]] = []
    records, width = _records(sheet, header, set(positions.values()), rows), len(header)
    while batch := list(islice(records, _BATCH_ROWS)):
        lines += [number for number, _ in batch]
        require_at_most(limit, len(lines) * len(positions), f"{sheet.name}, rows x columns")
        for number, cells in batch:
            first_of_width.setdefault(len(cells), number)
            if len(cells) > width and not too_long and any(cells[width:]):
                too_long.append((number, len(trimmed(cells))))
        for column, at in positions.items():
            cells = [row[at] if at < len(row) else "" for _, row in batch]
            if sheet.separator == WORKBOOK:
                columns[column] += [each.value if type(each) is Merged else each for each in cells]
            else:
                columns[column] += map(shared.setdefault, cells, cells)
        if len(shared) > _MOST_SHARED_CELLS:
            shared.clear()
    if not lines:
        raise InputError(f"{sheet.name}: there are no rows below the header")
    if sheet.separator != WORKBOOK:
        # In text, the cells of a row that is shorter than its fellows may be in the wrong columns.
        least = max(min(width, max(first_of_width)), max(positions.values()) + 1)
        too_short = [(line, count) for count, line in first_of_width.items() if count < least]
        for line, count in sorted(too_short + too_long):
            raise InputError(f"{sheet.name}, line {line}: {count} columns, not {width}")
    return columns, lines


def below(header: list[str], top: list[Row], sheet: Sheet) -> tuple[list[str], Iterator[Row]]:
    """The header and its rows, less its repeats. Tabs that only line columns up are taken out."""
    named = list(filter(None, header))
    widths = {len(cells) for _, cells in top if not cells[0].startswith("#")}
    aligned = len(widths | {len(header)}) > 1 and any(
        "" in trimmed(cells) for cells in (header, *(cells for _, cells in top))
    )
    aligned &= sheet.separator == "\t" and all(
        sum(map(bool, cells)) == len(named) for _, cells in top if not cells[0].startswith("#")
    )
    header = named if aligned else trimmed(header)

    def rows() -> Iterator[Row]:
        for source in (top, sheet.rows):
            for number, cells in source:
                cells = list(filter(None, cells)) if aligned else cells
                if cells[0] != header[0] or trimmed(cells) != header:
                    yield number, cells

    return header, rows()


def _records(sheet: Sheet, header: list[str], used: set[int], rows: Iterable[Row]) -> Iterator[Row]:
    last = None
    for row in rows:
        if is_comment(row[1], header, sheet):
            continue
        if sheet.separator != WORKBOOK or _is_record(row[1], header, used):
            if last:
                yield last
            last = row
    if last and not _TOTALS.fullmatch(next(filter(None, last[1]))):
        yield last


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


def is_comment(cells: list[str], header: list[str], sheet: Sheet) -> bool:
    """A tail number may begin with "#" too, and so do a spreadsheet's errors."""
    if not cells[0].startswith("#") or re.fullmatch(r"#[A-Z/0]+[!?]|#N/A", cells[0]):
        return False
    # A workbook's row is short if its last cells are empty, so there it takes words to tell.
    if sheet.separator == WORKBOOK and not re.match(r"#+\s+[^\W\d]", cells[0]):
        return not any(cells[1:])
    return len(cells) != len(header) or not any(cells[1:])


def is_one_column(rows: list[Row]) -> bool:
    return all(len(trimmed(cells)) == 1 for _, cells in rows)


def has_row_names(header: list[str], rows: list[Row]) -> bool:
    """R writes each row's number, and no header for it."""
    return len(rows) > 2 and all(
        len(cells) == len(header) + 1 and cells[0] == str(number)
        for number, (_, cells) in enumerate(rows, 1)
    )


def has_unnamed_column(top: list[Row]) -> bool:
    """Beside a single named one, as when pandas or R saves a column with its index."""
    for at, (_, header) in enumerate(top[:-1]):
        names, rows = list(filter(None, header)), top[at + 1 :]
        if len(names) == 1 and not looks_like_number(names[0]):
            if len(header) > 1 and all(len(cells) == len(header) for _, cells in rows):
                return True
            if len(rows) >= _FEWEST_ROW_NAMES and has_row_names(header, rows):
                return True
    return False


def trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]
