"""Which role each header has: by its name, by an alias, or by the user's own mapping."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from fleet_env.errors import InputError, quote, suggest

MAX_LINES = 5_000_000
IGNORE = "ignore"


@dataclass(frozen=True)
class Columns:
    required: Sequence[str]
    optional: Sequence[str] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)
    """From a pattern for a header, in lower case and without punctuation, to its column."""
    by_position: bool = False
    keep_others: bool = False
    max_lines: int = MAX_LINES
    fallbacks: Mapping[str, str] = field(default_factory=dict)
    """From a role to a pattern for the headers that have it only if no other does."""
    mapping: Mapping[str, str] = field(default_factory=dict)
    """The user's own choice, from role to header, in any case and spacing.

    A column that would otherwise have that role is left, so "" says that none has it. The role
    `ignore` takes headers to leave, with commas between them.
    """

    def mapped(self, mapping: Mapping[str, str], name: str) -> Self:
        require_roles(mapping, (*self.required, *self.optional), name)
        return replace(self, mapping=mapping)

    def name_of(self, header: str) -> str:
        """Its role, or else its plain spelling. A column that the user set aside has no name."""
        if role := mapped_role(header, self.mapping):
            return "" if role == IGNORE else role
        name = self._usual_name(header)
        return "" if name in self.mapping else name

    def _usual_name(self, header: str) -> str:
        without_unit = re.sub(r"\(.*\)|\[.*\]", "", unicodedata.normalize("NFKC", header))
        plain = re.sub(r"[\W_]", "", without_unit.lower())
        for column in (*self.required, *self.optional):
            if plain == column.replace("_", ""):
                return column
        for pattern, column in self.aliases.items():
            if match := re.fullmatch(pattern, plain):
                return match.expand(column)
        return plain


def mapped_role(header: str, mapping: Mapping[str, str]) -> str | None:
    for role, wanted in _pairs(mapping):
        if _key(wanted) == _key(header):
            return role
    return None


def require_roles(mapping: Mapping[str, str], roles: Sequence[str], name: str) -> None:
    known = (*roles, IGNORE)
    for role in mapping:
        if role not in known:
            raise InputError(
                f"{name}: no column has the role {quote(role)}, {suggest(role, known)}"
            )
    for role, header in _pairs(mapping):
        if (first := mapped_role(header, mapping)) != role:
            raise InputError(f"{name}: {quote(header)} cannot be both {first} and {role}")


def require_headers(mapping: Mapping[str, str], headers: Sequence[str], place: str) -> None:
    present = {_key(header) for header in headers}
    for role, header in _pairs(mapping):
        if _key(header) not in present:
            raise InputError(
                f"{place}: the header has no {quote(header)} to take as {role}, "
                + suggest(header, [each for each in headers if each])
            )


def _pairs(mapping: Mapping[str, str]) -> list[tuple[str, str]]:
    return [
        (role, header)
        for role, headers in mapping.items()
        for header in (headers.split(",") if role == IGNORE else [headers])
        if _key(header)
    ]


def _key(header: str) -> str:
    return re.sub(r"[\s_,]", "", unicodedata.normalize("NFKC", header).casefold())
