"""Tables in which each row is a life, or a count of equal lives."""

import numpy as np

from fleet_env.records.clocks import clock_role
from fleet_env.records.endings import read_endings, unclear
from fleet_env.records.lives import Fitted, Lives, Records, in_words
from fleet_env.records.spans import between_fitting_and_removal, by_removal
from fleet_env.records.status_words import SOUND, Ending
from fleet_env.records.table import RecordTable

MAX_COUNT = 10**9


def read_life_rows(table: RecordTable, otherwise: Ending | None = None) -> Records:
    """`otherwise` is how each life ended if no column says."""
    records, endings = Records({}, None), read_endings(table)
    if endings is not None:
        endings = _as_ends_of_lives(table, endings)
    elif otherwise in SOUND:
        endings = np.full(len(table), otherwise)
        table.notes.append("by the file's name, none of these parts had failed")
    elif "removed" in table and clock_role(table):
        endings = by_removal(table, ~table.use("removed", "status").blank)
    if "failures" in table and not clock_role(table) and "lower" not in table:
        return Records({table.stem: _side_by_side(table)}, table.roles["failures"].unit)
    if "lower" in table:
        lower, upper = _between_ages(table, records, endings)
    else:
        if role := clock_role(table):
            records.unit = table.roles[role].unit
            ages = table.ages(role, f"life in {in_words(records.unit)}")
        else:
            ages, endings = between_fitting_and_removal(table, records, endings)
        lower, upper = _at_ages(table, ages, endings)
    entry = np.zeros(len(table))
    if "entry" in table:
        entry = np.nan_to_num(table.ages("entry", "age when records began", may_lack=True))
        lower = np.where((lower == 0) & (upper > 0) & np.isfinite(upper), entry, lower)
        sound = (entry <= lower) & (entry < upper) | (upper == 0)
        table.cells.require(sound, "the life should end after its entry")
    parts: dict[str, tuple[int, str]] = {}
    codes = table.names("part", parts).clip(0)
    names = [name for _, name in parts.values()] or [table.stem]
    lives = Lives(lower, upper, entry, _counts(table))
    if records.as_of:  # a part that was fitted on the last day, or after it, has no life yet
        lives.counts[(lower == 0) & ~lives.failed] = 0
    if "failures" in table:
        lives, codes = _with_survivors(table, lives), np.tile(codes, 2)
    elif "unit" in table and "count" not in table:
        records.in_service = _in_service(table, lives, endings, [names[each] for each in codes])
    at_zero = (lives.upper == 0) & (lives.counts > 0)
    table.cells.require(~at_zero[: len(table)], "a life that ended in failure should be above 0")
    records.parts = lives.by_part(codes, names, table.cells.name)
    return records


def _as_ends_of_lives(table: RecordTable, endings: np.ndarray) -> np.ndarray:
    column = table.roles.get("status") or table.roles["reason"]
    vague = np.isin(endings, (Ending.REPLACED, Ending.REPAIRED))
    if vague.any() and not np.isin(endings, (Ending.FAILED, Ending.PLANNED)).any():
        table.warn("no row says that a part failed, so each replacement is taken as a failure")
        endings = np.where(vague, Ending.FAILED, endings)
    for row in np.flatnonzero(np.isin(endings, (Ending.REPLACED, Ending.REPAIRED)))[:1]:
        raise unclear(table, column, row)
    return np.where(endings == Ending.FITTED, Ending.RUNNING, endings)


