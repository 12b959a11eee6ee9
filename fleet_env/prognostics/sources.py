"""Find, or build and cache, the life bank that a scenario names."""

import hashlib
import os
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from fleet_env.errors import InputError
from fleet_env.prognostics.bank import LifeBank
from fleet_env.prognostics.engines import SHIPPED
from fleet_env.scenarios.schema import CmapssLives, CoolingLives, FileLives, Scenario


def load_bank(scenario: Scenario) -> LifeBank:
    """The scenario's life bank, both splits."""
    if isinstance(scenario.lives, FileLives):
        return LifeBank.load(scenario.lives.path)
    return _built_in_bank(scenario.lives)


@lru_cache(maxsize=8)
def _built_in_bank(lives: CoolingLives | CmapssLives) -> LifeBank:
    if isinstance(lives, CmapssLives):
        return LifeBank.load(SHIPPED / "bank.npz")
    path = _cache_path(lives)
    with suppress(InputError):  # not built yet, or damaged
        return LifeBank.load(path)
    from fleet_env.prognostics.cooling.lives import simulate_bank

    bank = simulate_bank(lives)
    with suppress(InputError):  # an unwritable cache only costs time
        bank.save(path)
    return bank


def _cache_path(lives: CoolingLives) -> Path:
    """A name that changes with the parameters and with the code that turns them into lives."""
    digest = hashlib.sha256(lives.model_dump_json().encode())
    for source in sorted(Path(__file__).with_name("cooling").glob("*.py")):
        digest.update(source.read_bytes())
    folder = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(folder, "fleet-env", f"cooling-{digest.hexdigest()[:16]}.npz")
