"""Find, or build and cache, the life bank that a scenario names."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Any

from fleet_env.errors import InputError
from fleet_env.files.storage import MAX_ARCHIVE_BYTES
from fleet_env.files.tables.reading import MAX_TABLE_BYTES
from fleet_env.files.text import read_bytes
from fleet_env.fleet.scenario import FleetScenario, as_one_kind
from fleet_env.prognostics.bank import LifeBank
from fleet_env.prognostics.engines import BANKS, SHIPPED
from fleet_env.prognostics.weibull import weibull_bank
from fleet_env.records.table import MAX_RECORD_BYTES
from fleet_env.scenarios.lives import (
    AnyLives,
    BrakeLives,
    CmapssLives,
    CoolingLives,
    FileLives,
    TableLives,
    WeibullLives,
)
from fleet_env.scenarios.loading import ScenarioLike, as_scenario
from fleet_env.scenarios.schema import Scenario

_lent: dict[Any, LifeBank] = {}


def load_bank(scenario: ScenarioLike, part: str | None = None) -> LifeBank:
    """Load the lives that a fleet's parts are drawn from.

    Args:
        scenario: A name, a path or a `Scenario`.
        part: The name of a kind of part, if the scenario has several.

    Returns:
        Its life bank, with both splits.

    Raises:
        InputError: It is no fleet scenario, it has no such kind, or a file of lives is unusable.
    """
    scenario = as_scenario(scenario)
    if not isinstance(scenario, FleetScenario):
        raise InputError(f"scenario {scenario.name} is no fleet scenario, and has no life bank")
    if part is None:
        refusal = f"each has its own life bank; name one of {', '.join(scenario.part_kinds)}"
        return load_banks(as_one_kind(scenario, refusal))[0]
    return load_banks(scenario.only(part))[0]


def load_banks(scenario: FleetScenario) -> list[LifeBank]:
    """One for each kind of part."""
    return [_bank_of(kind.banked_lives) for kind in scenario.part_kinds.values()]


def _bank_of(lives: AnyLives) -> LifeBank:
    if lives in _lent:
        return _lent[lives]
    if isinstance(lives, FileLives):
        return LifeBank.load(lives.path)
    if isinstance(lives, TableLives):
        return _own_bank(lives, _digest(lives))
    return _built_in_bank(lives)


@contextmanager
def lent_banks(banks: Mapping[Any, LifeBank]) -> Iterator[None]:
    """Use these for scenarios with these `lives`, on a machine that lacks their files."""
    _lent.update(banks)
    try:
        yield
    finally:
        _lent.clear()


def own_lives_digest(scenario: Scenario) -> str | None:
    """It changes with the user's files of lives, if the scenario has any."""
    kinds = scenario.part_kinds.values() if isinstance(scenario, FleetScenario) else []
    own = [kind.lives for kind in kinds if isinstance(kind.lives, FileLives | TableLives)]
    return " ".join(map(_digest, own)) or None


def _digest(lives: FileLives | TableLives) -> str:
    if isinstance(lives, FileLives):
        paths, limit = [Path(lives.path)], MAX_ARCHIVE_BYTES
    else:
        paths = lives.paths
        limit = MAX_RECORD_BYTES if lives.source == "lifetimes" else MAX_TABLE_BYTES
    return " ".join(hashlib.sha256(read_bytes(path, limit)).hexdigest() for path in paths)


@lru_cache(maxsize=8)
def _own_bank(lives: TableLives, digest: str) -> LifeBank:
    """The digest is there so that a changed file is read again."""
    return import_module(f"fleet_env.prognostics.own.{lives.source}").build_bank(lives)


@lru_cache(maxsize=32)
def _built_in_bank(lives: CoolingLives | BrakeLives | CmapssLives | WeibullLives) -> LifeBank:
    if isinstance(lives, WeibullLives):
        return weibull_bank(lives.shape, lives.scale / lives.per_day)
    if isinstance(lives, CmapssLives):
        return LifeBank.load(SHIPPED / BANKS["lstm" if lives.source == "cmapss-lstm" else "cnn"])
    path = _cache_path(lives)
    with suppress(InputError):  # not built yet, or damaged
        return LifeBank.load(path)
    bank = import_module(f"fleet_env.prognostics.{lives.source}.lives").simulate_bank(lives)
    with suppress(InputError):  # an unwritable cache only costs time
        bank.save(path)
    return bank


def _cache_path(lives: CoolingLives | BrakeLives) -> Path:
    """A name that changes with the parameters and with the code that turns them into lives."""
    digest = hashlib.sha256(lives.model_dump_json().encode())
    for source in sorted(Path(__file__).with_name(lives.source).glob("*.py")):
        digest.update(source.read_bytes())
    folder = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(folder, "fleet-env", f"{lives.source}-{digest.hexdigest()[:16]}.npz")
