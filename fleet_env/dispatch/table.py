"""A user's RUL forecasts: a table with the columns aircraft, module, mean and variance."""

import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fleet_env.errors import InputError, suggest
from fleet_env.files.tables import heuristics
from fleet_env.files.tables.column import NUMBERS, TEXT, Column
from fleet_env.files.tables.columns import Columns
from fleet_env.files.tables.profile import Profile
from fleet_env.files.tables.statuses import RUNNING
from fleet_env.files.tables.units import unit_of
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
    profile = Profile(str(path), TABLE, {}, "")
    for role in TABLE.required:
        profile.choose(role)
    cells = profile.read()
    for column in profile.free:
        if column.words and (doubt := _doubt(column)):
            raise profile.refusal(column, doubt)
    for header in (cells.headers["mean"], cells.headers["variance"]):
        if (unit := unit_of(header)) not in (None, "hours"):
            raise InputError(f"{cells.name}: {header!r} is in {unit}; give it in hours")
    known = {_module_key(name): name for name in modules}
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
    cells.report({"mean": "mean RUL in hours", "variance": "its variance in hours squared"})
    return Forecasts(list(rows), table[..., 0], table[..., 1])


def _doubt(column: Column) -> str | None:
    """What a column with no role may be, and how to say that in the columns that are read."""
    all_well = all(heuristics.condition_of(word, column.header) == RUNNING for word in column.words)
    named_so = column.says(f"{heuristics.STATUS}|{heuristics.FAILURE}|availab|grounded")
    if heuristics.shows_failure(column) or (
        not all_well
        and ((named_so and column.kind != NUMBERS) or heuristics.is_unexplained_flag(column))
    ):
        return (
            "looks like a status; give a failed module a mean and a variance of 0, and take out "
            "an aircraft that is not available"
        )
    if column.says(heuristics.COUNT) and column.kind == NUMBERS and any(column.as_numbers != 1):
        return "looks like a count; give each module a row and a name of its own"
    if column.kind == TEXT and {unit_of(word) for word in column.words[:100]} - {"hours"} - {None}:
        return "names another unit; give means in hours" if column.says(r"unit|uom") else None
    return None


def _module_key(name: str) -> str:
    """The paper calls module A "LRM_A"."""
    return re.sub(r"^lrm[\W_]*(?=.)", "", unicodedata.normalize("NFC", name).casefold())
