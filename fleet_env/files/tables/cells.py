"""A table's wanted columns as text, and their values as numbers, dates and names."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fleet_env.errors import InputError
from fleet_env.files.tables.dates import Unclear, parse_dates
from fleet_env.files.tables.numbers import parse_numbers
from fleet_env.files.tables.reports import report_columns
from fleet_env.files.tables.sheets import WORKBOOK
from fleet_env.files.tables.values import ERROR, Unreadable

MAX_MAGNITUDE = 1e20  # so that scaling a number, or squaring it, cannot overflow
MISSING = {"", "-", "na", "n/a", "nan", "null", "none", "#n/a", "<na>", "\\n"}
FLAGS = dict.fromkeys(["1", "1.0", "1,0", "y", "yes", "true", "t", "x", "ja", "oui", "wahr"], True)
FLAGS |= dict.fromkeys(
    ["0", "0.0", "0,0", "n", "no", "false", "nee", "nein", "non", "falsch"], False
)
_AS_TEXT = re.compile(r"^'(?=[=+@-])")  # written so that a spreadsheet runs no name as a formula


@dataclass(frozen=True)
class Cells:
    name: str
    columns: dict[str, list[str]]
    headers: dict[str, str]  # as written
    lines: list[int]
    separator: str
    epoch: dt.date
    unread: Sequence[str] = ()  # the headers of the file's other columns

    def report(
        self, uses: Mapping[str, str] = {}, left: Iterable[str] = (), notes: Iterable[str] = ()
    ) -> None:
        """Log which columns were used and for what, and which were left. Call it once a file.

        Args:
            uses: Words for a column's use where its role does not say enough. Give each age its
                unit, as in `{"age": "age in hours, 8 a day"}`.
            left: Columns that were read, and then not used.
            notes: Whatever else was assumed.
        """
        unused = dict.fromkeys(each for each in left if each in self.headers)
        used = {
            header: uses.get(column, column)
            for column, header in self.headers.items()
            if column not in unused
        }
        report_columns(
            self.name, used, [*(self.headers[each] for each in unused), *self.unread], notes
        )

    def numbers(self, columns: Sequence[str], may_lack: bool = False) -> np.ndarray:
        """(row, column). With `may_lack`, an empty cell or an absent column is NaN."""
        cells = [cell for column in columns for cell in self._column(column)]
        context = (cell for each in self.columns.values() for cell in each)
        values = parse_numbers(cells, context, self.separator).reshape(len(columns), -1).T
        for row, column in np.argwhere(~np.isfinite(values)):
            cell = self._column(columns[column])[row]
            if not (may_lack and cell.lower() in MISSING):
                unclear = re.fullmatch(r"[-\d.,]*\d[.,]\d[\d.,]*", cell)
                advice = "; use one decimal mark, and no thousands separator" * bool(unclear)
                raise self.fault(
                    row, f"{columns[column]} is {cell[:40]!r}, not a plain number{advice}"
                )
        for row, column in np.argwhere(np.abs(values) > MAX_MAGNITUDE):
            raise self.fault(row, f"{columns[column]} is {values[row, column]:g}, far too large")
        return values

    def is_text(self, column: str) -> bool:
        """Whether it holds no number at all. Cells with no value leave that open."""
        cells = self.columns[column]
        if {type(cell) for cell in cells if cell} == {Unreadable}:
            return False
        return bool(np.isnan(parse_numbers(cells, [], self.separator)).all())

    def durations(self, column: str, per_day: float) -> np.ndarray:
        """In days, of which each is `per_day` of the column's unit."""
        days = self.numbers([column])[:, 0] / per_day
        self.require(~((days < 0) | (days > 36_500)), f"{column} should be from 0 to 36,500 days")
        return days

    def dates(self, column: str, may_lack: bool = False) -> list[dt.date | None]:
        cells = ["" if cell.lower() in MISSING else cell for cell in self._column(column)]
        if not may_lack:
            self.require(np.array([bool(cell) for cell in cells]), f"{column} is empty")
        try:
            return parse_dates(cells, self.epoch)
        except Unclear as unclear:
            raise self.fault(
                unclear.row, f"{column} is {cells[unclear.row][:40]!r}, {unclear.why}"
            ) from None

    def names(self, column: str) -> list[str]:
        """Spellings that differ only in case or spacing are one name, written as it first is."""
        spellings: dict[str, str] = {}
        tidy = [
            _AS_TEXT.sub("", " ".join(unicodedata.normalize("NFC", cell).strip("\0").split()))
            for cell in self._column(column)
        ]
        self.require(np.array([bool(name) for name in tidy]), f"the {column} is empty")
        self.require(np.array([len(name) <= 100 for name in tidy]), f"the {column} is too long")
        plain = [not re.search(r"[\x00-\x1f\x7f-\x9f]", name) for name in tidy]
        self.require(np.array(plain), f"the {column} holds a control character")
        named = [not ERROR.fullmatch(name) for name in tidy]
        self.require(np.array(named), f"the {column} is a spreadsheet's error value")
        return [spellings.setdefault(name.casefold(), name) for name in tidy]

    def require(self, sound: np.ndarray, cause: str) -> None:
        if not sound.all():
            raise self.fault(int(sound.argmin()), cause)

    def require_readable(self, column: str) -> None:
        for row, cell in enumerate(
            self.columns.get(column, ()) if self.separator == WORKBOOK else ()
        ):
            if isinstance(cell, Unreadable):
                raise self.fault(row, cell)

    def require_unique(self, keys: Sequence[str]) -> None:
        """`keys` says in words what each row is about."""
        seen: dict[str, int] = {}
        for row, key in enumerate(keys):
            if (first := seen.setdefault(key, row)) != row:
                raise self.fault(row, f"{key} is on line {self.lines[first]} too")

    def fault(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.name}, line {self.lines[row]}: {cause}")

    def _column(self, column: str) -> list[str]:
        self.require_readable(column)
        return self.columns.get(column) or [""] * len(self.lines)
