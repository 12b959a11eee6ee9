"""One column of a table, as it looks. Each distinct cell is parsed once, as logs repeat."""

import re
import sys
import unicodedata
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice

import numpy as np

from fleet_env.files.tables.cells import FLAGS, MISSING, Cells
from fleet_env.files.tables.dates import (
    looks_like_date,
    order_of_months,
    shows_order,
    with_day,
    without_time,
)
from fleet_env.files.tables.numbers import looks_like_number, parse_numbers
from fleet_env.files.tables.statuses import word_key
from fleet_env.files.tables.units import header_words, unit_of
from fleet_env.files.tables.values import Unreadable

NUMBERS, DATES, TEXT, EMPTY = "numbers", "dates", "text", "empty"
_SAMPLE = 200
_TIDY_NAME = re.compile(r"(?![#']|.*  )[ -~]{1,100}")
_NO_END = {"inf", "+inf", "infinity", "\N{INFINITY}", "*"}


class Column:
    """`load` gives its table, which is not read while only the header is asked about."""

    def __init__(self, load: Callable[[], Cells], header: str) -> None:
        self._load, self.header = load, header
        self.plain, self.unit = plain_header(header), unit_of(header)

    @property
    def cells(self) -> list[str]:
        return self._load().columns[self.header]

    @cached_property
    def values(self) -> list[str]:
        """The distinct cells, in the order in which they first come."""
        return list(dict.fromkeys(self.cells))

    @cached_property
    def codes(self) -> np.ndarray:
        """Each row's place in `values`."""
        places = {value: place for place, value in enumerate(self.values)}
        return np.fromiter(map(places.__getitem__, self.cells), np.int64, len(self.cells))

    @cached_property
    def words(self) -> list[str]:
        """The distinct cells that hold something."""
        return list(filter(_is_filled, self.values))

    @cached_property
    def sample(self) -> list[str]:
        return list(islice(filter(_is_filled, self.values), _SAMPLE))

    @cached_property
    def kind(self) -> str:
        """What most of it holds. A stray cell is refused later, with its line."""
        if not self.sample:
            return EMPTY if all(map(is_blank, self.values)) else TEXT
        for kind, fits in ((DATES, looks_like_date), (NUMBERS, _is_number)):
            if 2 * sum(map(fits, self.sample)) >= len(self.sample):
                return kind
        return TEXT

    @property
    def is_flag(self) -> bool:
        return bool(self.sample) and all(word_key(each) in FLAGS for each in self.sample)

    @property
    def varies(self) -> bool:
        return len({word_key(each) for each in self.sample}) > 1

    @property
    def numbers_rows(self) -> bool:
        """It counts up from 0 or 1, in any order if the rows are too many for that to be chance."""
        if (rows := len(self.cells)) < 3 or not could_be_index(self.cells):
            return False
        numbers = np.sort(self.as_numbers) if rows >= 10 else self.as_numbers
        return bool(numbers[0] <= 1 and (np.diff(numbers) == 1).all())

    def says(self, pattern: str) -> bool:
        """Whether its header, in lower case and with a space between words, holds the pattern."""
        return bool(re.search(pattern, " ".join(header_words(self.header))))

    def follows(self, other: "Column") -> bool:
        """Whether rows that agree in `other`, in any letter case, agree in this one too."""
        groups = np.unique([each.casefold() for each in other.values], return_inverse=True)[1]
        return (
            len(np.unique(groups[other.codes] * len(self.values) + self.codes)) == groups.max() + 1
        )

    def beside(self, header: str, cells: list[str]) -> "Column":
        """Another column of the same rows, whose faults are reported on their lines."""
        table = replace(self._load(), columns=self._load().columns | {header: cells})
        return Column(lambda: table, header)

    @cached_property
    def as_numbers(self) -> np.ndarray:
        """NaN for any other cell, where `numbers` would refuse it."""
        return parse_numbers(self.values, [], ",")[self.codes]

    @cached_property
    def blank(self) -> np.ndarray:
        return np.array([is_blank(each) for each in self.values])[self.codes]

    def numbers(self, may_lack: bool = False) -> np.ndarray:
        """With `may_lack`, NaN for a cell that is empty or infinite."""
        values = ["" if may_lack and each.lower() in _NO_END else each for each in self.values]
        return self._distinct(values).numbers([self.header], may_lack)[self.codes, 0]

    def days(self, may_lack: bool = False) -> np.ndarray:
        """Dates as ordinals. A time of day is dropped, and a month alone is its first day."""
        self._load().require_readable(self.header)
        texts = [sys.intern(without_time(each)) for each in self.values]
        untimed = self._distinct(texts, alone=True)
        days = Column(lambda: untimed, self.header)
        # Another column of dates may show whether the day or the month comes first.
        cells = chain(days.values, *(each[:_SAMPLE] for each in self._load().columns.values()))
        example = list(islice(filter(shows_order, cells), 1)) or order_of_months(days.sample)
        dates = days._distinct([*map(with_day, days.values), *example]).dates(self.header, may_lack)
        ordinals = np.array([each.toordinal() if each else np.nan for each in dates], float)
        return ordinals[days.codes][self.codes]

    def names(self, known: dict[str, tuple[int, str]], may_lack: bool = False) -> np.ndarray:
        """Each row's number in `known`, which gains the new names, or -1 for an empty cell."""
        names = self._names
        if not may_lack and self.blank.any():
            raise self._load().fault(int(self.blank.argmax()), f"the {self.header} is empty")
        numbers = [
            known.setdefault(_name_key(name), (len(known), name))[0] if name else -1
            for name in names
        ]
        return np.array(numbers, np.int32)[self.codes]

    @cached_property
    def _names(self) -> list[str]:
        self._load().require_readable(self.header)
        # Some programs write every number with decimals, as in unit 101.0000.
        texts = [word_key(each) for each in self.values] if self.kind == NUMBERS else self.values
        if not all(map(_TIDY_NAME.fullmatch, filter(None, texts))):
            filled = ["-" if is_blank(each) else each for each in texts]
            texts = self._distinct(filled).names(self.header)
        return ["" if is_blank(each) else each for each in texts]

    def _distinct(self, values: list[str], alone: bool = False) -> Cells:
        """A table with these for this column's `values`, each on the line where it first comes."""
        firsts = np.flatnonzero(np.diff(np.maximum.accumulate(self.codes), prepend=-1))
        others = {} if alone else self._load().columns  # they may show the decimal mark
        lines = [self._load().lines[row] for row in firsts]
        lines += lines[:1] * (len(values) - len(lines))
        return replace(self._load(), columns=others | {self.header: values}, lines=lines)


def plain_header(header: str) -> str:
    """Its letters and digits, without a remark in brackets."""
    return "".join(header_words(re.sub(r"\(.*\)|\[.*\]", "", header)) or header_words(header))


def could_be_index(cells: list[str]) -> bool:
    """Whether they are whole numbers that all differ."""
    return all(map(str.isdecimal, cells)) and len({*cells}) == len(cells)


def is_blank(cell: str) -> bool:
    return cell.lower() in MISSING


def _is_filled(cell: str) -> bool:
    return not is_blank(cell) and not isinstance(cell, Unreadable)


def _name_key(name: str) -> str:
    return (name if name.isascii() else unicodedata.normalize("NFKC", name)).casefold().rstrip(".")


def _is_number(cell: str) -> bool:
    return looks_like_number(cell) or cell.lower() in _NO_END
