"""Which column of a health table has which role."""

import datetime as dt
import re

from fleet_env.files.tables import heuristics
from fleet_env.files.tables.column import DATES, NUMBERS, TEXT, Column
from fleet_env.files.tables.columns import Columns
from fleet_env.files.tables.positions import are_places, different_parts
from fleet_env.files.tables.profile import Profile
from fleet_env.files.tables.reports import warn
from fleet_env.files.tables.statuses import FAILED, RUNNING
from fleet_env.files.tables.units import unit_of
from fleet_env.files.tables.vocabulary import (
    AGE_SO_FAR,
    AGE_UNIT,
    AIRCRAFT,
    ANY_FORECAST,
    ANY_UNIT,
    FORECAST_HEADERS,
    FORECASTS,
)
from fleet_env.scenarios.own_tables.kinds import PART, Kinds
from fleet_env.scenarios.own_tables.source import HealthSource
from fleet_env.scenarios.own_tables.usage import rate_in

CONDITIONS = (FAILED, RUNNING)
HEALTH = Columns(
    ("aircraft",),
    ("part", "component", "age", "installed", "failed_on", "status", "booked", "usage", *FORECASTS),
    AIRCRAFT
    | FORECAST_HEADERS
    | PART
    | {
        "position|pos|side|component(name|id|no)|komponente|einbauort": "component",
        f"(part|component)?(age|days)({AGE_UNIT}|inservice)?|[tc]s[ino]|{AGE_SO_FAR}": "age",
        "(date)?(of)?(install(ed|ation)?|fitted|last(replaced|changed))(on|date)?": "installed",
        "(date)?fail(ed|ure)(since|date)?": "failed_on",
        "(part|component|health|current)?(status|state|condition)|zustand|estado|statut": "status",
        "(date)?(book(ed|ing)|(planned|scheduled)(replacement|change|removal))(on|for|date|slot)?"
        "|replacement(booked|planned|scheduled)(on|for|date)?": "booked",
        "utili[sz]ation": "usage",
    },
    fallbacks={
        "aircraft": ANY_UNIT,
        "installed": "inservice(since|date)|last(change|replacement)(date)?|einbau(datum)?",
        "booked": "(scheduled|planned)(for|date)|appointment(date)?",
        "rul": ANY_FORECAST,
    },
)
_BOOKING = r"book|schedul|plann|appoint|termin|\bslot|next (change|replacement|visit)"
_READINGS = r"odo|meter|temp|pressure|vibration|volt|current|speed|latitude|longitude|total"


def profile_health(source: HealthSource, kinds: Kinds, today: dt.date) -> Profile:
    profile = source.profile(HEALTH, CONDITIONS)
    profile.choose("aircraft")
    _choose_part(profile, source, kinds)
    rates = [
        each for each in profile.free if rate_in(each.header) and not each.says(heuristics.HARMLESS)
    ]
    profile.choose("usage", rates or None)
    # `failed` may hold dates, or yes and no.
    flags = [each for each in profile.named("failed_on") if each.is_flag or each.kind == TEXT]
    profile.choose("failed_on", [each for each in profile.named("failed_on") if each not in flags])
    profile.choose("status", profile.named("status") or flags or filter(_is_status, profile.free))
    for role in ("installed", "booked"):
        profile.choose(role)
    for role in ("age", *FORECASTS):
        in_days = [each for each in profile.named(role) if each.unit in (None, "days")]
        profile.choose(role, in_days or None)
    if not profile.roles.keys() & {"age", "installed"}:
        profile.choose("age", [each for each in profile.free if re.fullmatch(AGE_UNIT, each.plain)])
    for column in profile.free:
        if column.words and (doubt := _doubt(column, profile, today, unit_of(source.unit))):
            raise profile.refusal(column, *doubt)
        _warn_of(column, profile, today)
    return profile


def _warn_of(column: Column, profile: Profile, today: dt.date) -> None:
    """Of what a column that is left seems to say."""
    failures = [each for each in column.words if re.search(heuristics.FAILURE, each.lower())]
    if failures and column.kind == TEXT:
        warn(f"{profile.name}: {column.header!r} is not read, but says {failures[0][:60]!r}")
    dated = column.kind == DATES and column.says(r"^(as of|as at|stand|snapshot|report|date$)")
    if dated and not heuristics.has_date_from(column, today):
        warn(f"{profile.name}: {column.header!r} is earlier, but ages and forecasts are of {today}")


