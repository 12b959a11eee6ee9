"""A health table, as the rows of `start.health`."""

import datetime as dt
from collections import Counter
from collections.abc import Collection
from itertools import product
from typing import Any

import numpy as np

from fleet_env.errors import InputError, quote
from fleet_env.files.tables import heuristics
from fleet_env.files.tables.cells import Cells
from fleet_env.files.tables.column import DATES
from fleet_env.files.tables.columns import IGNORE
from fleet_env.files.tables.positions import are_places, different_parts
from fleet_env.files.tables.profile import only_rows
from fleet_env.files.tables.reports import warn
from fleet_env.files.tables.statuses import FAILED, RUNNING
from fleet_env.files.tables.units import unit_of
from fleet_env.files.tables.vocabulary import FORECASTS
from fleet_env.scenarios.own_tables.health_columns import CONDITIONS, profile_health
from fleet_env.scenarios.own_tables.kinds import Kinds, pooling
from fleet_env.scenarios.own_tables.source import HealthSource
from fleet_env.scenarios.own_tables.usage import Usage


def read_health(
    source: HealthSource, values: dict[str, Any], given: Collection[str], today: dt.date
) -> list[dict[str, Any]]:
    """A column of daily usage goes into `values`, unless `usage` is among the `given` keys."""
    if (unit := unit_of(source.unit)) is None:
        raise InputError(f"{source.key}.unit = {quote(source.unit)}: should be a unit, like hours")
    scenario = Kinds.of(values)
    profile = profile_health(source, scenario, today)
    cells = profile.read(*["component"] * ("part" not in profile.roles))
    cells, kinds, notes = _known_parts(cells, scenario, source)
    aircraft, uses = cells.names("aircraft"), {"part": "kind of part"}
    usage = Usage(values, cells, aircraft, kinds)
    if "usage" in cells.columns:
        uses["usage"] = usage.adopt(given, "usage" in source.columns) or ""

    def in_days(role: str) -> np.ndarray:
        if role not in cells.columns:
            return np.full(len(aircraft), np.nan)
        header = cells.headers[role]
        if "%" in header or profile.roles[role].says("percent|pct|share"):
            raise profile.refusal(profile.roles[role], "is a share, and not a time")
        if role != "age" and profile.roles[role].kind == DATES:
            uses[role] = f"{role} as a date"
            return np.maximum(-_days_ago(cells, role, today), 0)
        own = unit_of(header) or uses.get("rul", "").partition(" in ")[2] or unit
        if role == "age" and "installed" in cells.columns and not usage.can_convert(own):
            uses[role] = ""
            return np.full(len(aircraft), np.nan)
        uses[role] = f"{role} in {own}"
        return usage.days(role, own)

    ages = _ages(cells, in_days("age"), uses.get("age") == "age in days", today)
    failed = _failed_days(cells, source, ages, today)
    forecasts = _forecasts(cells, *map(in_days, FORECASTS))
    components = _components(cells, aircraft, kinds, ages)
    _require_one_kind(cells, scenario, source)
    booked = cells.dates("booked", may_lack=True)
    cells.report(uses, [role for role, use in uses.items() if not use], notes)
    return [
        {
            "aircraft": aircraft[row],
            "part": kinds[row] or None,
            "component": components[row],
            "age": int(ages[row]),
            "failed_days": None if np.isnan(failed[row]) else int(max(0, failed[row] - 1)),
            "forecast": None if np.isnan(forecasts[row, 0]) else forecasts[row].tolist(),
            "booked": booked[row],
        }
        for row in sorted(range(len(ages)), key=lambda n: (aircraft[n], kinds[n], components[n]))
    ]


def _known_parts(
    cells: Cells, scenario: Kinds, source: HealthSource
) -> tuple[Cells, list[str], list[str]]:
    """The rows that are not to be left, their kinds, and a note of the others."""
    role = "part" if "part" in cells.columns else "component"
    kinds = scenario.of_rows(cells, role, source)
    if len(scenario.tables) == 1 and role == "component" and set(kinds) <= {None, IGNORE}:
        kinds = [kind or next(iter(scenario.tables)) for kind in kinds]
    if None in kinds and scenario.are_named:
        raise scenario.unknown(cells, role, kinds.index(None), source)
    kept = {row: kind for row, kind in enumerate(kinds) if kind is not None and kind != IGNORE}
    for kind in sorted(scenario.tables.keys() - kept.values()):
        raise InputError(f"{cells.name}: no row is of {kind or 'the part'}")
    left = dict.fromkeys(name for row, name in enumerate(cells.columns[role]) if row not in kept)
    cells = only_rows(cells, kept)
    return cells, list(kept.values()), [f"left the rows of {quote(list(left))[1:-1]}"] * bool(left)


