"""Which column has which role, in a table that follows units as they age."""

import re

import numpy as np

from fleet_env.files.tables import heuristics
from fleet_env.files.tables.column import NUMBERS, TEXT, Column
from fleet_env.files.tables.columns import Columns
from fleet_env.files.tables.positions import are_places
from fleet_env.files.tables.profile import Profile
from fleet_env.files.tables.statuses import FAILED, RUNNING, meaning_of
from fleet_env.files.tables.vocabulary import AGE_SO_FAR, AGE_UNIT, ANY_UNIT, UNIT
from fleet_env.scenarios.lives import TableLives

ALIASES = UNIT | {
    "days?|cycles?|time|hours|mileage|km|miles|(operating|flight|running)(hours|cycles)"
    "|age(in)?(days|hours|cycles|km|miles)": "age"
}
FALLBACKS = {
    "unit": f"{ANY_UNIT}|sn|(part|component)(id|serial(no|number)?)",
    "age": f"{AGE_UNIT}|{AGE_SO_FAR}",
}
SENSORS = "sensors"  # the key of `lives.columns` for headers that are sensors, whatever they hold
_SETTING = 'lives.columns = {{ {role} = "{header}" }}'
_ENDING = (
    r"^(is |has |unit |still )?(status|state|event|outcome|fail(ed|ure)|broken|censor(ed|ing)?"
    r"|suspen(ded|sion)|running|alive|in service|ausgefallen|ausfall)( flag| status)?$"
)
_GOES_ON = "running|in service|censor|suspen|surviv|not failed|still"
_KIND = r"^((part|component|comp|item|module|lru|bauteil)( type| kind| name)?|kind( of part)?)$"


def profile_units(lives: TableLives, table: Columns) -> Profile:
    """Any column that says which units are running, or what part each is, has its role."""
    mapping = {role: header for role, header in lives.columns.items() if role != SENSORS}
    profile = Profile(lives.path, table, mapping, _SETTING)
    for role in (*table.required, *table.optional):
        if role not in ("status", "part"):
            profile.choose(role)
    free = [each for each in profile.free if each.words and not is_kept(each.header, lives)]
    profile.choose("status", [each for each in free if each.says(_ENDING)] or filter(_ends, free))
    kinds = [each for each in free if each.says(_KIND) and not are_places(each.words)]
    wanted = (lives.part or "").casefold()
    naming = [each for each in free if wanted in map(str.casefold, each.words)] if wanted else []
    profile.choose("part", [each for each in kinds if each in naming] or kinds or naming[:1])
    if profile.roles.keys() >= {"unit", "age"}:
        units = _Units(profile.roles["unit"], profile.roles["age"])
        for column in free if units.are_sound else ():
            if column in profile.free and (doubt := _doubt(column, profile, units)):
                raise profile.refusal(column, *doubt)
    profile.mapping = {"status": "", "part": ""} | profile.mapping  # a sensor may be called "parts"
    return profile


def is_kept(header: str, lives: TableLives) -> bool:
    return heuristics.plain(header) in filter(
        None, map(heuristics.plain, lives.columns.get(SENSORS, "").split(","))
    )


def ending_of(word: str, header: str) -> str | None:
    meaning = meaning_of(word, header) or heuristics.condition_of(word, header)
    return meaning if meaning in (FAILED, RUNNING) else None


class _Units:
    """The rows in order of unit and age, before either has been checked."""

    def __init__(self, unit: Column, age: Column) -> None:
        numbers = np.unique([each.casefold() for each in unit.cells], return_inverse=True)[1]
        self.order = np.lexsort((age.as_numbers, numbers))
        self.ages, self.numbers = age.as_numbers[self.order], numbers[self.order]
        self.goes_on = np.diff(self.numbers) == 0
        self.last = np.r_[~self.goes_on, True]
        self.are_sound = bool((np.abs(self.ages) < 1e20).all() and self.goes_on.any())

    def codes(self, column: Column) -> np.ndarray:
        return column.codes[self.order]

    def changes(self, column: Column) -> np.ndarray:
        """Whether each row differs from the one before it, of the same unit."""
        return np.r_[False, (np.diff(self.codes(column)) != 0) & self.goes_on]


