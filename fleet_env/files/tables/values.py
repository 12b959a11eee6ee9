"""Every cell is text. These kinds of text keep what else a workbook says about a cell."""

import datetime as dt
import re

EPOCH_1900, EPOCH_1904 = dt.date(1899, 12, 30), dt.date(1904, 1, 1)  # day 0 of each date system
ERROR = re.compile(r"#(N/A|DIV/0!|NAME\?|(NULL|NUM|REF|VALUE|SPILL|CALC)!)")
LONGEST_VALUE = 500

Row = tuple[int, list[str]]  # its line, and its cells


class Number(str):
    """Stored as a number, so its point is a decimal point however the text cells are written."""

    __slots__ = ()


class Unreadable(str):
    """A cell with no value. Its text is the cause to report, should the cell be used."""

    __slots__ = ()


class Merged(str):
    """Covered by a merged cell. Only its first column has text, so a header is named once."""

    value: str


def tidy_text(cell: str) -> str:
    """A long cell is no header, number, date or name, and patterns would be slow to see that."""
    if type(cell) is not str:
        return cell
    cell = cell.strip().strip("\u200b\ufeff")
    return cell if len(cell) <= LONGEST_VALUE else f"{cell[:LONGEST_VALUE]} [...]"
