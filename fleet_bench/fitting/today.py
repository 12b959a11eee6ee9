"""The fleet when its records end: how much each unit is used, and how old each part is."""

from collections import Counter, defaultdict
from collections.abc import Collection
from statistics import median
from typing import Any, NamedTuple

from fleet_env.records.lives import Records
from fleet_env.scenarios.schema import MAX_DAYS

ASSUMED_UNITS, MOST_UNITS, MOST_PLACES = 20, 10_000, 64
_CALENDAR_UNITS = {"days": 1, "weeks": 1 / 7, "months": 12 / 365.25, "years": 1 / 365.25}
_USUAL_USE = {"hours": 8, "minutes": 480, "miles": 150, "km": 250, "cycles": 4, "landings": 4}
_GUESSED_SCALE_DAYS, _SHORTEST_GUESSED_DAYS = 1000, 60
_LEAST_SHARE_OF_USE = 0.05


class Usage(NamedTuple):
    """In the lives' own unit a day."""

    usual: float
    by_unit: dict[str, float]
    source: str  # a comment for the scenario

    def of(self, unit: str) -> float:
        return self.by_unit.get(unit, self.usual)


class Today(NamedTuple):
    health: list[dict[str, Any]]
    units: list[str]
    components: dict[str, int]
    recorded: bool  # the units are those of the records


def usage_of(records: Records, scales: list[float], per_day: float | None) -> Usage:
    unit = records.unit or "the records' own units"
    if per_day is not None:
        return Usage(per_day, {}, f"given: {unit} a day")
    if records.usage and (usual := median(records.usage.values())) > 0:
        # A unit that has stood idle would otherwise never wear again.
        least = _LEAST_SHARE_OF_USE * usual
        rates = {name: _rounded(max(rate, least)) for name, rate in records.usage.items()}
        return Usage(_rounded(usual), rates, f"calibrated: {unit} a day over the last year")
    if unit in _CALENDAR_UNITS:
        return Usage(_CALENDAR_UNITS[unit], {}, f"calibrated: {unit} in a day")
    guess = float(_USUAL_USE.get(unit, 0))
    if not guess or median(scales) / guess < _SHORTEST_GUESSED_DAYS:
        guess = min(max(median(scales) / _GUESSED_SCALE_DAYS, 1e-6), 1e6)
    return Usage(_rounded(guess), {}, f"assumed: {unit} a day; the records do not say")


def fleet_today(records: Records, mean_lives: dict[str, float], usage: Usage) -> Today:
    """Every unit needs a row for each place. One that the records lack gets the median age."""
    ages = _ages_by_place(records, mean_lives, usage)
    units = sorted({unit for known in ages.values() for unit in known})
    places = Counter(part for part, _ in ages)
    if not 0 < len(units) <= MOST_UNITS or max(places.values()) > MOST_PLACES:
        return _assumed_fleet(mean_lives, usage)
    ages |= {(kind, kind): {} for kind in mean_lives.keys() - places.keys()}
    usual = {place: median(known.values() or [0]) for place, known in ages.items()}
    health = [
        _row(unit, *place, known.get(unit, usual[place]), unit in known)
        for unit in units
        for place, known in sorted(ages.items())
    ]
    return Today(health, units, Counter(part for part, _ in ages), recorded=True)


def _ages_by_place(
    records: Records, kinds: Collection[str], usage: Usage
) -> dict[tuple[str, str], dict[str, float]]:
    """In days of each unit's own use. Parts of one kind with no position are numbered."""
    ages: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    repeats: Counter[tuple[str, str, str]] = Counter()
    for unit, part, position, age in records.in_service:
        if part in kinds:
            repeats[unit, part, position] += 1
            number = repeats[unit, part, position]
            place = f"{position or part} {number}" if number > 1 else position or part
            ages[part, place][unit or "unit"] = age / usage.of(unit)
    return ages


def _assumed_fleet(mean_lives: dict[str, float], usage: Usage) -> Today:
    """Ages are spread evenly up to the mean life, for the user to replace with their own."""
    units = [f"unit {number + 1:02}" for number in range(ASSUMED_UNITS)]
    health = [
        _row(unit, kind, kind, life / usage.usual * number / ASSUMED_UNITS, known=False)
        for number, unit in enumerate(units)
        for kind, life in mean_lives.items()
    ]
    return Today(health, units, Counter(mean_lives.keys()), recorded=False)


def _row(unit: str, part: str, place: str, days: float, known: bool) -> dict[str, Any]:
    age, note = round(min(days, MAX_DAYS)), "" if known else "assumed: not in the records"
    return {"aircraft": unit, "part": part, "component": place, "age": age, "note": note}


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
