"""Tell which kind of part each row of a table is about."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fleet_env.errors import InputError, quote, suggest
from fleet_env.files.tables.cells import Cells
from fleet_env.files.tables.column import Column
from fleet_env.files.tables.columns import IGNORE
from fleet_env.files.tables.positions import without_place
from fleet_env.files.tables.units import header_words
from fleet_env.scenarios.own_tables.source import PartsSource

ONLY = ""  # the kind of version 1, which has no name
PART = {
    "(spare)?(part|item|module|lru|assembly|article|material|product|(bau|ersatz)?teil|piece|pieza)"
    "(s|name|type|kind|desc(ription)?)?|(kind|type)(ofpart)?|component(type|kind)": "part"
}


@dataclass
class Kinds:
    """A scenario's kinds of part, as tables of values that are not yet checked."""

    tables: Mapping[str, dict[str, Any]]

    @classmethod
    def of(cls, values: dict[str, Any]) -> "Kinds":
        parts = values.get("parts")
        tables = parts.items() if isinstance(parts, dict) else ()
        named = {name: kind for name, kind in tables if isinstance(kind, dict) and name}
        return cls(named or {ONLY: values})

    @property
    def are_named(self) -> bool:
        return ONLY not in self.tables

    def lives(self, kind: str) -> dict[str, Any]:
        return lives if isinstance(lives := self.tables[kind].get("lives"), dict) else {}

    def find(self, text: str, source: PartsSource) -> str | None:
        """The kind that a cell such as `Pump` or `pump left` names, `IGNORE`, or None."""
        theirs = source.parts
        names = {str(self.lives(kind).get("part") or ""): kind for kind in self.tables}
        names |= {str(kind): kind for kind in self.tables} | theirs
        found = [name for name in names if _is_called(text, name)]
        return names[max(found, key=lambda name: (name in theirs, len(name)))] if found else None

    def are_in(self, column: Column, source: PartsSource) -> bool:
        return any(self.find(word, source) is not None for word in column.words[:1000])

    def require_known(self, source: PartsSource) -> None:
        known = [*filter(None, self.tables), IGNORE]
        for word, kind in source.parts.items():
            if kind not in known:
                raise InputError(
                    f"{source.key}.parts: {quote(word)} cannot be {quote(kind)}, "
                    + suggest(kind, known)
                )

    def of_rows(self, cells: Cells, role: str, source: PartsSource) -> list[str | None]:
        """Each row's kind, `IGNORE`, or None for a part that the scenario lacks."""
        if role not in cells.columns:
            if len(self.tables) > 1:
                raise InputError(
                    f"{cells.name}: no column says which of {', '.join(self.tables)} each row is; "
                    f'add one, or name it with {source.key}.columns = {{ part = "HEADER" }}'
                )
            return [*self.tables] * len(cells.lines)
        names = cells.names(role)
        found = {name: self.find(name, source) for name in dict.fromkeys(names)}
        if not self.are_named and ONLY not in found.values():
            found = {name: kind or ONLY for name, kind in found.items()}
        return [found[name] for name in names]

    def unknown(self, cells: Cells, role: str, row: int, source: PartsSource) -> InputError:
        name = cells.columns[role][row]
        return cells.fault(
            row,
            f"{name!r} is none of the scenario's parts, {suggest(name, self.tables)}; say which it "
            f'is, or leave it out, as in {source.key}.parts = {{ "{name}" = "{IGNORE}" }}',
        )


def pooling(cells: Cells, names: list[str], source: PartsSource) -> str:
    listed = ", ".join(map(repr, names[:6])) + ", ..." * (len(names) > 6)
    return (
        f"{cells.name}: {listed} look like different parts, and the scenario has one kind; give "
        "each a [parts.NAME] table, with version = 2, or leave the others out, as in "
        f'{source.key} = {{ path = ..., parts = {{ "{names[-1]}" = "{IGNORE}" }} }}'
    )


def _is_called(text: str, name: str) -> bool:
    """Only words for a place may be added, as a `pump seal` is no `pump`."""
    words, wanted = header_words(text), "".join(header_words(name)).removesuffix("s")
    return bool(wanted) and any(
        "".join(words[start:stop]).removesuffix("s") == wanted
        and not without_place(words[:start] + words[stop:])
        for start in range(min(len(words), 4))
        for stop in range(max(start + 1, len(words) - 4), len(words) + 1)
    )
