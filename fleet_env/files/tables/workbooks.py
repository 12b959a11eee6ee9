"""The rows of a workbook's visible sheets, within limits and with merged cells filled in."""

import datetime as dt
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from heapq import heappop, heappush

from openpyxl.utils import column_index_from_string, range_boundaries

from fleet_env.errors import InputError
from fleet_env.files.tables.values import Merged, Row, tidy_text
from fleet_env.files.tables.xlsx import Workbook
from fleet_env.files.text import open_zip, require_true_sizes

MAX_SHEET_ROWS = 2**20  # Excel's own
MAX_SHEET_CELLS = 20_000_000
# Past the rows that are searched for a header, so that only the sheet in use is surveyed.
SURVEY_AT_ROW = 100
_CHUNK_BYTES = 2**20
# The column of a row's last filled cell: its tag, its content, and any cells with only a format.
_LAST_COLUMN = re.compile(
    rb'<c r="([A-Z]{1,3})[^<]*+(?:<(?!/c>|c )[^<]*+)++</c>(?:<c [^<]*+(?:</c>)?)*+</row>'
)
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)["']""")


def visible_sheets(
    content: bytes, name: str, limit: int
) -> list[tuple[str, Iterator[Row], dt.date]]:
    """Each sheet's name in messages, its rows up to their last filled cells, and its day 0."""
    with _refusing(f"{name}: not an .xlsx workbook, or a damaged one"):
        # XML takes several times the room of plain text.
        archive = open_zip(io.BytesIO(content), name, 4 * limit)
        require_true_sizes(archive, name)
        book = Workbook(archive)
    sheets = []
    for title, part in book.visible_sheets.items():
        place = f"{name}, sheet {title!r}" if len(book.visible_sheets) > 1 else name
        sheets.append((place, _rows(book, part, place), book.epoch))
    return sheets


def _rows(book: Workbook, part: str, name: str) -> Iterator[Row]:
    with _refusing(f"{name}: a damaged workbook"):
        # Merges are listed after the last row, so they are looked up in the raw XML first.
        merges, size = _Merges(), 0
        for xml in _chunks(book, part, b">"):
            for reference in _MERGE.findall(xml):
                merges.add(reference.decode())
        for count, (number, cells, arrays) in enumerate(book.rows(part), 1):
            for reference in arrays:  # only its first cell shows that an array formula is unsaved
                merges.add(reference)
            covered = merges.advance(number, cells)
            size += max(covered, max(cells, default=0))
            _require_small(max(count, number), size, name)
            if count == SURVEY_AT_ROW:
                _survey(book, part, name)
            if cells:
                merges.fill(number, cells)
                yield number, [cells.get(column, "") for column in range(1, max(cells) + 1)]


class _Merges:
    """A sheet's merged ranges, as its rows are read from the top."""

    def __init__(self) -> None:
        self._ahead: list[tuple[int, int, int, int]] = []
        self._open: list[tuple[int, int, range, str]] = []

    def add(self, reference: str) -> None:
        left, top, right, bottom = range_boundaries(reference)
        heappush(self._ahead, (top, bottom, left, right))

    def advance(self, row: int, cells: dict[int, str]) -> int:
        """Move to this row, and count the cells that are merged in it."""
        while self._ahead and self._ahead[0][0] <= row:
            top, bottom, left, right = heappop(self._ahead)
            value = tidy_text(cells.get(left, "")) if top == row else ""
            self._open.append((top, bottom, range(left, right + 1), value))
        self._open = [each for each in self._open if each[1] >= row and each[2]]
        return sum(len(each[2]) for each in self._open)

    def fill(self, row: int, cells: dict[int, str]) -> None:
        for top, _, columns, value in self._open:
            first, other = Merged(value), Merged()
            first.value = other.value = value
            cells |= dict.fromkeys(columns, other) | {columns[0]: value if row == top else first}


def _survey(book: Workbook, part: str, name: str) -> None:
    """Find in the raw XML, far sooner, the excess that reading would come to."""
    rows = cells = 0
    for xml in _chunks(book, part, b"</row>"):
        rows += xml.count(b"<row ")
        for letters, count in Counter(_LAST_COLUMN.findall(xml)).items():
            cells += count * column_index_from_string(letters.decode())
        _require_small(rows, cells, name)


def _chunks(book: Workbook, part: str, ending: bytes) -> Iterator[bytes]:
    rest = b""
    with book.archive.open(part) as source:
        for chunk in iter(partial(source.read, _CHUNK_BYTES), b""):
            whole, end, rest = (rest[-_CHUNK_BYTES:] + chunk).rpartition(ending)
            yield whole + end


def _require_small(rows: int, cells: int, name: str) -> None:
    """The counts are those so far, so the messages leave them out."""
    if rows > MAX_SHEET_ROWS:
        raise InputError(f"{name}: more than the limit of {MAX_SHEET_ROWS:,} rows")
    if cells > MAX_SHEET_CELLS:
        raise InputError(f"{name}: more than the limit of {MAX_SHEET_CELLS:,} cells")


@contextmanager
def _refusing(message: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # damage can show in the zip, the XML or any value in it
        raise InputError(message) from error
