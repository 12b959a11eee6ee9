"""Strict settings tables, and pydantic's complaints put in a user's words."""

from collections.abc import Mapping
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from fleet_env.errors import InputError, UnknownKeys, quote, suggest

MAX_DEPTH = 32
MAX_NAMED_FAULTS = 20


class Table(BaseModel):
    """A frozen table of settings that takes no unknown key and converts no value silently."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class Header(Table):
    """An archive's header. Its container has checked `format` and `version`."""

    model_config = ConfigDict(extra="ignore")


AnyTable = TypeVar("AnyTable", bound=Table)


def if_set() -> Any:
    """An optional field that is dumped only if it is set, so that older files still match."""
    return Field(default=None, exclude_if=lambda value: value is None)


def validate(model: type[AnyTable], values: Mapping[str, Any], origin: str) -> AnyTable:
    """Build `model`, or raise one error that names the faulty keys."""
    require_plain(values, origin)
    try:
        return model.model_validate(dict(values))
    except ValidationError as error:
        named, others = error.errors()[:MAX_NAMED_FAULTS], error.error_count() - MAX_NAMED_FAULTS
        faults = dict.fromkeys(_describe(model, fault) for fault in named)
        more = f"; and {others:,} more" * (others > 0)
        message = f"{origin}: {'; '.join(faults)}{more}"
        unknown = [each["loc"] for each in named if each["type"] == "extra_forbidden"]
        keys = [".".join(_locate(model, each)[0]) for each in unknown]
        raise (UnknownKeys(message, keys) if keys else InputError(message)) from None


def require_plain(values: Any, origin: str, place: tuple[Any, ...] = ()) -> None:
    """Refuse what could not be copied, printed or computed with, whichever key holds it."""
    if len(place) > MAX_DEPTH:
        raise InputError(f"{origin}: {quote(place[0])} is nested over {MAX_DEPTH} levels deep")
    for key, value in values.items() if isinstance(values, Mapping) else enumerate(values):
        if isinstance(value, (dict, list, tuple)):
            require_plain(value, origin, (*place, key))
        elif isinstance(value, int) and value.bit_length() > 63:
            dotted = ".".join(map(str, (*place, key)))
            raise InputError(f"{origin}: {quote(dotted)} is a whole number of over 64 bits")


def require_version(found: Any, kind: str, newest: int, origin: str) -> None:
    if type(found) is not int or found < 1:
        cause = "is missing" if found is None else f"is {quote(found)}, not a whole number from 1"
        raise InputError(f"{origin}: damaged {kind} file: its version {cause}")
    if found > newest:
        raise InputError(
            f"{origin}: {kind} format version {quote(found)} needs a newer fleet-env; this one "
            f"reads up to {newest}, so upgrade it"
        )


def _describe(model: type[Table], fault: ErrorDetails) -> str:
    path, table = _locate(model, fault["loc"])
    key = ".".join(path)
    if fault["type"] == "extra_forbidden":
        prefix = "".join(f"{part}." for part in path[:-1])
        return f"unknown key {quote(key)}, {suggest(key, _keys(table, prefix))}"
    if fault["type"] == "missing":
        return f"{key} is missing"
    cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "should")
    if fault["type"] == "model_type":
        cause = "should be a table"
    if isinstance(fault["input"], dict) and fault["type"] in ("value_error", "union_tag_invalid"):
        return f"{key}: {cause}" if key else cause
    return f"{key} = {quote(fault['input'])}: {cause}"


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


def _fields(table: type[Table]) -> dict[str, FieldInfo]:
    return {field.alias or name: field for name, field in table.model_fields.items()}


def _is_collection(table: type[Table], key: str) -> bool:
    return get_origin(_fields(table)[key].annotation) in (list, dict)


def _tables_under(table: type[Table], key: str) -> list[type[Table]]:
    annotation = _fields(table)[key].annotation if key in _fields(table) else None
    kinds = (annotation, *get_args(annotation))
    return [kind for kind in kinds if isinstance(kind, type) and issubclass(kind, Table)]


def _keys(table: type[Table], prefix: str) -> list[str]:
    """Every dotted key at or below a table, so that a suggestion can cross into a sub-table."""
    keys = [prefix + key for key in _fields(table)]
    for key in _fields(table):
        for inner in [] if _is_collection(table, key) else _tables_under(table, key):
            keys += _keys(inner, f"{prefix}{key}.")
    return list(dict.fromkeys(keys))
