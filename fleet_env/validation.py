"""Strict settings tables, and pydantic's complaints put in a user's words."""

from collections.abc import Mapping
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from fleet_env.errors import InputError, suggest


class Table(BaseModel):
    """A frozen table of settings that takes no unknown key and converts no value silently."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


AnyTable = TypeVar("AnyTable", bound=Table)


def validate(model: type[AnyTable], values: Mapping[str, Any], origin: str) -> AnyTable:
    """Build `model`, or raise one error that names every faulty key."""
    try:
        return model.model_validate(dict(values))
    except ValidationError as error:
        faults = dict.fromkeys(_describe(model, fault) for fault in error.errors())
        raise InputError(f"{origin}: {'; '.join(faults)}") from None


def _describe(model: type[Table], fault: ErrorDetails) -> str:
    path, table = _locate(model, fault["loc"])
    key = ".".join(path)
    if fault["type"] == "extra_forbidden":
        prefix = "".join(f"{part}." for part in path[:-1])
        return f"unknown key {key!r}, {suggest(key, _keys(table, prefix))}"
    if fault["type"] == "missing":
        return f"{key} is missing"
    cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "should")
    if fault["type"] == "model_type":
        cause = "should be a table"
    if isinstance(fault["input"], dict) and fault["type"] in ("value_error", "union_tag_invalid"):
        return f"{key}: {cause}" if key else cause
    return f"{key} = {fault['input']!r}: {cause}"


def _locate(model: type[Table], location: tuple[int | str, ...]) -> tuple[list[str], type[Table]]:
    """A fault's dotted key and the table that holds it, without pydantic's union tags."""
    path: list[str] = []
    options, names_an_item = [model], False
    for part in map(str, location):
        if names_an_item:
            path.append(part)
            names_an_item = False
        elif len(options) > 1:
            options = [
                each for each in options if part in get_args(each.model_fields["source"].annotation)
            ]
        elif options:
            path.append(part)
            model = options[0]
            options = _tables_under(model, part)
            names_an_item = bool(options) and _is_collection(model, part)
    return path, model


def _is_collection(table: type[Table], key: str) -> bool:
    return get_origin(table.model_fields[key].annotation) in (list, dict)


def _tables_under(table: type[Table], key: str) -> list[type[Table]]:
    annotation = table.model_fields[key].annotation if key in table.model_fields else None
    kinds = (annotation, *get_args(annotation))
    return [kind for kind in kinds if isinstance(kind, type) and issubclass(kind, Table)]


def _keys(table: type[Table], prefix: str) -> list[str]:
    """Every dotted key at or below a table, so that a suggestion can cross into a sub-table."""
    keys = [prefix + key for key in table.model_fields]
    for key in table.model_fields:
        for inner in [] if _is_collection(table, key) else _tables_under(table, key):
            keys += _keys(inner, f"{prefix}{key}.")
    return list(dict.fromkeys(keys))
