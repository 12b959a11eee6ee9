"""A life bank from the forecasts that the user's own model has made for its units."""

from pathlib import Path

import numpy as np

from fleet_env.errors import InputError
from fleet_env.files.tables.cells import Cells
from fleet_env.files.tables.columns import Columns
from fleet_env.files.tables.units import unit_of
from fleet_env.files.tables.vocabulary import ANY_FORECAST, FORECAST_HEADERS, FORECASTS
from fleet_env.prognostics.bank import LifeBank
from fleet_env.prognostics.own.columns import ALIASES, FALLBACKS, profile_units
from fleet_env.prognostics.own.endings import of_one_part
from fleet_env.prognostics.own.units import (
    as_bank,
    doubt_failures,
    how_they_ended,
    in_unit,
    read_units,
    with_intervals,
)
from fleet_env.scenarios.lives import TableLives

TABLE = Columns(
    ("unit", "age", "rul"),
    ("rul_low", "rul_high", "status", "part"),
    ALIASES | FORECAST_HEADERS,
    fallbacks=FALLBACKS | {"age": f"t|{FALLBACKS['age']}", "rul": f"prediction|{ANY_FORECAST}"},
)


def build_bank(lives: TableLives) -> LifeBank:
    cells = of_one_part(profile_units(lives, TABLE).read(), lives.part)
    rates = _rates(cells, lives.per_day)
    units, running = read_units(cells, lives, rates)
    rul, *ends = (cells.durations(role, rates[role]) for role in FORECASTS if role in rates)
    if len(ends) == 1:
        raise InputError(f"{cells.name}: give both rul_low and rul_high, or neither")
    if ends:
        in_order = (ends[0] <= rul) & (rul <= ends[1])
        cells.require(in_order, "it should hold that rul_low <= rul <= rul_high")
    forecasts = np.column_stack([rul, *ends]) if ends else with_intervals(units, rul)
    uses = {role: in_unit(cells, role, rate) for role, rate in rates.items()}
    cells.report(uses | {"part": "kind of part"}, notes=how_they_ended(cells, units, running))
    doubt_failures(cells, [unit for unit in units if rul[unit.rows[-1]] >= lives.horizon])
    return as_bank(
        units, running, forecasts, cells.name, f"Forecasts from {Path(lives.path).name}."
    )


def _rates(cells: Cells, per_day: float) -> dict[str, float]:
    """How many of each column's unit make a day. Beside one in hours, one in days stays so."""
    headers = {role: cells.headers[role] for role in ("age", *FORECASTS) if role in cells.headers}
    units = {role: unit_of(header) for role, header in headers.items()}
    units |= {role: units[role] or units["rul"] for role in units.keys() - {"age"}}
    if len(others := sorted({unit for unit in units.values() if unit and unit != "days"})) > 1:
        raise InputError(
            f"{cells.name}: it has both {others[0]} and {others[1]}, and lives.per_day converts "
            "only one; give ages and forecasts in the same unit, or in days"
        )
    mixed = bool(others) or units["age"] is None
    return {role: 1 if mixed and unit == "days" else per_day for role, unit in units.items()}
