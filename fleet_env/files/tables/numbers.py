"""Numbers as people write them. One that could be read in two ways is not read at all."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from fleet_env.files.tables.values import Number

_NUMBER = re.compile(r"'?[-+\u2212]?[.,]?\d[\d.,\s'\u2019]*([eE][-+]?\d+)?")
_SPACED = re.compile(r"[-+]?\d{1,3}([ \xa0\u202f\u2009'\u2019]\d{3})+([.,]\d+)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_DECIMAL = {
    mark: re.compile(rf"[-+]?(\d*|[1-9]\d{{0,2}}(\{group}\d{{3}})+)(\{mark}\d*)?([eE][-+]?\d+)?")
    for mark, group in (".,", ",.")
}


def parse_numbers(cells: Sequence[str], context: Iterable[str], separator: str) -> np.ndarray:
    """NaN for a cell that is no number. `context` is the table, which shows its decimal mark."""
    if separator != ";" and not any("_" in cell for cell in cells):
        try:
            return np.array(cells, float)  # far quicker, and the usual case
        except ValueError:
            pass
    tidy = [_tidy(cell) for cell in cells]
    marks = _decimal_marks(tidy)
    if not marks and any(_EITHER_WAY.fullmatch(cell) for cell in tidy):
        marks = _decimal_marks(map(_tidy, context))
    # Only where decimal commas are usual might 1.234 be a thousand and more.
    return np.array([_number(cell, marks, point_is_clear=separator != ";") for cell in tidy])


def looks_like_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def _tidy(cell: str) -> str:
    if isinstance(cell, Number):
        return cell
    cell = cell.replace("\N{MINUS SIGN}", "-").removeprefix("'")
    return re.sub(r"[^-+\d.,]", "", cell) if _SPACED.fullmatch(cell) else cell


def _decimal_marks(cells: Iterable[str]) -> set[str]:
    """Those that some text cell can only be read with."""
    marks = set()
    for cell in cells:
        if ("." in cell or "," in cell) and not isinstance(cell, Number):
            fitting = [mark for mark, pattern in _WITH_DECIMAL.items() if pattern.fullmatch(cell)]
            if len(fitting) == 1:
                marks.add(fitting[0])
    return marks


def _number(cell: str, marks: set[str], point_is_clear: bool) -> float:
    if isinstance(cell, Number):
        return float(cell)
    if _EITHER_WAY.fullmatch(cell) and len(marks) != 1:
        return float(cell) if "." in cell and point_is_clear and not marks else math.nan
    for mark in marks or ".":
        if _WITH_DECIMAL[mark].fullmatch(cell):
            try:
                return float(cell.replace(".,".replace(mark, ""), "").replace(",", "."))
            except ValueError:
                break
    return math.nan
