"""Put the tables that a scenario names into it as values, so that it needs no file to run."""

import datetime as dt
from collections.abc import Collection
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from fleet_env.errors import InputError, quote, suggest
from fleet_env.files.tables.cells import Cells
from fleet_env.files.tables.reading import Columns, read_table
from fleet_env.files.tables.vocabulary import AIRCRAFT, FORECAST
from fleet_env.files.validation import validate
from fleet_env.scenarios.schema import MAX_LIMIT
from fleet_env.scenarios.start import Start

HEALTH = Columns(
    ("aircraft", "component"),
    ("age", "installed", "failed_on", "rul", "rul_low", "rul_high"),
    AIRCRAFT
    | FORECAST
    | {
        "position|part|module": "component",
        "(age|days)(indays|days|inservice)?": "age",
        "(date)?(install(ed|ation)?|fitted)(on|date)?": "installed",
        "(date)?fail(ed|ure)(since|date)?": "failed_on",
    },
)
STOCK = Columns(
    ("quantity", "back"),
    aliases={
        "qty|count|units|spares": "quantity",
        "(back|due|available|returns?)(on|from|back|date)?|date": "back",
    },
)
CALENDAR = Columns(
    ("aircraft", "date"), aliases=AIRCRAFT | {"day|slot(date)?|start(date)?": "date"}
)


def read_own_tables(values: dict[str, Any], given: Collection[str], origin: str) -> None:
    """`given` are the keys that the user wrote. The tables supply the other counts."""
    start, slots = (
        each if isinstance(each := values.get(key), dict) else {} for key in ("start", "slots")
    )
    if values.get("kind", "fleet") != "fleet":
        return
    counts: dict[str, int] = {}
    if isinstance(start.get("health"), str) or "stock" in start:
        today = validate(
            Start, {key: start[key] for key in start.keys() & {"date"}}, f"{origin}, start"
        ).date
        if isinstance(start.get("health"), str):
            start["health"] = _health(read_table(Path(start["health"]), HEALTH), today)
            counts["aircraft"] = len({part["aircraft"] for part in start["health"]})
            counts["components"] = len(start["health"]) // counts["aircraft"]
        if "stock" in start:
            if not isinstance(path := start.pop("stock"), str):
                raise InputError(f"{origin}: start.stock = {quote(path)}: should be a table's path")
            counts["spares"], start["in_repair"] = _stock(read_table(Path(path), STOCK), today)
    if isinstance(slots.get("calendar"), str):
        parts = start.get("health") if isinstance(start.get("health"), list) else None
        known = [str(part.get("aircraft")) for part in parts or [] if isinstance(part, dict)]
        slots["calendar"] = _calendar(read_table(Path(slots["calendar"]), CALENDAR), known)
        slots["spacing"], counts["aircraft"] = "calendar", len(slots["calendar"])
    if "parts" in values:  # each kind has its own
        counts = {key: counts[key] for key in counts.keys() & {"aircraft"}}
    values |= {key: count for key, count in counts.items() if key not in given}


def _health(cells: Cells, today: dt.date) -> list[dict[str, Any]]:
    aircraft, components = cells.names("aircraft"), cells.names("component")
    cells.require_unique(
        [f"{tail}, {part}" for tail, part in zip(aircraft, components, strict=True)]
    )
    present = set(zip(aircraft, components, strict=True))
    for tail, component in product(dict.fromkeys(aircraft), dict.fromkeys(components)):
        if (tail, component) not in present:
            raise InputError(f"{cells.name}: {tail} has no row for {component}")
    stated, since = cells.durations("age", may_lack=True), _days_since(cells, "installed", today)
    cells.require(~(np.isnan(stated) & np.isnan(since)), "it needs an age, or an installed date")
    cells.require(~(np.abs(stated - since) > 1), f"age and installed disagree, as of {today}")
    ages, failed = (
        np.where(np.isnan(since), np.rint(stated), since),
        _days_since(cells, "failed_on", today),
    )
    cells.require(~(failed > ages), "it failed before it was installed")
    rul, low, high = (
        cells.durations(each, may_lack=True) for each in ("rul", "rul_low", "rul_high")
    )
    cells.require(~np.isnan(rul) | (np.isnan(low) & np.isnan(high)), "an interval needs a rul")
    cells.require(~((low > rul) | (rul > high)), "it should hold that rul_low <= rul <= rul_high")
    forecasts = np.column_stack([rul, np.fmin(low, rul), np.fmax(high, rul)])
    return [
        {
            "aircraft": aircraft[row],
            "component": components[row],
            "age": int(ages[row]),
            "failed_days": None if np.isnan(failed[row]) else int(max(0, failed[row] - 1)),
            "forecast": None if np.isnan(rul[row]) else forecasts[row].tolist(),
        }
        for row in sorted(range(len(ages)), key=lambda row: (aircraft[row], components[row]))
    ]


def _days_since(cells: Cells, column: str, today: dt.date) -> np.ndarray:
    dates = cells.dates(column, may_lack=True)
    days = np.array([np.nan if date is None else (today - date).days for date in dates], float)
    cells.require(~(days < 0), f"{column} is after start.date, {today}")
    cells.require(~(days > 36_500), f"{column} is over 100 years ago")
    return days


def _stock(cells: Cells, today: dt.date) -> tuple[int, list[dict[str, Any]]]:
    """All the spares, and those in repair. One with no date to come is on the shelf."""
    quantities, dates = cells.numbers(["quantity"])[:, 0], cells.dates("back", may_lack=True)
    whole = (quantities >= 0) & (quantities <= MAX_LIMIT) & (quantities % 1 == 0)
    cells.require(whole, f"quantity should be a whole number from 0 to {MAX_LIMIT:,}")
    away = sorted(
        (date, int(n)) for date, n in zip(dates, quantities, strict=True) if date and date > today
    )
    return int(quantities.sum()), [{"back": date, "quantity": count} for date, count in away]


def _calendar(cells: Cells, known: list[str]) -> dict[str, list[dt.date]]:
    """Two rows for one aircraft and day are one slot."""
    spellings = {name.casefold(): name for name in known}
    slots: dict[str, set[Any]] = {name: set() for name in known}
    for row, (tail, date) in enumerate(
        zip(cells.names("aircraft"), cells.dates("date"), strict=True)
    ):
        if known and tail.casefold() not in spellings:
            raise cells.fault(row, f"{tail!r} is not in start.health, {suggest(tail, slots)}")
        slots.setdefault(spellings.get(tail.casefold(), tail), set()).add(date)
    return {tail: sorted(slots[tail]) for tail in sorted(slots)}
