"""Give each column its role: by the user's word, then by its header, then by its values."""

import re
from collections import defaultdict

import numpy as np

from fleet_env.files.tables.column import DATES, EMPTY, NUMBERS, TEXT, Column, could_be_index
from fleet_env.files.tables.columns import IGNORE, mapped_role
from fleet_env.files.tables.dates import UNIX_TIME
from fleet_env.files.tables.positions import are_places
from fleet_env.files.tables.vocabulary import VEHICLE
from fleet_env.records.headers import FAILURE, GROUP, INSTALLED, MODE, ROLES, UNRELATED, role_of
from fleet_env.records.inference import infer_roles
from fleet_env.records.notation import join_date, read_notation
from fleet_env.records.table import RecordTable

_MOST_NAMED = 4
# Headers, and the values that show them to be only a year, a time of day or a job's state.
_UNRELATED = (
    ("(build|model)?year(built|ofmanufacture)?", r"(19|20)\d\d"),
    ("(start|end|event)?(time|hour)(ofday)?", r"(?i)([01]?\d|2[0-3]):\d\d(:\d\d)?( ?[ap]m)?"),
    ("(job|order|wo)?(status|state)", "(?i)closed|completed?|done|finished"),
)
# Where several headers suggest one role, the first of these patterns that any matches decides.
_PREFERRED = {
    "life": ("life(time)?(days)?", "(fu)?time|duration|days|t[tb]f|.*tofail.*", "age", "..+"),
    "unit": (VEHICLE, "(?!id$).*"),
    "part": ("part(type|kind|name)?|.*(type|kind)", "comp(onent)?(name)?", ".*(name|desc.*)"),
    "status": ("failed|status", "event(type)?|action", "censored"),
    "reason": (MODE, ".*reason.*"),
    "date": ("(event)?date(time)?", ".*(open|report|raised|occur).*"),
    "installed": (f".*({INSTALLED}).*",),
}


def assign_roles(table: RecordTable) -> None:
    mapping = table.options.columns
    suggested: dict[str | None, list[Column]] = defaultdict(list)
    dated = any(each.kind == DATES for each in table.columns)
    for column in join_date(table):
        if role := mapped_role(column.header, mapping):
            if role != IGNORE:
                table.give(role, column)
        elif column.kind != EMPTY or role_of(column.header, DATES) == "removed":
            role = table.unused[column] = _suggested_role(column, len(table), dated)
            suggested[role].append(column)
    _set_old_row_names_aside(table, suggested)
    _settle_counts(table, suggested)
    _settle_starts_and_stops(table, suggested)
    _settle_pairs(table, suggested)
    for role in ROLES:
        if role not in mapping and role not in table and suggested[role]:
            _choose(table, role, suggested[role])
    infer_roles(table)
    read_notation(table)


def _suggested_role(column: Column, rows: int, dated: bool) -> str | None:
    role = role_of(column.header, column.kind)
    if role == "part" and len(column.values) > max(rows / 2, min(rows - 1, 20), 1):
        return "serial"  # it names each part, and not its kind
    if (role is None or column.plain in ("number", "num")) and column.numbers_rows:
        return UNRELATED
    for header, cell in _UNRELATED if column.sample else ():
        asked = re.fullmatch(header, column.plain) and (dated or "year" in column.plain)
        if asked and all(re.fullmatch(cell, each) for each in column.sample):
            return UNRELATED
    if column.says("time|epoch") and column.sample and all(map(UNIX_TIME.fullmatch, column.sample)):
        return "date"
    if role == GROUP and column.kind == TEXT and column.varies and are_places(column.sample):
        return "position"
    if role is None and column.kind == TEXT and any(map(_has_amount, column.sample)):
        # Numbers with a unit in each cell, or with many faults, are refused with their line.
        meant = role_of(column.header, NUMBERS)
        return meant if meant in ("life", "meter", "entry", "count", "lower", "upper") else None
    return role


def _has_amount(cell: str) -> bool:
    return cell.lstrip("<>= ")[:1].isdigit()


def _set_old_row_names_aside(table: RecordTable, suggested: dict[str | None, list[Column]]) -> None:
    """R calls them `X` once it has read a file back. Only with no other ages is `X` the life."""
    roles = ("life", "lower", "stop", "meter", "date", "installed")
    if sum(len(suggested[role]) + (role in table) for role in roles) <= 1:
        return
    for column in list(suggested["life"]):
        if column.header == "X" and could_be_index(column.cells):
            suggested["life"].remove(column)
            table.unused[column] = UNRELATED


def _settle_counts(table: RecordTable, suggested: dict[str | None, list[Column]]) -> None:
    """`failed` holds counts beside a count of the others, and otherwise a status."""
    tallies = [*suggested["failures"], *suggested["survivors"]]
    paired = suggested["failures"] and (suggested["survivors"] or suggested["inspected"])
    said = {"failures", "survivors", "inspected"} & table.roles.keys()
    flags = all(each.is_flag and not re.search("^n|count|qty", each.plain) for each in tallies)
    if said or (paired and (suggested["inspected"] or not flags)):
        return
    aged = suggested["lower"] or (suggested["life"] and not suggested["unit"])
    alone = len(tallies) == 1 and not (suggested["count"] or suggested["status"])
    if aged and alone and suggested["failures"] and _counts_failures(tallies[0]):
        suggested["count"], suggested["failures"] = tallies, []
        return
    suggested["status"] += tallies
    table.unused |= dict.fromkeys(tallies, "status")
    suggested["failures"], suggested["survivors"], suggested["inspected"] = [], [], []


