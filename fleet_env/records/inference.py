"""Roles that no header names, from what the columns hold."""

import re
from collections import defaultdict

import numpy as np

from fleet_env.files.tables.column import NUMBERS, TEXT, Column
from fleet_env.files.tables.positions import are_places
from fleet_env.records.clocks import clock_role, date_role
from fleet_env.records.headers import GROUP
from fleet_env.records.renewals import pairs
from fleet_env.records.status_words import (
    Ending,
    asks_how_it_ended,
    ending_of,
    holds_statuses,
    subject_of,
)
from fleet_env.records.table import RecordTable

KINDS = "(equipment|asset|device)?(type|kind|category|class)|description|what|typ|art"
_MOST_PHRASES = 5000
_FEWEST_UNITS = 8  # fewer values may be shifts, bays or priorities


def infer_roles(table: RecordTable) -> None:
    def give_first(role: str, columns: list[Column]) -> None:
        if columns and role not in table and role not in table.options.columns:
            table.give(role, columns[0])

    def unnamed(*kinds: str) -> list[Column]:
        return [each for each, role in table.unused.items() if role is None and each.kind in kinds]

    def repeating(*kinds: str) -> list[Column]:
        return [each for each in unnamed(*kinds) if 2 * len(each.values) <= len(table)]

    worded = [each for each in unnamed(TEXT) if holds_statuses(each, table.options)]
    give_first("status", worded)
    give_first("reason", [each for each in worded if each in table.unused])
    if "reason" not in table:
        flags = [each for each in unnamed(TEXT, NUMBERS) if asks_how_it_ended(each, table.options)]
        give_first("status", flags if len(flags) == 1 else [])
    said = {"status", "reason"} & table.roles.keys()
    # Letters alone may as well be statuses.
    named = [each for each in repeating(TEXT) if said or max(map(len, each.values)) > 1]
    give_first("part", [each for each in named if re.fullmatch(KINDS, each.plain)])
    if "part" in table:
        second = [each for each, role in table.unused.items() if role == "part"]
        give_first("position", [each for each in second if each.plain == "component"])
    if "serial" not in table:
        give_first("unit", [each for each in unnamed(TEXT, NUMBERS) if each.says(r"\bid$")])
    if "unit" not in table and "serial" in table and "unit" not in table.options.columns:
        table.roles["unit"] = table.roles.pop("serial")
    if not {"life", "lower", "meter", "date", "installed", "removed"} & table.roles.keys():
        numbers = [each for each in unnamed(NUMBERS) if not each.is_flag]
        if len(numbers) == 1 and not np.any(numbers[0].numbers(may_lack=True) < 0):
            give_first("life", numbers)
    if not date_role(table) and not {"life", "lower"} & table.roles.keys():
        # Dates in a spelling that is not known are refused with their line, and not left out.
        give_first("date", [each for each in unnamed(TEXT) if each.says(r"\b(date|month)\b")])
    if "unit" not in table and "count" not in table:
        units = [each for each in repeating(TEXT, NUMBERS) if _names_units(table, each)]
        give_first("unit", units if len(units) == 1 else [])
    if "part" not in table and "part" not in table.options.columns and "unit" in table:
        _find_parts_in_phrases(table)
    table.unused |= {each: GROUP for each, role in table.unused.items() if role == "position"}


def _names_units(table: RecordTable, column: Column) -> bool:
    count = len(column.values)
    if count < 3 or column.blank.any() or are_places(column.sample):
        return False
    if role := clock_role(table):
        ages = table.roles[role].as_numbers
        if table.options.threshold is not None:  # each is read once at each age
            return len(np.unique(pairs(column.codes, table.roles[role].codes))) == len(table)
        if "status" in table and count >= 5:  # each has one row that is no failure, its last
            status, latest = table.roles["status"], np.zeros(count)
            np.fmax.at(latest, column.codes, ages)
            last = np.unique(status.codes[ages == latest[column.codes]])
            if len(last) == 1 and (status.codes == last[0]).sum() == count:
                return True
    numbered = all(re.fullmatch(r"\D*\d[\w -]*", each) for each in column.sample)
    if column.says(r". (no|nr|number|tag)$") or column.header.endswith("#"):
        return numbered and not column.says("test|run|trial")
    return numbered and count >= _FEWEST_UNITS and "life" not in table and bool(date_role(table))


def _find_parts_in_phrases(table: RecordTable) -> None:
    """`Starter fitted` and `Starter failed` name a part, and `Seal failed` alone a failure mode."""
    column = table.roles.get("status") or table.roles.get("reason")
    if column is None or column.kind != TEXT or len(column.values) > _MOST_PHRASES:
        return
    subjects = {phrase: subject_of(phrase) for phrase in column.values}
    said: dict[str, set[Ending]] = defaultdict(set)
    for phrase, subject in subjects.items():
        said[subject.casefold()].add(ending_of(phrase, column.header, table.options))
    parts = [s for s, each in said.items() if s and (len(each) > 1 or Ending.REPLACED in each)]
    if len(parts) < 2:
        return
    if "" in said:
        raise table.refusal(
            f"{column.header!r} names different parts, {parts[0]!r} and {parts[1]!r}, in some "
            f"rows; give the parts a column, or if they are one, {table.options.to_map('part', '')}"
        )
    names = [subjects[phrase] for phrase in column.cells]
    table.give("part", column.beside(f"the part in {column.header}", names))
    table.notes.append(f"{column.header!r} names the kind of part too")
