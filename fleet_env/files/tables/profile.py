"""Look at all of a table's columns, to give them their roles before they are read."""

import json
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from fleet_env.errors import InputError, require_at_most
from fleet_env.files.tables.body import below
from fleet_env.files.tables.cells import Cells
from fleet_env.files.tables.column import Column, plain_header
from fleet_env.files.tables.columns import IGNORE, Columns, mapped_role
from fleet_env.files.tables.reading import (
    MAX_COLUMNS,
    MAX_TABLE_BYTES,
    as_cells,
    first_rows,
    parse_table,
)
from fleet_env.files.tables.sheets import candidates, is_split_wrongly
from fleet_env.files.text import read_bytes


class Profile:
    """All the columns of a table, from which a reader chooses before it reads them.

    `setting` spells the user's mapping for messages, with a place for `{role}` and `{header}`.
    It is empty where there is none.
    """

    def __init__(self, path: str, table: Columns, mapping: Mapping[str, str], setting: str) -> None:
        self.name, self.mapping, self._setting = path, dict(mapping), setting
        self._table = table.mapped(mapping, path)
        self._content = read_bytes(Path(path), MAX_TABLE_BYTES)
        self._find_header()
        self.roles: dict[str, Column] = {}
        self.free: list[Column] = []
        for header in dict.fromkeys(filter(None, self._header)):
            if (role := mapped_role(header, mapping)) is None:
                self.free.append(Column(lambda: self._cells, header))
            elif role != IGNORE:
                self.roles[role] = Column(lambda: self._cells, header)

    def _find_header(self) -> None:
        table = self._table
        sheets = candidates(self._content, self.name, MAX_TABLE_BYTES, table.max_lines)

        def score(cells: list[str]) -> tuple[int, bool]:
            names = {table.name_of(cell) for cell in cells[:1000]}
            known = 2 * len(names & {*table.required}) + len(names & {*table.optional})
            known += sum(
                any(self._falls_back(role, plain_header(cell)) for cell in cells[:1000])
                for role in table.fallbacks.keys() - names
            )
            return known, not cells[0].startswith("#")

        tops = first_rows(sheets, self.name)[0]
        rows = [(sheet, top, at) for sheet, top in tops for at in range(len(top))]
        rows = [row for row in rows if not is_split_wrongly(row[0], row[1][row[2]][1])]
        self._sheet, top, at = max(rows, key=lambda row: score(row[1][row[2]][1]))
        if not score(top[at][1])[0]:
            self._parse(table)  # which says what it looked for
        require_at_most(MAX_COLUMNS, len(top[at][1]), f"{self._sheet.name}, columns")
        self._header, self._body = below(top[at][1], top[at + 1 :], self._sheet)

    @cached_property
    def _cells(self) -> Cells:
        # Rows may all stop short of the last headers. Reading the chosen columns judges that.
        width = len(self._header)
        rows = ((line, cells[:width] + [""] * (width - len(cells))) for line, cells in self._body)
        places = {header: at for at, header in enumerate(self._header) if header}
        return as_cells(self._sheet, self._header, places, rows)

    def named(self, role: str) -> list[Column]:
        """The columns with no role yet whose headers suggest this one, if the user left it open."""
        usual = [each for each in self.free if self._table.name_of(each.header) == role]
        if usual or role in self.roles or role in self.mapping:
            return usual
        return [each for each in self.free if self._falls_back(role, each.plain)]

    def _falls_back(self, role: str, plain: str) -> bool:
        return bool(plain and re.fullmatch(self._table.fallbacks.get(role, ""), plain))

    def choose(self, role: str, columns: Iterable[Column] | None = None) -> Column | None:
        """Give the role to the one column that fits, by default by its header."""
        if role not in self.roles and role not in self.mapping:
            fitting = list(self.named(role) if columns is None else columns)
            if len(fitting) > 1:
                fitting = [each for each in fitting if each.words] or fitting[:1]
            if len(fitting) > 1:
                way = self.advice(role, fitting[0].header)
                raise InputError(
                    f"{self.name}: the header has more than one {role} column, "
                    f"{fitting[0].header!r} and {fitting[1].header!r}; "
                    + (f"choose one with {way}" if way else "keep only one")
                )
            for column in fitting:
                self.roles[role] = column
                self.free.remove(column)
        return self.roles.get(role)

    def advice(self, role: str, header: str) -> str:
        return self._setting.format(role=role, header=in_toml(header)[1:-1])

    def refusal(self, column: Column, what: str, role: str = "") -> InputError:
        """The refusal of a column with no role. `role` is the one that it may have."""
        if not self._setting:
            return InputError(f"{self.name}: the column {column.header!r} {what}; then delete it")
        use = f"use it with {self.advice(role, column.header)}, or " * bool(role)
        ignored = ",".join(filter(None, [self.mapping.get(IGNORE), column.header.replace(",", "")]))
        return InputError(
            f"{self.name}: the column {column.header!r} {what}; {use}leave it with "
            + self.advice(IGNORE, ignored)
        )

    def read(self, *needed: str) -> Cells:
        """The chosen columns. `needed` are required beside those that always are."""
        table = self._table
        chosen = {role: column.header for role, column in self.roles.items()}
        # A role that is left out here is refused if some other header is nearly its name.
        taken = {table.name_of(header) for header in self._header}
        none = dict.fromkeys(taken & {*table.required, *table.optional}, "")
        optional = [role for role in table.optional if role not in needed]
        table = replace(table, required=(*table.required, *needed), optional=optional)
        return self._parse(table.mapped(none | self.mapping | chosen, self.name))

    def _parse(self, table: Columns) -> Cells:
        try:
            return parse_table(self._content, self.name, table, MAX_TABLE_BYTES)
        except InputError as fault:
            lacking = re.search(r"(?:header has no|header (?:that )?names) (\w+)", str(fault))
            if lacking and self._setting:
                way = self.advice(lacking[1], "HEADER")
                raise InputError(f"{fault} (any header can be named, as in {way})") from None
            raise


def in_toml(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def only_rows(cells: Cells, rows: Collection[int]) -> Cells:
    columns = {role: [column[row] for row in rows] for role, column in cells.columns.items()}
    return replace(cells, columns=columns, lines=[cells.lines[row] for row in rows])