def _require_one_kind(cells: Cells, scenario: Kinds, source: HealthSource) -> None:
    role = "part" if "part" in cells.columns else "component"
    if scenario.are_named or (role == "component" and role in source.columns):
        return
    names = list(dict.fromkeys(cells.names(role)))
    if role == "component" or are_places(names):  # there, `pump 1` and `pump 2` are places
        names = different_parts(names)
    if len(names) > 1:
        header = cells.headers[role]
        if role == "part" or heuristics.plain(header) == "part":
            theirs = "ignore" if role == "part" and "component" in cells.columns else "component"
            raise InputError(
                f"{pooling(cells, names, source)}; if they wear alike, write "
                f'columns = {{ {theirs} = "{header}" }} there'
            )
        if (
            heuristics.plain(header) != "position"
        ):  # its words may be places that are not known here
            warn(pooling(cells, names, source))


def _components(cells: Cells, aircraft: list[str], kinds: list[str], ages: np.ndarray) -> list[str]:
    """Rows that name no place are numbered, oldest first."""
    names = cells.names("component" if "component" in cells.columns else "part")
    if "component" not in cells.columns:
        keys = list(zip(aircraft, names, strict=True))
        repeated, seen = {key[1] for key, n in Counter(keys).items() if n > 1}, Counter[Any]()
        for row in np.argsort(-ages, kind="stable"):
            seen[keys[row]] += 1
            names[row] += f" {seen[keys[row]]}" * (names[row] in repeated)
    places = [
        name if kind.casefold() in name.casefold() else f"{kind} {name}"
        for kind, name in zip(kinds, names, strict=True)
    ]
    rows = list(zip(aircraft, places, strict=True))
    cells.require_unique([f"{tail}, {place}" for tail, place in rows])
    present = set(rows)
    for tail, place in product(dict.fromkeys(aircraft), dict.fromkeys(places)):
        if (tail, place) not in present:
            raise InputError(f"{cells.name}: {tail} has no row for {place}")
    return names


def _ages(cells: Cells, stated: np.ndarray, in_days: bool, today: dt.date) -> np.ndarray:
    """An age in the part's own unit goes before its date, as that is what it wears by."""
    since = _days_since(cells, "installed", today)
    way = "; start.health.columns can name any header as age or installed"
    cells.require(
        ~(np.isnan(stated) & np.isnan(since)),
        "it needs an age, or an installed date"
        + way * cells.columns.keys().isdisjoint(("age", "installed")),
    )
    if in_days:
        cells.require(~(np.abs(stated - since) > 1), f"age and installed disagree, as of {today}")
    return np.where(np.isnan(since) | (~np.isnan(stated) & (not in_days)), np.rint(stated), since)


def _failed_days(
    cells: Cells, source: HealthSource, ages: np.ndarray, today: dt.date
) -> np.ndarray:
    """Days since the failure, or NaN. One with no date was today."""
    days = _days_since(cells, "failed_on", today)
    since = _days_since(cells, "installed", today)
    cells.require(~(days > np.fmax(ages, since)), "it failed before it was installed")
    statuses = heuristics.read_words(
        cells, heuristics.condition_of, source.statuses, CONDITIONS, source.key
    )
    cells.require((statuses != RUNNING) | np.isnan(days), "it has failed, by its date, yet works")
    return np.where(np.isnan(days) & (statuses == FAILED), 0, days)


def _forecasts(cells: Cells, rul: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    cells.require(~np.isnan(rul) | (np.isnan(low) & np.isnan(high)), "an interval needs a rul")
    cells.require(~((low > rul) | (rul > high)), "it should hold that rul_low <= rul <= rul_high")
    return np.column_stack([rul, np.fmin(low, rul), np.fmax(high, rul)])


def _days_ago(cells: Cells, column: str, today: dt.date) -> np.ndarray:
    dates = cells.dates(column, may_lack=True)
    return np.array([np.nan if date is None else (today - date).days for date in dates], float)


def _days_since(cells: Cells, column: str, today: dt.date) -> np.ndarray:
    days = _days_ago(cells, column, today)
    cells.require(~(days < 0), f"{column} is after start.date, {today}")
    cells.require(~(days > 36_500), f"{column} is over 100 years ago")
    return days
