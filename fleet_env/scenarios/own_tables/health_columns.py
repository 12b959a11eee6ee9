"""Which column of a health table has which role."""

import datetime as dt
import re

from fleet_env.files.tables.columns import Columns
from fleet_env.files.tables.reports import warn
from fleet_env.files.tables.statuses import FAILED, RUNNING
from fleet_env.files.tables.units import unit_of
from fleet_env.files.tables.vocabulary import AIRCRAFT, FORECAST
from fleet_env.scenarios.own_tables import clues
from fleet_env.scenarios.own_tables.kinds import PART, Kinds, different_parts
from fleet_env.scenarios.own_tables.source import HealthSource
from fleet_env.scenarios.own_tables.survey import Column, Survey
from fleet_env.scenarios.own_tables.usage import rate_in

CONDITIONS = (FAILED, RUNNING)
FORECASTS = ("rul", "rul_low", "rul_high")
_UNIT = "(in)?(flight|operating|running|engine)?(days?|weeks|months|years|h|hrs|hours|fh|fc|cycles"
_UNIT += "|landings|flights|starts|km|miles|mileage)"
_GUESS = "(predicted|forecast(ed)?|est(imated)?|expected)?"
_LEFT = (
    f"{_GUESS}((rul|ttf|rem(aining)?(useful)?(life(time)?)?|residuallife|restlebensdauer"
    f"|restlaufzeit)({_UNIT})?|({_UNIT}|(useful)?life|time)(of)?(life)?"
    f"(left|rem(aining)?|togo|(to|until|till|before)fail(ure)?)({_UNIT})?)"
)
FORECAST_HEADERS = FORECAST | {
    f"{_LEFT}|(predicted|forecast|expected)(fail(ure)?|endoflife)(on|date)?": "rul",
    f"({_LEFT})(low(er)?|min|[pq]0?5)({_UNIT})?": "rul_low",
    f"({_LEFT})(high|upper|max|[pq]95)({_UNIT})?": "rul_high",
}
HEALTH = Columns(
    ("aircraft",),
    ("part", "component", "age", "installed", "failed_on", "status", "booked", "usage", *FORECASTS),
    AIRCRAFT
    | FORECAST_HEADERS
    | PART
    | {
        "position|pos|side|component(name|id|no)|komponente|einbauort": "component",
        f"(part|component)?(age|days)({_UNIT}|inservice)?|[tc]s[ino]"
        f"|({_UNIT}|time)(run|used|inservice|onwing|since(new|install(ed|ation)?|fitted))": "age",
        "(date)?(of)?(install(ed|ation)?|fitted|last(replaced|changed))(on|date)?": "installed",
        "(date)?fail(ed|ure)(since|date)?": "failed_on",
        "(part|component|health|current)?(status|state|condition)|zustand|estado|statut": "status",
        "(date)?(book(ed|ing)|(planned|scheduled)(replacement|change|removal))(on|for|date|slot)?"
        "|replacement(booked|planned|scheduled)(on|for|date)?": "booked",
        "utili[sz]ation": "usage",
    },
)
_BOOKING = r"book|schedul|plann|appoint|termin|\bslot|next (change|replacement|visit)"
_READINGS = r"odo|meter|temp|pressure|vibration|volt|current|speed|latitude|longitude|total"


def survey_health(source: HealthSource, kinds: Kinds, today: dt.date) -> Survey:
    survey = source.survey(HEALTH, CONDITIONS)
    survey.choose("aircraft")
    _choose_part(survey, source, kinds)
    rates = [each for each in survey.free if rate_in(each.header) and not each.says(clues.HARMLESS)]
    survey.choose("usage", rates or None)
    # `failed` may hold dates, or yes and no.
    flags = [each for each in survey.named("failed_on") if each.is_flag or each.is_text]
    survey.choose("failed_on", [each for each in survey.named("failed_on") if each not in flags])
    survey.choose("status", survey.named("status") or flags or filter(_is_status, survey.free))
    for role in ("installed", "booked"):
        survey.choose(role)
    for role in ("age", *FORECASTS):
        in_days = [each for each in survey.named(role) if unit_of(each.header) in (None, "days")]
        survey.choose(role, in_days or None)
    if not survey.roles.keys() & {"age", "installed"}:
        survey.choose("age", [each for each in survey.free if re.fullmatch(_UNIT, _plain(each))])
    for column in survey.free:
        if column.words and (doubt := _doubt(column, survey, today, unit_of(source.unit))):
            raise survey.doubt(column, *doubt)
        _warn_of(column, survey, today)
    return survey


