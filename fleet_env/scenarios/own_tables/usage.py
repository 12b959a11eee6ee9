"""Turn ages and forecasts in the parts' own unit into days, by how much each aircraft is used."""

import re
from collections.abc import Collection
from contextlib import suppress
from typing import Any

import numpy as np

from fleet_env.errors import InputError
from fleet_env.files.tables.cells import Cells
from fleet_env.files.tables.columns import Columns
from fleet_env.files.tables.profile import Profile
from fleet_env.files.tables.units import header_words, is_stated, per_day_advice, unit_of
from fleet_env.files.tables.vocabulary import UNIT
from fleet_env.scenarios.own_tables.kinds import ONLY, Kinds

CALENDAR_DAYS = {"days": 1, "weeks": 7, "months": 365.25 / 12, "years": 365.25}
_PERIODS = {
    "days": "daily|(per|a|pro|par|por) (day|tag|jour|dia)|per d$",
    "weeks": "weekly|(per|a|pro) (week|wk|woche)",
    "months": "monthly|(per|a|pro) (month|monat)",
    "years": "yearly|annual|(per|a|pro) (year|yr|annum|jahr)",
}
_AGE = "(age|life(time)?|time)?(in)?(flight|operating)?(days?|hours|hrs|cycles?|miles|km)?"
_LIVES = Columns((), ("age", "unit"), UNIT | {_AGE: "age"})
_SAME_AS = {"flights": "cycles", "landings": "cycles"}


def rate_in(header: str) -> tuple[str | None, str] | None:
    """The unit and the period of a header such as `km/day`, or None if it is no rate."""
    text = " ".join(header_words(header.replace("/", " per ")))
    for period, pattern in _PERIODS.items():
        if re.search(rf"\b({pattern})\b", text):
            return unit_of(re.sub(rf"\b({pattern})\b", "", text)), period
    return None


