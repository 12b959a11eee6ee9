"""From a file's bytes to rows of text cells, in each way that it might be split."""

import csv
import datetime as dt
import gzip
import io
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

from fleet_env.errors import InputError, require_at_most
from fleet_env.files.tables.values import EPOCH_1900, Row, tidy_text
from fleet_env.files.text import decode_leniently, unpack

# Commas come late: beside another separator they are decimal commas.
SEPARATORS = (";", "\t", "|", ",", " ")
WORKBOOK = ""
MAX_LINE_CHARACTERS = 1_000_000


class Sheet(NamedTuple):
    name: str
    separator: str
    rows: Iterator[Row]  # without empty ones
    legacy: bool = False  # it is in a code page, which was taken for Windows-1252
    epoch: dt.date = EPOCH_1900


def candidates(content: bytes, name: str, limit: int, max_lines: int) -> list[Sheet]:
    """Each visible sheet of a workbook, or a text under each separator."""
    if content.startswith(b"\x1f\x8b"):
        content = unpack(partial(gzip.GzipFile, fileobj=io.BytesIO(content)), name, limit)
    if content.startswith(b"PK\x03\x04"):
        from fleet_env.files.tables.workbooks import visible_sheets  # openpyxl is slow to import

        sheets = visible_sheets(content, name, limit)
        return [Sheet(place, WORKBOOK, _filled(rows), epoch=day) for place, rows, day in sheets]
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: an old or protected Excel file; save it as .xlsx or CSV")
    text, legacy = decode_leniently(content, name)
    require_at_most(max_lines, text.count("\n"), f"{name}, lines")
    lines = text.split("\n")
    require_at_most(MAX_LINE_CHARACTERS, max(map(len, lines)), f"{name}, characters on one line")
    return [Sheet(name, each, _filled(_split(lines, each, name)), legacy) for each in SEPARATORS]


def _filled(rows: Iterator[Row]) -> Iterator[Row]:
    for number, cells in rows:
        if cells and any(tidy := [cell and tidy_text(cell) for cell in cells]):
            yield number, tidy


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
