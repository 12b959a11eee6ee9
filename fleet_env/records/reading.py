"""Read one or more files of records, in any form, into lives by kind of part."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fleet_env.errors import InputError
from fleet_env.files.tables.column import TEXT
from fleet_env.files.tables.columns import mapped_role, require_headers, require_roles
from fleet_env.files.tables.reports import warn
from fleet_env.files.tables.statuses import require_meanings
from fleet_env.records.clocks import date_role
from fleet_env.records.events import said_of_file
from fleet_env.records.forms import HISTORIES, LOG, form_of
from fleet_env.records.headers import FAILURE, GROUP, ROLES
from fleet_env.records.histories import read_histories, unit_by_unit
from fleet_env.records.inference import KINDS
from fleet_env.records.life_rows import read_life_rows
from fleet_env.records.lives import Records
from fleet_env.records.logs import read_logs
from fleet_env.records.options import Options
from fleet_env.records.roles import assign_roles
from fleet_env.records.status_words import MEANINGS, Ending, holds_statuses
from fleet_env.records.table import RecordTable
from fleet_env.records.unused_columns import check_unused_columns


def read_records(paths: Sequence[Path], options: Options) -> Records:
    """Log how each file was read on `fleet_env.tables`, with any doubts as warnings.

    Raises:
        InputError: A file cannot be read, or could mean more than one thing.
    """
    origin = " and ".join(map(str, paths))
    require_roles(options.columns, ROLES, origin)
    require_meanings(options.statuses, MEANINGS)
    if len(set(paths)) < len(paths):
        raise InputError(f"{origin}: a file is given twice")
    tables = [RecordTable.read(path, options) for path in paths]
    require_headers(options.columns, [c.header for each in tables for c in each.columns], origin)
    for table in tables:
        table.options = _own_options(table)
        assign_roles(table)
    tables = [unit_by_unit(table) for table in tables]
    for table in tables:
        _find_failed_parts(table, tables)
    for table in tables:
        _set_models_aside(table, tables)
    forms = [form_of(table, tables) for table in tables]
    for table, form in zip(tables, forms, strict=True):
        check_unused_columns(table, form)
    if set(forms) == {LOG}:
        records = read_logs(tables)
    elif LOG in forms:
        lives, log = tables[forms.index(LOG) - 1].cells.name, tables[forms.index(LOG)].cells.name
        raise InputError(f"{log} is a log of events and {lives} is not; fit them one at a time")
    else:
        records = _joined(tables, forms)
    if options.as_of and not records.as_of:
        tables[0].warn(f"it has no dates, so {options.to_set('as_of')} does not change the fit")
    for table in tables:
        table.report()
        records.warnings += table.warnings
    for warning in records.warnings:
        warn(warning)
    return records


def _own_options(table: RecordTable) -> Options:
    """A header that only the other file has takes no role away in this one."""
    mapping = table.options.columns
    present = {mapped_role(column.header, mapping) for column in table.columns}
    own = {role: header for role, header in mapping.items() if role in present or not header}
    return replace(table.options, columns=own)


def _find_failed_parts(table: RecordTable, tables: list[RecordTable]) -> None:
    """In a log of failures, the column `failure` may name the part that failed."""
    if "part" in table or "part" in table.options.columns or not date_role(table):
        return
    others = [each.roles["part"] for each in tables if "part" in each]
    known = {name.casefold() for each in others for name in each.sample}
    for column in [*table.unused, *(table.roles[r] for r in ("status", "reason") if r in table)]:
        if mapped_role(column.header, table.options.columns):
            continue
        shared = sum(name.casefold() in known for name in column.sample)
        worded = column.kind == TEXT and not column.is_flag
        by_values = worded and 2 * shared > len(column.sample)
        by_header = re.fullmatch(f"({FAILURE})(ed|ure)?", column.plain) and worded
        if by_values or (by_header and not holds_statuses(column, table.options)):
            table.roles = {role: each for role, each in table.roles.items() if each is not column}
            table.give("part", column)
            return


def _set_models_aside(table: RecordTable, tables: list[RecordTable]) -> None:
    """A `type` that only one file gives, and that each unit keeps, is the unit's and no part's."""
    if all("part" in each for each in tables) or not {"part", "unit"} <= table.roles.keys():
        return
    column = table.roles["part"]
    guessed = re.fullmatch(KINDS, column.plain) and "part" not in table.options.columns
    if guessed and column.follows(table.roles["unit"]):
        table.unused[table.roles.pop("part")] = GROUP


def _joined(tables: list[RecordTable], forms: list[str]) -> Records:
    """Files are different parts unless they name theirs, or hold one's failures and survivors."""
    silent = [t for t in tables if not {"status", "reason", "lower", "failures"} & t.roles.keys()]
    said = {id(table): said_of_file(table, len(tables) == 1) for table in silent}
    halves = len(silent) == len(tables) == 2 and {*said.values()} == {Ending.FAILED, Ending.RUNNING}
    joined = Records({}, None)
    for table, form in zip(tables, forms, strict=True):
        if form == HISTORIES:
            records = read_histories(table)
        else:
            ending = None if "removed" in table else said.get(id(table))
            records = read_life_rows(table, ending)
        if joined.parts and records.unit != joined.unit:
            raise table.refusal("its unit is not that of the first file; fit them one at a time")
        if halves and "part" not in table and joined.parts:
            records.parts = dict(zip(joined.parts, records.parts.values(), strict=False))
        elif "part" not in table and table.stem in joined.parts:
            raise table.refusal("another file has its name, which is taken for its part's")
        spellings = {name.casefold(): name for name in joined.parts}
        for name, lives in records.parts.items():
            name = spellings.get(name.casefold(), name)
            joined.parts[name] = joined.parts[name].joined(lives) if name in joined.parts else lives
        joined.unit, joined.as_of = records.unit, records.as_of or joined.as_of
        joined.in_service += records.in_service
    return joined
