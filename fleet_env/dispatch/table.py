"""A user's RUL forecasts: a table with the columns aircraft, module, mean and variance."""

import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fleet_env.errors import InputError, suggest
from fleet_env.files.tables.reading import Columns, read_table
from fleet_env.files.tables.vocabulary import AIRCRAFT

TABLE = Columns(
    ("aircraft", "module", "mean", "variance"),
    aliases=AIRCRAFT
    | {"lrm": "module", "rulmean|meanrul": "mean", "(rul)?var(iance)?(rul)?": "variance"},
)


class Forecasts(NamedTuple):
    aircraft: list[str]  # in the order in which the table first names them
    mean: np.ndarray  # (aircraft, module)
    variance: np.ndarray


def read_forecasts(path: Path, modules: list[str]) -> Forecasts:
    """Every aircraft needs one row for each of the scenario's modules, in any order."""
    cells, known = read_table(path, TABLE), {_module_key(name): name for name in modules}
    values = cells.numbers(["mean", "variance"])
    rows: dict[str, dict[str, int]] = {}
    names = zip(cells.names("aircraft"), cells.columns["module"], strict=True)
    for row, (tail, module) in enumerate(names):
        if _module_key(module) not in known:
            raise cells.fault(
                row,
                f"unknown module {module!r}, {suggest(module, modules)}; for other modules, set "
                "modules.names, modules.minutes and modules.costs",
            )
        if not ((values[row] >= 0) & (values[row] <= 1e6)).all():
            raise cells.fault(row, "mean and variance should be from 0 to 1,000,000")
        fitted = rows.setdefault(tail, {})
        if (first := fitted.setdefault(known[_module_key(module)], row)) != row:
            raise cells.fault(
                row, f"aircraft {tail}, module {module} is on line {cells.lines[first]} too"
            )
    for tail, fitted in rows.items():
        if missing := [module for module in modules if module not in fitted]:
            raise InputError(f"{path}: aircraft {tail} has no row for module {missing[0]}")
    table = values[[[fitted[module] for module in modules] for fitted in rows.values()]]
    return Forecasts(list(rows), table[..., 0], table[..., 1])


def _module_key(name: str) -> str:
    """The paper calls module A "LRM_A"."""
    return re.sub(r"^lrm[\W_]*(?=.)", "", unicodedata.normalize("NFC", name).casefold())
