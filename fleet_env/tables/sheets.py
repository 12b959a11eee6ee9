"""From a file's bytes to rows of text cells, in each way that it might be split."""

import csv
import datetime as dt
import gzip
import io
import warnings
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

from fleet_env.errors import InputError, require_at_most
from fleet_env.text import decode_leniently, open_zip, require_true_sizes, unpack

# Commas come late: beside another separator they are decimal commas.
SEPARATORS = (";", "\t", "|", ",", " ")
WORKBOOK = ""
MAX_LINES = 5_000_000
MAX_LINE_CHARACTERS = 1_000_000
MAX_SHEET_ROWS = 2**20  # Excel's own
MAX_SHEET_CELLS = 20_000_000
LONGEST_VALUE = 500

Row = tuple[int, list[str]]  # its line, and its cells


class Sheet(NamedTuple):
    name: str
    separator: str
    rows: Iterator[Row]  # without empty ones
    legacy: bool = False  # it is in a code page, which was taken for Windows-1252


def candidates(content: bytes, name: str, limit: int) -> list[Sheet]:
    """Each visible sheet of a workbook, or a text under each separator."""
    if content.startswith(b"\x1f\x8b"):
        content = unpack(partial(gzip.GzipFile, fileobj=io.BytesIO(content)), name, limit)
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content, name, limit)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: an old or protected Excel file; save it as .xlsx or CSV")
    text, legacy = decode_leniently(content, name)
    require_at_most(MAX_LINES, text.count("\n"), f"{name}, lines")
    lines = text.split("\n")
    require_at_most(MAX_LINE_CHARACTERS, max(map(len, lines)), f"{name}, characters on one line")
    return [Sheet(name, each, _filled(_split(lines, each, name)), legacy) for each in SEPARATORS]


def _filled(rows: Iterator[Row]) -> Iterator[Row]:
    for number, cells in rows:
        if cells and any(tidy := [cell and _tidy(cell) for cell in cells]):
            yield number, tidy


def _tidy(cell: str) -> str:
    """A long cell is no header, number, date or name, and patterns would be slow to see that."""
    cell = cell.strip().strip("\u200b\ufeff")
    return cell if len(cell) <= LONGEST_VALUE else f"{cell[:LONGEST_VALUE]} [...]"


def _split(lines: list[str], separator: str, name: str) -> Iterator[Row]:
    tidy: Iterable[str] = lines
    if separator == " ":
        tidy = ("" if line.lstrip().startswith("#") else " ".join(line.split()) for line in lines)
    reader = csv.reader(
        (f"{line}\n" for line in tidy), delimiter=separator, skipinitialspace=True, strict=False
    )
    start = 1
    try:
        for cells in reader:
            if reader.line_num == len(lines) > start:
                raise csv.Error("a quotation mark is never closed")
            yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {start}: {error}") from None


def _workbook(content: bytes, name: str, limit: int) -> list[Sheet]:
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
    return [
        Sheet(place, WORKBOOK, _filled(_sheet_rows(sheet, place)))
        for sheet, place in zip(visible, places, strict=True)
    ]


def _sheet_rows(sheet: Any, name: str) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs write a wrong size
    number = cells = 0
    try:
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            if number > MAX_SHEET_ROWS or (cells := cells + len(values)) > MAX_SHEET_CELLS:
                break
            yield number, ["" if value is None else _as_text(value) for value in values]
    except Exception as error:
        raise InputError(f"{name}: a damaged workbook") from error
    require_at_most(MAX_SHEET_ROWS, number, f"{name}, rows")
    require_at_most(MAX_SHEET_CELLS, cells, f"{name}, cells")


def _as_text(value: Any) -> str:
    if isinstance(value, dt.date):
        return value.isoformat()[:10]
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() else repr(value)
    return str(value)
