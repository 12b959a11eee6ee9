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
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.prognostics.bank import LifeBank
from fleet_env.prognostics.engines import BANKS, SHIPPED
from fleet_env.scenarios.lives import BrakeLives, CmapssLives, CoolingLives, FileLives, TableLives
from fleet_env.scenarios.loading import ScenarioLike, as_scenario
from fleet_env.scenarios.schema import Scenario

_lent: dict[Any, LifeBank] = {}


def load_bank(scenario: ScenarioLike) -> LifeBank:
    """Load the lives that a fleet's parts are drawn from.

    Args:
        scenario: A name, a path or a `Scenario`.

    Returns:
        Its life bank, with both splits.

    Raises:
        InputError: It is no fleet scenario, or its file of lives cannot be used.
    """
    scenario = as_scenario(scenario)
    if not isinstance(scenario, FleetScenario):
        raise InputError(f"scenario {scenario.name} is no fleet scenario, and has no life bank")
    if scenario.lives in _lent:
        return _lent[scenario.lives]
    if isinstance(scenario.lives, FileLives):
        return LifeBank.load(scenario.lives.path)
    if isinstance(scenario.lives, TableLives):
        content = read_bytes(Path(scenario.lives.path), MAX_TABLE_BYTES)
        return _own_bank(scenario.lives, hashlib.sha256(content).digest())
    return _built_in_bank(scenario.lives)


@contextmanager
def lent_banks(banks: Mapping[Any, LifeBank]) -> Iterator[None]:
    """Use these for scenarios with these `lives`, on a machine that lacks their files."""
    _lent.update(banks)
    try:
        yield
    finally:
        _lent.clear()


def own_lives_digest(scenario: Scenario) -> str | None:
    """It changes with the user's file of lives, if the scenario has one."""
    if not isinstance(lives := getattr(scenario, "lives", None), FileLives | TableLives):
        return None
    return hashlib.sha256(read_bytes(Path(lives.path), MAX_ARCHIVE_BYTES)).hexdigest()


@lru_cache(maxsize=8)
def _own_bank(lives: TableLives, digest: bytes) -> LifeBank:
    """The digest is there so that a changed file is read again."""
    return import_module(f"fleet_env.prognostics.own.{lives.source}").build_bank(lives)


@lru_cache(maxsize=8)
def _built_in_bank(lives: CoolingLives | BrakeLives | CmapssLives) -> LifeBank:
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