class Usage:
    """For the rows of a health table, whose `aircraft` and `kinds` these are."""

    def __init__(
        self, values: dict[str, Any], cells: Cells, aircraft: list[str], kinds: list[str]
    ) -> None:
        self._values, self._cells, self._scenario = values, cells, Kinds.of(values)
        self._rows = list(zip(aircraft, kinds, strict=True))
        self._order = {name: place for place, name in enumerate(sorted(set(aircraft)))}
        self._units: dict[str, set[str]] = {}

    def adopt(self, given: Collection[str], is_mapped: bool) -> str | None:
        """Set `usage` from the column of that role. Returns its use, or None if it had none."""
        cells, header = self._cells, self._cells.headers["usage"]
        unit, period = rate_in(header) or (unit_of(header), "days")
        daily = cells.numbers(["usage"], may_lack=True)[:, 0] / CALENDAR_DAYS[period]
        cells.require(~(daily <= 0), f"{header} should be above 0")
        found: dict[str, dict[str, float]] = {}
        for row, (tail, kind) in enumerate(self._rows):
            rate = float(daily[row])
            if rate > 0 and found.setdefault(kind, {}).setdefault(tail, rate) != rate:
                raise cells.fault(row, f"{header} differs from that in an earlier row of {tail}")
        by_aircraft = {tail: rate for rates in found.values() for tail, rate in rates.items()}
        shared = all(rates.items() <= by_aircraft.items() for rates in found.values())
        found = dict.fromkeys(self._scenario.tables, by_aircraft) if shared and found else found
        open_ = [kind for kind in found if not {"usage", f"parts.{kind}.usage"} & {*given}]
        fitting = [kind for kind in open_ if is_mapped or self._wears_by(kind, unit)]
        if open_ and not fitting:
            raise InputError(
                f"{cells.name}: {header!r} is a rate of use, but nothing shows that the lives are "
                f"in {unit or 'its unit'}; if they are, {per_day_advice(unit or 'units')}, and if "
                "not, leave it with "
                f'start.health = {{ path = ..., columns = {{ ignore = "{header}" }} }}'
            )
        for kind in fitting:
            known = np.array([tail in found[kind] for tail, _ in self._rows])
            cells.require(known, f"{header} is empty, here and in the aircraft's other rows")
            self._scenario.tables[kind]["usage"] = dict(sorted(found[kind].items()))
        of = f" of {', '.join(fitting)}" * self._scenario.are_named
        return f"usage{of} in {unit or 'units'} a {period[:-1]}" if fitting else None

    def can_convert(self, unit: str) -> bool:
        return not np.isnan(self._rates(unit)).any()

    def days(self, role: str, unit: str) -> np.ndarray:
        """NaN for an empty cell."""
        cells, rates = self._cells, self._rates(unit)
        amounts = cells.numbers([role], may_lack=True)[:, 0]
        for row in np.flatnonzero(np.isnan(rates) & ~np.isnan(amounts)):
            kind = self._rows[row][1]
            fix = per_day_advice(unit) + ", or give each aircraft's usage"
            if (other := self._other_units(kind, unit)) is not None:
                fix = f"the lives are in {other}, so give it in those or in days"
            fix = fix if kind == ONLY else fix.replace("lives", f"parts.{kind}.lives", 1)
            raise InputError(f"{cells.name}: {cells.headers[role]!r} is not in days; {fix}")
        days = amounts / rates
        cells.require(~((days < 0) | (days > 36_500)), f"{role} should be from 0 to 36,500 days")
        return days

    def _rates(self, unit: str) -> np.ndarray:
        """How many make a day in each row, or NaN."""
        if unit in CALENDAR_DAYS:
            return np.full(len(self._rows), 1 / CALENDAR_DAYS[unit])
        fits = {kind: self._other_units(kind, unit) is None for kind in self._scenario.tables}
        rates = [self._rate(tail, kind) if fits[kind] else None for tail, kind in self._rows]
        return np.array([each if _is_rate(each) else np.nan for each in rates], float)

    def _rate(self, tail: str, kind: str) -> Any:
        usage = self._scenario.tables[kind].get("usage", self._values.get("usage"))
        if isinstance(usage, dict):
            return usage.get(tail)
        if isinstance(usage, list | tuple):
            return usage[self._order[tail]] if len(usage) == len(self._order) else None
        return usage or self._per_day(kind)

    def _per_day(self, kind: str) -> Any:
        lives = self._scenario.lives(kind)
        if str(lives.get("source")).startswith("cmapss"):
            return 1
        rate = lives.get("per_day", lives.get("cycles_per_day"))
        return rate if _is_rate(rate) and is_stated(rate) else None

    def _wears_by(self, kind: str, unit: str | None) -> bool:
        if unit and self._lives_units(kind):
            return self._other_units(kind, unit) is None
        return self._per_day(kind) is not None

    def _other_units(self, kind: str, unit: str) -> str | None:
        """The unit of a kind's lives, if it is known not to be this one."""
        units = self._lives_units(kind)
        return min(units) if units and _SAME_AS.get(unit, unit) not in units else None

    def _lives_units(self, kind: str) -> set[str]:
        """Those that the source, or the headers of its ages, name."""
        if kind not in self._units:
            lives, units = self._scenario.lives(kind), set()
            if lives.get("source") in ("brakes", "cmapss", "cmapss-lstm"):
                units = {"cycles"}
            elif lives.get("source") == "cooling":
                units = {"days"}
            elif _has_usual_headers(lives):
                with suppress(InputError):  # its own reader will say
                    ages = Profile(lives["path"], _LIVES, {}, "").named("age")
                    named = [each.unit for each in ages]
                    units = set() if None in named else set(map(str, named))
            self._units[kind] = {_SAME_AS.get(unit, unit) for unit in units}
        return self._units[kind]


def _has_usual_headers(lives: dict[str, Any]) -> bool:
    is_table = lives.get("source") != "file" and isinstance(lives.get("path"), str)
    return is_table and not (lives.get("columns") or lives.get("second_path"))


def _is_rate(value: Any) -> bool:
    return type(value) in (int, float) and 1e-100 < value < np.inf
