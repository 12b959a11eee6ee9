"""Read a scenario from its name or its TOML file, and apply overrides."""

import copy
import os
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from fleet_env.errors import InputError, quote, suggest
from fleet_env.files.text import decode, read_bytes
from fleet_env.files.validation import MAX_DEPTH, require_plain, require_version, validate
from fleet_env.kinds import KINDS
from fleet_env.scenarios.own_tables import read_own_tables
from fleet_env.scenarios.own_tables.source import HealthSource, names_a_file
from fleet_env.scenarios.schema import Scenario

BUILT_IN = dict(sorted((path.stem, path) for path in Path(__file__).parent.glob("*.toml")))
SELECTORS = {"source", "planner"}  # keys that decide which others their table takes
TABLES = {"health": "start", "stock": "start", "calendar": "slots"}  # and where each key is
MAX_FILE_BYTES = 2**20
VERSION = 2
# tomllib's time and memory grow with the square of a dotted key's length.
_DEEP_KEY = rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{MAX_DEPTH}}}"""

ScenarioLike = Scenario | Mapping[str, Any] | str | os.PathLike[str]


def load_scenario(scenario: ScenarioLike, /, **overrides: Any) -> Scenario:
    """Read a scenario, and change any of its values.

    Args:
        scenario: A built-in name such as `"cooling"`, the path of a TOML file, or a `Scenario` or
            its `model_dump()`, which is copied.
        **overrides: Values to change. Reach into a table with a dictionary, `costs={"lease": 0}`,
            or with a dotted key, `**{"costs.lease": 0}`.

    Returns:
        The scenario, which cannot be changed afterwards. Its split is `train` unless it says
        otherwise.

    Raises:
        InputError: A file cannot be read, or a key or a value is not allowed.
    """
    given: set[str] = set()
    if isinstance(scenario, Scenario):
        values, origin = scenario.model_dump(), f"scenario {scenario.name}"
    elif isinstance(scenario, Mapping):
        require_plain(scenario, "scenario")
        values, origin = copy.deepcopy(dict(scenario)), f"scenario {scenario.get('name')}"
    elif isinstance(scenario, str) and scenario in BUILT_IN:
        values, origin = _read(BUILT_IN[scenario], set()), f"scenario {scenario}"
    elif isinstance(scenario, str | os.PathLike):
        values, origin = _read(_existing(Path(scenario)), given), str(scenario)
    else:
        raise InputError(f"scenario = {quote(scenario)}: should be a name, a path or a Scenario")
    for key, value in overrides.items():
        for part in reversed(key.split(".")):
            value = {part: value}
        require_plain(value, origin)
        given |= _dotted_keys(value)
        _merge(values, value)
    _anchor_paths(values, Path.cwd())
    read_own_tables(values, given, origin)
    return scenario_from(values, origin)


def as_scenario(scenario: ScenarioLike) -> Scenario:
    """An object as it is, and anything else loaded."""
    return scenario if isinstance(scenario, Scenario) else load_scenario(scenario)


def scenario_from(values: Mapping[str, Any], origin: str) -> Scenario:
    """A scenario from all its values, as `model_dump` gives them."""
    kind = str(values.get("kind", "fleet"))
    if kind not in KINDS:
        raise InputError(f"{origin}: unknown kind {quote(kind)}, {suggest(kind, KINDS)}")
    return validate(KINDS[kind].load("scenario").model_for(values), values, origin)


def _existing(path: Path) -> Path:
    if path.suffix or os.path.isfile(path):
        return path
    raise InputError(f"no scenario or TOML file {str(path)!r}, {suggest(str(path), BUILT_IN)}")


def _read(path: Path, given: set[str]) -> dict[str, Any]:
    """`given` gains the keys of the file itself, as opposed to its base's."""
    written = _parse(decode(read_bytes(path, MAX_FILE_BYTES), str(path)), str(path))
    _anchor_paths(written, path.parent)
    given |= _dotted_keys(written)
    values: dict[str, Any] = {}
    if (base := written.pop("base", None)) is not None:
        if str(base) not in BUILT_IN:
            raise InputError(f"{path}: unknown base {quote(base)}, {suggest(str(base), BUILT_IN)}")
        values = _read(BUILT_IN[base], set())
    _merge(values, {"name": path.stem} | written)
    return values


def _dotted_keys(values: Mapping[str, Any], depth: int = 3) -> set[str]:
    """Down to those of a kind of part."""
    keys = set(map(str, values))
    for key, value in values.items():
        if isinstance(value, Mapping) and depth > 1:
            keys |= {f"{key}.{inner}" for inner in _dotted_keys(value, depth - 1)}
    return keys


def _parse(text: str, origin: str) -> dict[str, Any]:
    if deep := re.search(_DEEP_KEY, text):
        line = text.count("\n", 0, deep.start()) + 1
        raise InputError(f"{origin}, line {line}: a key is nested over {MAX_DEPTH} levels deep")
    try:
        written = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{origin}: not valid TOML: {error}") from None
    require_plain(written, origin)
    require_version(written.get("version", VERSION), "scenario", VERSION, origin)
    return written


def _merge(values: dict[str, Any], changes: Mapping[str, Any]) -> None:
    # A table comes before its tuned form. Otherwise the order stays, as that of `parts` counts.
    for key in sorted(changes, key=lambda key: str(key).endswith("-tuned")):
        old, change = values.get(key), changes[key]
        if not isinstance(change, Mapping):
            values[key] = change.item() if isinstance(change, np.generic) else copy.copy(change)
            if key == "per_day" and type(values[key]) is float and values[key] == 1:
                values[key] = 1  # someone wrote it, whereas a dump's 1.0 is the default
            continue
        if key in TABLES and isinstance(old, str) and change.keys() <= {*HealthSource.model_fields}:
            values[key] = {"path": old}
        elif not isinstance(old, dict) or (key in TABLES and _changes_form(old, change)):
            values[key] = {}
        elif any(change.get(name, old[name]) != old[name] for name in old.keys() & SELECTORS):
            # The old choice's parameters mean nothing to the new one.
            values[key] = {name: old[name] for name in old.keys() & {"horizon"}}
            values.pop(f"{key}-tuned", None)
        _merge(values[key], change)


def _changes_form(old: Mapping[str, Any], change: Mapping[str, Any]) -> bool:
    """Whether a calendar goes from dates to a file, or the other way."""
    if names_a_file(old):
        return any(isinstance(each, list) for each in change.values())
    return names_a_file(change)


def _anchor_paths(values: dict[str, Any], folder: Path) -> None:
    """Make paths absolute, so that they hold in any working directory."""
    for kind in kinds.values() if isinstance(kinds := values.get("parts"), dict) else []:
        if isinstance(kind, dict):
            _anchor_paths(kind, folder)
    for key, name in ({"path": "lives"} | TABLES).items():
        table = values.get(name)
        if isinstance(table, dict) and isinstance(table.get(key), dict):
            table, key = table[key], "path"
        if isinstance(table, dict) and isinstance(table.get(key), str | os.PathLike):
            with suppress(ValueError):  # no path at all, which its reader will say
                table[key] = os.path.abspath(folder / os.path.expanduser(table[key]))
