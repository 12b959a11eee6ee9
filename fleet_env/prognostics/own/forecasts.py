"""A life bank from the forecasts that the user's own model made for units that then failed."""

from pathlib import Path

import numpy as np

from fleet_env.errors import InputError
from fleet_env.files.tables.reading import Columns, read_table
from fleet_env.files.tables.vocabulary import FORECAST
from fleet_env.prognostics.bank import LifeBank
from fleet_env.prognostics.own.units import ALIASES, as_bank, read_units, with_intervals
from fleet_env.scenarios.lives import TableLives

TABLE = Columns(("unit", "age", "rul"), ("rul_low", "rul_high"), ALIASES | FORECAST)


def build_bank(lives: TableLives) -> LifeBank:
    cells = read_table(Path(lives.path), TABLE)
    units, rul = read_units(cells, lives.per_day), cells.durations("rul", lives.per_day)
    ends = [column for column in TABLE.optional if column in cells.columns]
    if len(ends) == 1:
        raise InputError(f"{cells.name}: give both rul_low and rul_high, or neither")
    if ends:
        low, high = (cells.durations(column, lives.per_day) for column in ends)
        cells.require(
            (low <= rul) & (rul <= high), "it should hold that rul_low <= rul <= rul_high"
        )
        forecasts = np.column_stack([rul, low, high])
    else:
        forecasts = with_intervals(units, rul)
    return as_bank(units, forecasts, f"Forecasts from {Path(lives.path).name}.")
