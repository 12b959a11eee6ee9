"""Give each column its role: by the user's word, then by its header, then by its values."""

import re
from collections import defaultdict

import numpy as np

from fleet_env.files.tables.columns import IGNORE, mapped_role
from fleet_env.files.tables.units import header_words, unit_of
from fleet_env.records.column import DATES, EMPTY, NUMBERS, TEXT, Column
from fleet_env.records.endings import holds_statuses
from fleet_env.records.headers import FAILURE, GROUP, MODE, ROLES, VEHICLE, role_of
from fleet_env.records.table import RecordTable

_MOST_NAMED = 4
# Where several headers suggest one role, the first of these patterns that any matches decides.
_PREFERRED = {
    "life": ("life(time)?(days)?", "(fu)?time|duration|days|t[tb]f|.*tofail.*", "age", "..+"),
    "unit": (VEHICLE, "(?!id$).*"),
    "part": ("part(type|kind|name)?|.*(type|kind)", "comp(onent)?(name)?", ".*(name|desc.*)"),
    "status": ("failed|status", "event(type)?|action", "censored"),
    "reason": (MODE, ".*reason.*"),
    "date": ("(event)?date(time)?",),
}


def assign_roles(table: RecordTable) -> None:
    mapping = table.options.columns
    suggested: dict[str | None, list[Column]] = defaultdict(list)
    for column in table.columns:
        if role := mapped_role(column.header, mapping):
            if role != IGNORE:
                table.give(role, column)
        elif column.kind != EMPTY or role_of(column.header, DATES) == "removed":
            role = table.spare[column] = _suggested_role(column, len(table))
            suggested[role].append(column)
    _settle_counts(table, suggested)
    _settle_pairs(table, suggested)
    for role in ROLES:
        if role not in mapping and role not in table and suggested[role]:
            _choose(table, role, suggested[role])
    _by_values(table)


def _suggested_role(column: Column, rows: int) -> str | None:
    role = role_of(column.header, column.kind)
    if role == "part" and len(column.values) > max(rows / 2, min(rows - 1, 20), 1):
        return "serial"  # it names each part, and not its kind
    if role in (None, "count") and rows > 2 and column.kind == NUMBERS:
        numbering = [str(n) for n in range(min(rows, 50) + 1)]
        if len(column.values) == rows and column.values[:50] in (numbering[:-1], numbering[1:]):
            return role if column.plain not in ("number", "num") and role else "row number"
    if role is None and column.kind == TEXT and any(each[:1].isdigit() for each in column.sample):
        # Numbers with a unit in each cell, or with many faults, are refused with their line.
        meant = role_of(column.header, NUMBERS)
        return meant if meant in ("life", "meter", "entry", "count", "lower", "upper") else None
    return role


def _settle_counts(table: RecordTable, suggested: dict[str | None, list[Column]]) -> None:
    """`failed` holds counts beside a count of the others, and otherwise a status."""
    tallies = [*suggested["failures"], *suggested["survivors"]]
    paired = suggested["failures"] and (suggested["survivors"] or suggested["inspected"])
    said = {"failures", "survivors", "inspected"} & table.roles.keys()
    flags = all(each.is_flag and not re.search("^n|count|qty", each.plain) for each in tallies)
    if said or (paired and (suggested["inspected"] or not flags)):
        return
    suggested["status"] += tallies
    table.spare |= dict.fromkeys(tallies, "status")
    suggested["failures"], suggested["survivors"], suggested["inspected"] = [], [], []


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
        suggested["life"] = [each for each in stops if each in table.spare]
    if any(each.kind == NUMBERS for each in suggested["installed"]) and not suggested["removed"]:
        ends = f".*(remov|replac|retire|{FAILURE}).*|.*off"
        for column in table.spare:
            if column.kind == NUMBERS and not column.is_flag and re.fullmatch(ends, column.plain):
                suggested["removed"].append(column)
        if suggested["removed"]:
            for role in ("life", "meter", "status"):
                suggested[role] = [c for c in suggested[role] if c not in suggested["removed"]]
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
    # Other statuses are checked against the first, and other names only describe it.
    if len(best) > 1 and role not in ("status", "reason", "unit", "part", "serial", "wear"):
        headers = " and ".join(repr(each.header) for each in best[:_MOST_NAMED])
        raise table.refusal(
            f"{headers} could each be the {role}; choose one, as in "
            + table.options.to_map(role, best[0].header)
        )
    if role != "wear" or len(best) == 1:
        table.give(role, best[0])
    others = [each for each in columns if each is not best[0] and unit_of(each.header)]
    if role == "life" and others:
        table.warn(
            f"the life is {best[0].header!r}, and not {others[0].header!r}; to change that, give "
            + table.options.to_map(role, others[0].header)
        )


def _by_values(table: RecordTable) -> None:
    def give_first(role: str, columns: list[Column]) -> None:
        if columns and role not in table and role not in table.options.columns:
            table.give(role, columns[0])

    def unnamed(kind: str) -> list[Column]:
        return [each for each, role in table.spare.items() if role is None and each.kind == kind]

    worded = [each for each in unnamed(TEXT) if holds_statuses(each, table.options)]
    give_first("status", worded)
    give_first("reason", [each for each in worded if each in table.spare])
    kinds = "type|kind|category|class|description|typ|art"
    repeating = [each for each in unnamed(TEXT) if 2 * len(each.values) <= len(table)]
    give_first("part", [each for each in repeating if re.fullmatch(kinds, each.plain)])
    if "part" in table:
        second = [each for each, role in table.spare.items() if role == "part"]
        give_first("position", [each for each in second if each.plain == "component"])
    numbered = [each for each, role in table.spare.items() if role is None]
    if "serial" not in table:
        give_first("unit", [each for each in numbered if header_words(each.header)[-1:] == ["id"]])
    if "unit" not in table and "serial" in table and "unit" not in table.options.columns:
        table.roles["unit"] = table.roles.pop("serial")
    if not {"life", "lower", "meter", "date", "installed", "removed"} & table.roles.keys():
        numbers = [each for each in unnamed(NUMBERS) if not each.is_flag]
        if len(numbers) == 1 and not np.any(numbers[0].numbers(may_lack=True) < 0):
            give_first("life", numbers)
    table.spare |= {each: GROUP for each, role in table.spare.items() if role == "position"}