def _warn_of(column: Column, survey: Survey, today: dt.date) -> None:
    """Of what a column that is left seems to say."""
    failures = [each for each in column.words if re.search(clues.FAILURE, each.lower())]
    if failures and column.is_text:
        warn(f"{survey.name}: {column.header!r} is not read, but says {failures[0][:60]!r}")
    dated = column.is_dates and column.says(r"^(as of|as at|stand|snapshot|report|date$)")
    if dated and not clues.has_date_from(column, today):
        warn(f"{survey.name}: {column.header!r} is earlier, but ages and forecasts are of {today}")


def _choose_part(survey: Survey, source: HealthSource, kinds: Kinds) -> None:
    """Their values tell a kind from a place, since `part` and `component` are used for either."""
    named = [*survey.named("part"), *survey.named("component")]
    if kinds.are_named or len(named) > 1:
        others = [each for each in survey.free if each not in named and not each.says(clues.NOTES)]
        naming = [each for each in named + others if kinds.are_in(each, source)]
        if not naming and len(named) > 1:
            naming = survey.named("part") or [each for each in named if each.says("component")]
        survey.choose("part", naming[:1])
    survey.choose("component", survey.named("component") or [e for e in named if e in survey.free])


def _is_status(column: Column) -> bool:
    known = all(clues.condition_of(word, column.header) for word in column.words[:100])
    telling = column.is_flag or clues.shows_failure(column)
    return known and telling and not column.says(r"last|previous|prior|histor|reason|\bwas\b")


def _doubt(
    column: Column, survey: Survey, today: dt.date, unit: str | None
) -> tuple[str, str] | None:
    """What a column with no role may be, and that role."""
    if clues.shows_failure(column):
        return "says that a part has failed", "status"
    if clues.is_harmless(column) and not column.says(f"{clues.FORECAST}|{_BOOKING}"):
        return None
    if column.says(r"warrant|insur|\bby$"):
        return None
    if column.says(_BOOKING):
        return "looks like a booking", "booked"
    if column.says(clues.FORECAST) and not _repeats_forecast(column, survey):
        return "looks like a forecast", "rul"
    if clues.has_date_from(column, today + dt.timedelta(1)):
        return "holds dates to come, which may be bookings or forecasts", "booked"
    if column.says(f"{clues.FAILURE}|^(date )?removed") and column.is_dates:
        return "looks like the dates of failures or removals", "failed_on"
    if column.says(r"\b(units?|uom|einheit)$") and column.is_text:
        if others := {unit_of(word) for word in column.words[:100]} - {None, unit}:
            return f"names a unit, {min(map(str, others))}, which start.health.unit sets", ""
        return None
    all_well = all(clues.condition_of(word, column.header) == RUNNING for word in column.words)
    named_so = column.says(f"{clues.STATUS}|{clues.FAILURE}")
    named_so |= not column.is_numbers and column.says(r"health|alert|alarm|flag|warning|urgen")
    if (named_so or clues.is_unexplained_flag(column)) and not all_well:
        return "looks like a status", "status"
    if column.says(clues.COUNT) and column.is_numbers:
        return ("counts parts, but each needs a row", "") if any(column.numbers != 1) else None
    if column.says(r"\blimit"):
        return "looks like a life limit, which the key life_limit sets", ""
    if column.is_text and "part" not in survey.roles and _names_kinds(column, survey):
        return "looks like a kind of part", "part"
    return _unexplained_numbers(column, survey)


def _names_kinds(column: Column, survey: Survey) -> bool:
    """By its header, or as each place has the same word on every aircraft."""
    places = survey.roles.get("component")
    if not 1 < len(different_parts(column.words)) <= len(column.cells) / 2:
        return False
    return column.says(clues.KIND) or bool(places and column.follows(places))


def _repeats_forecast(column: Column, survey: Survey) -> bool:
    return "rul" in survey.roles and column.follows(survey.roles["rul"])


def _unexplained_numbers(column: Column, survey: Survey) -> tuple[str, str] | None:
    """Without a forecast, numbers that differ from part to part could be one."""
    if "rul" in {*survey.roles, *survey.mapping} or not (column.is_numbers and column.varies):
        return None
    if column.says(f"{_READINGS}|number") or re.fullmatch(_UNIT, _plain(column)):
        return None
    explained = [survey.roles[role] for role in ("age", "installed") if role in survey.roles]
    if column in survey.named("age") or not explained:
        return None
    tails = survey.roles.get("aircraft")
    if tails and len(tails.words) < len(tails.cells) and column.follows(tails):
        return None
    return "holds a number for each part, which may be its forecast", "rul"


def _plain(column: Column) -> str:
    return clues.plain(column.header)