def _counts_failures(column: Column) -> bool:
    """Small numbers under `failed` or `failure` may be codes."""
    return not column.is_flag and column.says(r"^n|count|qty|(failure|death|return)s\b")


def _settle_starts_and_stops(table: RecordTable, suggested: dict[str | None, list[Column]]) -> None:
    """Two ages under any headers, if each unit begins at 0 and each row where its last ended."""
    ages = [*suggested["start"], *suggested["life"], *suggested["stop"]]
    if len(ages) != 2 or len(suggested["unit"]) != 1 or not suggested["status"] or table.roles:
        return
    ages.sort(key=lambda each: np.nansum(each.as_numbers))
    start, stop, units = ages[0].as_numbers, ages[1].as_numbers, suggested["unit"][0].codes
    order = np.lexsort((stop, units))
    same = np.diff(units[order]) == 0
    if same.any() and (start[order] == np.r_[0, stop[order][:-1] * same]).all():
        suggested["start"], suggested["stop"], suggested["life"] = [], [], ages[1:]
        suggested["entry"].append(ages[0])


def _settle_pairs(table: RecordTable, suggested: dict[str | None, list[Column]]) -> None:
    """Columns that mean something only beside another."""
    options, starts, stops = table.options, suggested["start"], suggested["stop"]
    if starts and stops and not {"life", "lower", "entry", "installed"} & table.roles.keys():
        start, stop = starts[0], stops[0]
        said = [*suggested["status"], *(c for r, c in table.roles.items() if r == "status")]
        words = {word.lower() for column in said for word in column.sample}
        if "interval" in words or (not said and (suggested["count"] or stop.blank.any())):
            suggested["lower"], suggested["upper"] = starts, stops
            return
        if not re.search("stop$|exit$|age", stop.plain):
            raise table.refusal(
                f"{start.header!r} and {stop.header!r} could be three things; say which: the ages "
                f"between which it failed, with {options.to_map('lower', start.header)} and "
                f"{options.to_map('upper', stop.header)}; the ages between which it was watched, "
                "as entry and life; or a meter's readings, as installed and removed"
            )
        suggested["entry"].append(start)
        table.notes.append(f"{start.header!r} is taken as the age when records began")
    if stops and (suggested["entry"] or "entry" in table or not suggested["life"]):
        suggested["life"] = [each for each in stops if each in table.unused]
    if any(each.kind == NUMBERS for each in suggested["installed"]) and not suggested["removed"]:
        ends = f".*(remov|replac|retire|{FAILURE}).*|.*off"
        for column in table.unused:
            if column.kind == NUMBERS and not column.is_flag and re.fullmatch(ends, column.plain):
                suggested["removed"].append(column)
        if suggested["removed"]:
            for role in ("life", "meter", "status"):
                suggested[role] = [c for c in suggested[role] if c not in suggested["removed"]]
    if len(lives := suggested["life"]) == 2 and not suggested["status"] and "life" not in table:
        failed, rest = sorted(lives, key=lambda each: not each.says(FAILURE))
        if failed.says(FAILURE) and (rest.says("suspen|censor") or all(failed.blank ^ rest.blank)):
            suggested["failures"], suggested["survivors"], suggested["life"] = [failed], [rest], []
    inspected = any(each.plain.startswith("last") for each in suggested["lower"])
    if inspected and not suggested["upper"] and "upper" not in table:
        suggested["upper"], suggested["life"] = suggested["life"], []
    for one, other in (("lower", "upper"), ("upper", "lower")):
        if not suggested[other] and other not in table:
            suggested[one] = []
    # A date of failure beside a date of removal is the status, and `life_rows` reads it so.
    if len(suggested["removed"]) == 2:
        suggested["removed"].sort(key=lambda each: bool(re.search(FAILURE, each.plain)))
        if re.search(FAILURE, suggested["removed"][1].plain):
            table.give("failed on", suggested["removed"].pop())


def _choose(table: RecordTable, role: str, columns: list[Column]) -> None:
    best = columns
    for pattern in _PREFERRED.get(role, ()):
        if matching := [each for each in columns if re.fullmatch(pattern, each.plain)]:
            best = matching
            break
    if len(best) > 1 and best[0].kind == DATES and {"life", "status"} <= table.roles.keys():
        return  # the lives are there without them
    # Other statuses are checked against the first, and other names only describe it.
    if len(best) > 1 and role not in ("status", "reason", "unit", "part", "serial", "wear"):
        headers = " and ".join(repr(each.header) for each in best[:_MOST_NAMED])
        raise table.refusal(
            f"{headers} could each be the {role}; choose one, as in "
            + table.options.to_map(role, best[0].header)
        )
    if role != "wear" or len(best) == 1:
        table.give(role, best[0])
    others = [each for each in columns if each is not best[0] and each.unit]
    if role == "life" and others:
        table.warn(
            f"the life is {best[0].header!r}, and not {others[0].header!r}; to change that, give "
            + table.options.to_map(role, others[0].header)
        )
