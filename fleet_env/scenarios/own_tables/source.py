"""How a scenario names a table, and says what its headers and words mean."""

import os
from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import Field, PrivateAttr

from fleet_env.errors import InputError, blaming, quote
from fleet_env.files.tables.columns import Columns
from fleet_env.files.tables.profile import Profile
from fleet_env.files.tables.statuses import require_meanings
from fleet_env.files.validation import Table, validate


class Source(Table):
    path: str
    columns: dict[str, str] = Field(default_factory=dict)
    statuses: dict[str, str] = Field(default_factory=dict)
    _key: str = PrivateAttr()

    @property
    def key(self) -> str:
        """Where the scenario has it, such as `start.health`."""
        return self._key

    def profile(self, table: Columns, meanings: tuple[str, ...]) -> Profile:
        with blaming(f"{self.key}.statuses"):
            require_meanings(self.statuses, meanings)
        setting = f'{self.key} = {{{{ path = ..., columns = {{{{ {{role}} = "{{header}}" }}}} }}}}'
        return Profile(self.path, table, self.columns, setting)


class PartsSource(Source):
    """`parts` goes from the table's word for a part to its kind, or to "ignore"."""

    parts: dict[str, str] = Field(default_factory=dict)


class HealthSource(PartsSource):
    """`unit` is that of the ages and forecasts whose headers name none."""

    unit: str = "days"


def names_a_file(value: Any) -> bool:
    """As opposed to holding the table's values, among which an aircraft may be called "path"."""
    path = value.get("path") if isinstance(value, Mapping) else value
    return isinstance(path, str | os.PathLike)


AnySource = TypeVar("AnySource", bound=Source)


def source_of(model: type[AnySource], value: Any, key: str, origin: str) -> AnySource:
    if not isinstance(value, str | dict):
        raise InputError(f"{origin}: {key} = {quote(value)}: should be a table's path")
    source = validate(
        model, {"path": value} if isinstance(value, str) else value, f"{origin}, {key}"
    )
    source._key = key
    return source