def _at_ages(
    table: RecordTable, ages: np.ndarray, endings: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    clock = table.roles.get("life")
    at_inspection = clock and clock.says("^(?!.*(since|last|fail|between)).*inspect")
    if "inspected" in table or (at_inspection and (endings is not None or "failures" in table)):
        table.notes.append("each failure is taken to have come by its inspection")
        if endings is None or "inspected" in table:
            return np.zeros(len(ages)), ages
        endings = np.where(endings == Ending.FAILED, Ending.LEFT, endings)
    if endings is None:
        if "failures" not in table:
            _take_all_as_failed(table, ages)
        return ages, ages
    table.cells.require(endings != Ending.INTERVAL, "an interval needs columns lower and upper")
    return np.where(endings == Ending.LEFT, 0, ages), np.where(
        np.isin(endings, SOUND), np.inf, ages
    )


def _take_all_as_failed(table: RecordTable, ages: np.ndarray) -> None:
    doubt = "no column says how each life ended, so all are taken as failed"
    if (longest := int((ages == ages.max()).sum())) > max(2, len(ages) / 10):
        doubt += f", even the {longest:,} that all end at {ages.max():g}, as if a test had stopped"
    table.warn(doubt)


def _between_ages(
    table: RecordTable, records: Records, endings: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    units = {table.roles[role].unit for role in ("lower", "upper")} - {None}
    if len(units) > 1:
        raise table.refusal("lower and upper should be in the same unit")
    records.unit = units.pop() if units else None
    lower = table.ages("lower", f"last age seen sound, in {in_words(records.unit)}", may_lack=True)
    upper = table.ages("upper", "first age seen failed", may_lack=True)
    table.cells.require(~(np.isnan(lower) & np.isnan(upper)), "it needs a lower or an upper age")
    if endings is None:
        endings = np.where(np.isnan(upper), Ending.RUNNING, Ending.INTERVAL)
    sound, left = np.isin(endings, SOUND), endings == Ending.LEFT
    table.cells.require(sound | ~(lower > upper), "lower should not be above upper")
    table.cells.require(
        ~(sound & (lower > 0) & (upper > lower)),
        "a part that had not failed should have one age, and not two",
    )
    table.cells.require(~(np.isnan(upper) & (endings == Ending.INTERVAL)), "upper is empty")
    latest = np.fmax(lower, upper)
    exact = (endings == Ending.FAILED) & np.isnan(upper)
    lower = np.select([sound | exact, left & ~(lower < upper)], [latest, 0], np.nan_to_num(lower))
    return lower, np.where(sound, np.inf, latest)


def _side_by_side(table: RecordTable) -> Lives:
    """One column of the ages at which parts failed, beside one of the ages of the others."""
    if "survivors" not in table or "part" in table:
        raise table.refusal(f"it needs a column of ages; give {table.options.to_map('life')}")
    failures, survivors = (
        table.ages(role, f"ages of {role}", may_lack=True) for role in ("failures", "survivors")
    )
    table.cells.require(failures != 0, "a life that ended in failure should be above 0")
    ages = np.r_[failures, survivors]
    return Lives.ending(ages, np.arange(len(ages)) < len(table)).select(~np.isnan(ages))


def _counts(table: RecordTable, role: str = "count") -> np.ndarray:
    if role not in table:
        return np.ones(len(table))
    column = table.use(role, "count" if role == "count" else f"count of {role}")
    counts = np.nan_to_num(column.numbers(may_lack=role != "count"))
    whole = (counts >= 0) & (counts <= MAX_COUNT) & (counts % 1 == 0)
    table.cells.require(whole, f"{column.header} should be a whole number from 0 to {MAX_COUNT:,}")
    return counts


def _with_survivors(table: RecordTable, lives: Lives) -> Lives:
    """Each row counts both the parts that failed and those that did not."""
    failures, ages = _counts(table, "failures"), np.where(lives.failed, lives.upper, lives.lower)
    survivors = _counts(table, "survivors") * ("survivors" in table)
    if "inspected" in table:
        survivors = _counts(table, "inspected") - failures
        table.cells.require(survivors >= 0, "more parts failed than were inspected")
    # Where each row's parts are the last row's survivors, one group is being followed.
    at_risk, went_on = (failures + survivors)[1:], survivors[:-1] * (np.diff(ages) > 0)
    if len(ages) > 2 and (at_risk == went_on).all() and went_on.all() and failures[1:].any():
        table.notes.append("the rows follow one group, whose survivors count once")
        survivors = np.r_[np.zeros(len(went_on)), survivors[-1]]
        lives = lives._replace(lower=np.maximum(lives.lower, np.r_[0, ages[:-1]]))
    sound = Lives(ages, np.full(len(ages), np.inf), lives.entry, survivors)
    return lives._replace(counts=failures).joined(sound)


def _in_service(
    table: RecordTable, lives: Lives, endings: np.ndarray | None, parts: list[str]
) -> list[Fitted]:
    units: dict[str, tuple[int, str]] = {}
    places: dict[str, tuple[int, str]] = {}
    unit, place = table.names("unit", units), table.names("position", places, may_lack=True)
    unit_names = [name for _, name in units.values()]
    place_names = [*(name for _, name in places.values()), ""]
    running = np.isin(endings if endings is not None else [], (Ending.RUNNING, Ending.INSPECTED))
    return [
        Fitted(unit_names[unit[row]], parts[row], place_names[place[row]], float(lives.lower[row]))
        for row in np.flatnonzero(running)
    ]