def _choose_part(profile: Profile, source: HealthSource, kinds: Kinds) -> None:
    """Their values tell a kind from a place, since `part` and `component` are used for either."""
    named = [*profile.named("part"), *profile.named("component")]
    if kinds.are_named or len(named) > 1:
        others = [
            each for each in profile.free if each not in named and not each.says(heuristics.NOTES)
        ]
        naming = [each for each in named + others if kinds.are_in(each, source)]
        if not naming and len(named) > 1:
            naming = profile.named("part") or [each for each in named if each.says("component")]
        profile.choose("part", naming[:1])
    profile.choose(
        "component", profile.named("component") or [e for e in named if e in profile.free]
    )
    if not profile.roles.keys() & {"part", "component"}:
        profile.choose("component", [e for e in profile.free if e.words and are_places(e.words)])


def _is_status(column: Column) -> bool:
    known = all(heuristics.condition_of(word, column.header) for word in column.words[:100])
    telling = column.is_flag or heuristics.shows_failure(column)
    return known and telling and not column.says(r"last|previous|prior|histor|reason|\bwas\b")


def _doubt(
    column: Column, profile: Profile, today: dt.date, unit: str | None
) -> tuple[str, str] | None:
    """What a column with no role may be, and that role."""
    if heuristics.shows_failure(column):
        return "says that a part has failed", "status"
    if heuristics.is_harmless(column) and not column.says(f"{heuristics.FORECAST}|{_BOOKING}"):
        return None
    if column.says(r"warrant|insur|\bby$"):
        return None
    if column.says(_BOOKING):
        return "looks like a booking", "booked"
    if column.says(heuristics.FORECAST) and not _repeats_forecast(column, profile):
        return "looks like a forecast", "rul"
    if heuristics.has_date_from(column, today + dt.timedelta(1)):
        return "holds dates to come, which may be bookings or forecasts", "booked"
    if column.says(f"{heuristics.FAILURE}|^(date )?removed") and column.kind == DATES:
        return "looks like the dates of failures or removals", "failed_on"
    if column.says(r"\b(units?|uom|einheit)$") and column.kind == TEXT:
        if others := {unit_of(word) for word in column.words[:100]} - {None, unit}:
            return f"names a unit, {min(map(str, others))}, which start.health.unit sets", ""
        return None
    all_well = all(heuristics.condition_of(word, column.header) == RUNNING for word in column.words)
    named_so = column.says(f"{heuristics.STATUS}|{heuristics.FAILURE}")
    named_so |= column.kind != NUMBERS and column.says(r"health|alert|alarm|flag|warning|urgen")
    if (named_so or heuristics.is_unexplained_flag(column)) and not all_well:
        return "looks like a status", "status"
    if column.says(heuristics.COUNT) and column.kind == NUMBERS:
        return ("counts parts, but each needs a row", "") if any(column.as_numbers != 1) else None
    if column.says(r"\blimit"):
        return "looks like a life limit, which the key life_limit sets", ""
    if column.kind == TEXT and "part" not in profile.roles and _names_kinds(column, profile):
        return "looks like a kind of part", "part"
    return _unexplained_numbers(column, profile)


def _names_kinds(column: Column, profile: Profile) -> bool:
    """By its header, or as each place has the same word on every aircraft."""
    places = profile.roles.get("component")
    if not 1 < len(different_parts(column.words)) <= len(column.cells) / 2:
        return False
    return column.says(heuristics.KIND) or bool(places and column.follows(places))


def _repeats_forecast(column: Column, profile: Profile) -> bool:
    return "rul" in profile.roles and column.follows(profile.roles["rul"])


def _unexplained_numbers(column: Column, profile: Profile) -> tuple[str, str] | None:
    """Without a forecast, numbers that differ from part to part could be one."""
    if "rul" in {*profile.roles, *profile.mapping} or not (
        column.kind == NUMBERS and column.varies
    ):
        return None
    if column.says(f"{_READINGS}|number") or re.fullmatch(AGE_UNIT, column.plain):
        return None
    explained = [profile.roles[role] for role in ("age", "installed") if role in profile.roles]
    if column in profile.named("age") or not explained:
        return None
    tails = profile.roles.get("aircraft")
    if tails and len(tails.words) < len(tails.cells) and column.follows(tails):
        return None
    return "holds a number for each part, which may be its forecast", "rul"