def _ends(column: Column) -> bool:
    if column.is_flag:
        return column.says(r"censor|suspen|running|surviv")
    known = all(len(word) > 1 and ending_of(word, "") for word in column.words[:100])
    return known and (column.varies or column.says(heuristics.STATUS) or "" in column.cells)


def _doubt(column: Column, profile: Profile, units: _Units) -> tuple[str, str] | None:
    has = profile.roles.keys() | profile.mapping.keys()
    if "status" not in has and _may_be_status(column, units):
        return "may say which units are still running", "status"
    if "status" not in has and column.kind == NUMBERS and _stops_short(column, units):
        return (
            "counts down to a failure that some units' rows do not reach; add a column `failed` "
            "that says no for those"
        ), ""
    if column.says(r"^(qty|quantity|count|n|units|anzahl)$") and not units.changes(column).any():
        return (
            ("counts units, but each needs its own rows", "")
            if any(column.as_numbers != 1)
            else None
        )
    if "part" not in has and column.kind == TEXT and _splits_lives(column, units):
        return "sorts the units into groups whose lives differ, as kinds of part do", "part"
    bound = r"\b(lower|upper|low|high|quantile|percentile|[pq] \d+)\b"
    if "rul" in has and not has & {"rul_low", "rul_high"} and column.says(bound):
        return ("looks like an end of an interval", "rul_low") if column.kind == NUMBERS else None
    return None


def _may_be_status(column: Column, units: _Units) -> bool:
    """It sets some units apart at their last rows, and does not switch to and fro as sensors do."""
    if column.kind == TEXT and not column.is_flag:
        ends = {column.cells[row] for row in units.order[units.last]}
        if column.says(heuristics.NOTES):  # where "ok" and "failed" may be about anything
            return any(re.search(_GOES_ON, word, re.IGNORECASE) for word in ends)
        meanings = {ending_of(word, "") if len(word) > 1 else None for word in ends}
        letters = {word.lower() for word in ends} in ({"f", "s"}, {"f", "c"}, {"f", "r"})
        return letters or RUNNING in meanings or meanings == {FAILED, None}
    if not column.is_flag or (
        column.says(heuristics.HARMLESS) and not column.says(heuristics.FAILURE)
    ):
        return False
    once = np.bincount(units.numbers, units.changes(column)).max() <= 1
    return bool(once and np.ptp(units.codes(column)[units.last]))


def _stops_short(column: Column, units: _Units) -> bool:
    left = column.as_numbers[units.order]
    if np.nanmax(np.abs(left), initial=0) > 1e20:
        return False
    steps, falls = np.diff(units.ages), -np.diff(left)
    # Rows at the largest value may be capped, so they do not count.
    counted = units.goes_on & (left[:-1] < np.nanmax(left, initial=0)) & ~np.isnan(falls)
    if counted.sum() < 4 or not np.allclose(falls[counted], steps[counted], rtol=1e-6):
        return False
    ends, firsts = left[units.last], np.r_[True, ~units.goes_on]
    if np.ptp((left + units.ages)[firsts]) == 0:  # it counts down to a limit that all share
        return False
    return bool(np.isnan(ends).any() or np.ptp(ends) > steps[units.goes_on].max())


def _splits_lives(column: Column, units: _Units) -> bool:
    codes, lives = units.codes(column)[units.last], np.log1p(units.ages[units.last].clip(0))
    groups = [lives[codes == code] for code in np.unique(codes)[:100]]
    if not 2 <= len(groups) <= len(lives) / 2 or units.changes(column).any():
        return False
    if np.ptp([group.mean() for group in groups]) < np.log(1.5):
        return False
    from scipy.stats import f_oneway  # slow to import

    return not any(map(np.ptp, groups)) or bool(f_oneway(*groups).pvalue < 1e-3)
