"""The rows of an .xlsx workbook's visible sheets, as text."""

import datetime as dt
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

from fleet_env.errors import InputError
from fleet_env.files.text import open_zip, require_true_sizes

MAX_SHEET_ROWS = 2**20  # Excel's own
MAX_SHEET_CELLS = 20_000_000
# Past the rows that are searched for a header, so that only the sheet in use is surveyed.
SURVEY_AT_ROW = 100
_SURVEY_BYTES = 2**20
# The column of a row's last filled cell: its tag, its content, and any cells with only a format.
_LAST_COLUMN = re.compile(
    rb'<c r="([A-Z]{1,3})[^<]*+(?:<(?!/c>|c )[^<]*+)++</c>(?:<c [^<]*+(?:</c>)?)*+</row>'
)

Row = tuple[int, list[str]]  # its line, and its cells


def visible_sheets(content: bytes, name: str, limit: int) -> list[tuple[str, Iterator[Row]]]:
    """Each sheet's name in messages, and its rows. A row ends with its last filled cell."""
    try:
        # XML takes several times the room of plain text.
        require_true_sizes(open_zip(io.BytesIO(content), name, 4 * limit), name)
        import openpyxl

        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except (InputError, ImportError):
        raise
    except Exception as error:  # openpyxl lets those of its parsers through
        raise InputError(f"{name}: not an .xlsx workbook, or a damaged one") from error
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    places = [f"{name}, sheet {sheet.title!r}" if len(visible) > 1 else name for sheet in visible]
    return [(place, _rows(sheet, place)) for sheet, place in zip(visible, places, strict=True)]


def _rows(sheet: Any, name: str) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs write a wrong size
    cells = 0
    try:
        for number, values in enumerate(map(_filled_part, sheet.iter_rows(values_only=True)), 1):
            _require_small(number, cells := cells + len(values), name)
            if number == SURVEY_AT_ROW:
                _survey(sheet, name)
            yield number, ["" if value is None else _as_text(value) for value in values]
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{name}: a damaged workbook") from error


def _filled_part(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """Formatting a whole row leaves empty cells as far out as column 16,384."""
    if not values or values[-1] is not None:
        return values
    filled, end = len(values) - values.count(None), 0
    while filled:
        filled -= values[end] is not None
        end += 1
    return values[:end]


def _survey(sheet: Any, name: str) -> None:
    """Find in the raw XML, far sooner, the excess that reading would come to."""
    from openpyxl.utils import column_index_from_string

    if not hasattr(sheet, "_get_source"):  # private to openpyxl
        return
    rows, cells, rest = 0, 0, b""
    with sheet._get_source() as source:
        for chunk in iter(partial(source.read, _SURVEY_BYTES), b""):
            whole, end, rest = (rest[-_SURVEY_BYTES:] + chunk).rpartition(b"</row>")
            rows += whole.count(b"<row ")
            for letters, count in Counter(_LAST_COLUMN.findall(whole + end)).items():
                cells += count * column_index_from_string(letters.decode())
            _require_small(rows, cells, name)


def _require_small(rows: int, cells: int, name: str) -> None:
    """The counts are those so far, so the messages leave them out."""
    if rows > MAX_SHEET_ROWS:
        raise InputError(f"{name}: more than the limit of {MAX_SHEET_ROWS:,} rows")
    if cells > MAX_SHEET_CELLS:
        raise InputError(f"{name}: more than the limit of {MAX_SHEET_CELLS:,} cells")


def _as_text(value: Any) -> str:
    if isinstance(value, dt.date):
        return value.isoformat()[:10]
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() else repr(value)
    return str(value)
