"""One column of a file of records. Each distinct cell is parsed once, as logs repeat themselves."""

import re
import sys
import unicodedata
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice

import numpy as np

from fleet_env.files.tables.cells import FLAGS, MISSING, Cells
from fleet_env.files.tables.dates import looks_like_date, shows_order, with_day, without_time
from fleet_env.files.tables.numbers import looks_like_number
from fleet_env.files.tables.statuses import word_key
from fleet_env.files.tables.units import header_words

NUMBERS, DATES, TEXT, EMPTY = "numbers", "dates", "text", "empty"
_SAMPLE = 200
_TIDY_NAME = re.compile(r"(?!#|.*  )[ -~]{1,100}")
_NO_END = {"inf", "+inf", "infinity", "\N{INFINITY}", "*"}


class Column:
    def __init__(self, table: Cells, header: str) -> None:
        self._table, self.header = table, header
        self.plain = plain_header(header)
        self._cells = table.columns[header]

    @cached_property
    def values(self) -> list[str]:
        """The distinct cells, in the order in which they first come."""
        return list(dict.fromkeys(self._cells))

    @cached_property
    def codes(self) -> np.ndarray:
        """Each row's place in `values`."""
        places = {value: place for place, value in enumerate(self.values)}
        return np.fromiter(map(places.__getitem__, self._cells), np.int64, len(self._cells))

    @cached_property
    def sample(self) -> list[str]:
        return list(islice((each for each in self.values if not is_blank(each)), _SAMPLE))

    @cached_property
    def kind(self) -> str:
        """What most of it holds. A stray cell is refused later, with its line."""
        if not self.sample:
            return EMPTY
        for kind, fits in ((DATES, looks_like_date), (NUMBERS, _is_number)):
            if 2 * sum(map(fits, self.sample)) >= len(self.sample):
                return kind
        return TEXT

    @property
    def is_flag(self) -> bool:
        return bool(self.sample) and all(word_key(each) in FLAGS for each in self.sample)

    @cached_property
    def blank(self) -> np.ndarray:
        return np.array([is_blank(each) for each in self.values])[self.codes]

    def numbers(self, may_lack: bool = False) -> np.ndarray:
        """With `may_lack`, NaN for a cell that is empty or infinite."""
        values = ["" if may_lack and each.lower() in _NO_END else each for each in self.values]
        return self._distinct(values).numbers([self.header], may_lack)[self.codes, 0]

    def days(self, may_lack: bool = False) -> np.ndarray:
        """Dates as ordinals. A time of day is dropped, and a month alone is its first day."""
        self._table.require_readable(self.header)
        texts = [sys.intern(without_time(each)) for each in self.values]
        days = Column(self._distinct(texts, alone=True), self.header)
        # Another column of dates may show whether the day or the month comes first.
        cells = chain(days.values, *(each[:_SAMPLE] for each in self._table.columns.values()))
        example = list(islice(filter(shows_order, cells), 1))
        dates = days._distinct([*map(with_day, days.values), *example]).dates(self.header, may_lack)
        ordinals = np.array([each.toordinal() if each else np.nan for each in dates], float)
        return ordinals[days.codes][self.codes]

    def names(self, known: dict[str, tuple[int, str]], may_lack: bool = False) -> np.ndarray:
        """Each row's number in `known`, which gains the new names, or -1 for an empty cell."""
        names = self._names
        if not may_lack and self.blank.any():
            raise self._table.fault(int(self.blank.argmax()), f"the {self.header} is empty")
        numbers = [
            known.setdefault(_name_key(name), (len(known), name))[0] if name else -1
            for name in names
        ]
        return np.array(numbers, np.int32)[self.codes]

    @cached_property
    def _names(self) -> list[str]:
        self._table.require_readable(self.header)
        # Some programs write every number with decimals, as in unit 101.0000.
        texts = [word_key(each) for each in self.values] if self.kind == NUMBERS else self.values
        if not all(map(_TIDY_NAME.fullmatch, filter(None, texts))):
            filled = ["-" if is_blank(each) else each for each in texts]
            texts = self._distinct(filled).names(self.header)
        return ["" if is_blank(each) else each for each in texts]

    def _distinct(self, values: list[str], alone: bool = False) -> Cells:
        """A table with these for this column's `values`, each on the line where it first comes."""
        firsts = np.flatnonzero(np.diff(np.maximum.accumulate(self.codes), prepend=-1))
        others = {} if alone else self._table.columns  # they may show the decimal mark
        lines = [self._table.lines[row] for row in firsts]
        lines += lines[:1] * (len(values) - len(lines))
        return replace(self._table, columns=others | {self.header: values}, lines=lines)


def plain_header(header: str) -> str:
    """Its letters and digits, without a remark in brackets."""
    return "".join(header_words(re.sub(r"\(.*\)|\[.*\]", "", header)) or header_words(header))


def is_blank(cell: str) -> bool:
    return cell.lower() in MISSING


def _name_key(name: str) -> str:
    return (name if name.isascii() else unicodedata.normalize("NFKC", name)).casefold().rstrip(".")


def _is_number(cell: str) -> bool:
    return looks_like_number(cell) or cell.lower() in _NO_END
