"""From a file's bytes to rows of text cells, in each way that it might be split."""

import csv
import datetime as dt
import gzip
import io
import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

from fleet_env.errors import InputError, require_at_most
from fleet_env.files.tables.values import EPOCH_1900, LONGEST_VALUE, Row, tidy_text
from fleet_env.files.text import decode_leniently, unpack

# Commas come late: beside another separator they are decimal commas.
SEPARATORS = (";", "\t", "|", ",", " ")
WORKBOOK = ""
MAX_LINE_CHARACTERS = 1_000_000
_CHUNK_CHARACTERS = 2**16
# R quotes each row's number. Without the quotes, `"1",3` would pass for 1.3.
_AFTER_ROW_NAME = re.compile(r'^"\d+"([;\t|, ])[-+.\d]', re.MULTILINE)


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
    longest = max(map(len, _lines(text)))
    require_at_most(MAX_LINE_CHARACTERS, longest, f"{name}, characters on one line")
    filled = _filled if "\u200b" in text or "\ufeff" in text else _filled_quickly
    shown = _AFTER_ROW_NAME.search(text, 0, _CHUNK_CHARACTERS)
    separators = shown.groups() if shown else SEPARATORS
    return [Sheet(name, each, filled(_split(text, each, name)), legacy) for each in separators]


def is_split_wrongly(sheet: Sheet, header: list[str]) -> bool:
    """At spaces, although a true separator joins two words in it, as in `Qty,Due back`."""
    return sheet.separator == " " and any(re.search(r"\w[,;|]\w", cell) for cell in header[:1000])


def _filled(rows: Iterator[Row]) -> Iterator[Row]:
    for number, cells in rows:
        if cells and any(tidy := [cell and tidy_text(cell) for cell in cells]):
            yield number, tidy


def _filled_quickly(rows: Iterator[Row]) -> Iterator[Row]:
    """For text with no invisible marks, where a short cell needs only its spaces taken off."""
    for number, cells in rows:
        tidy = str.strip if len("".join(cells)) <= LONGEST_VALUE else tidy_text
        if any(cells := list(map(tidy, cells))):
            yield number, cells


def _lines(text: str) -> Iterator[str]:
    """As `split` gives them, without holding them all at once."""
    start = 0
    while (end := text.find("\n", start + _CHUNK_CHARACTERS)) >= 0:
        yield from text[start:end].split("\n")
        start = end + 1
    yield from text[start:].split("\n")


def _split(text: str, separator: str, name: str) -> Iterator[Row]:
    lines, count = _lines(text), text.count("\n") + 1
    tidy: Iterable[str] = lines
    if separator == " ":
        tidy = ("" if line.lstrip().startswith("#") else " ".join(line.split()) for line in lines)
    reader = csv.reader(
        (f"{line}\n" for line in tidy), delimiter=separator, skipinitialspace=True, strict=False
    )
    start = 1
    try:
        for cells in reader:
            if reader.line_num == count > start:
                raise csv.Error("a quotation mark is never closed")
            yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {start}: {error}") from None
