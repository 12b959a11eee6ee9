"""Put the tables that a scenario names into it as values, so that it needs no file to run."""

from collections import Counter
from collections.abc import Collection
from typing import Any

from fleet_env.files.validation import validate
from fleet_env.scenarios.own_tables.calendar import read_calendar
from fleet_env.scenarios.own_tables.health import read_health
from fleet_env.scenarios.own_tables.kinds import ONLY, Kinds
from fleet_env.scenarios.own_tables.source import (
    HealthSource,
    PartsSource,
    Source,
    names_a_file,
    source_of,
)
from fleet_env.scenarios.own_tables.stock import read_stock
from fleet_env.scenarios.start import Start


def read_own_tables(values: dict[str, Any], given: Collection[str], origin: str) -> None:
    """`given` are the dotted keys that the user wrote. The tables supply the other counts."""
    start, slots = (
        each if isinstance(each := values.get(key), dict) else {} for key in ("start", "slots")
    )
    if values.get("kind", "fleet") != "fleet":
        return
    kinds = Kinds.of(values)

    def supply(key: str, counts: dict[str, int]) -> None:
        for kind, count in counts.items():
            if (key if kind == ONLY else f"parts.{kind}.{key}") not in given:
                (values if kind == ONLY else kinds.tables[kind])[key] = count

    has_health = isinstance(start.get("health"), str | dict)
    if has_health or "stock" in start:
        dated = {key: start[key] for key in start.keys() & {"date"}}
        today = validate(Start, dated, f"{origin}, start").date
    if has_health:
        health = source_of(HealthSource, start["health"], "start.health", origin)
        kinds.require_known(health)
        rows = start["health"] = read_health(health, values, given, today)
        supply("aircraft", {ONLY: len({row["aircraft"] for row in rows})})
        first = [row["part"] or ONLY for row in rows if row["aircraft"] == rows[0]["aircraft"]]
        supply("components", Counter(first))
    if "stock" in start:
        stock = source_of(PartsSource, start.pop("stock"), "start.stock", origin)
        kinds.require_known(stock)
        spares, start["in_repair"] = read_stock(stock, kinds, today)
        supply("spares", spares)
    if names_a_file(slots.get("calendar")):
        parts = start.get("health") if isinstance(start.get("health"), list) else None
        known = [str(part.get("aircraft")) for part in parts or [] if isinstance(part, dict)]
        source = source_of(Source, slots["calendar"], "slots.calendar", origin)
        slots["calendar"] = read_calendar(source, known, list(filter(None, kinds.tables)))
        slots["spacing"] = "calendar"
        supply("aircraft", {ONLY: len(slots["calendar"])})
