"""The simulator in the forms that other libraries expect, and what those forms share."""

from importlib import import_module
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    """`fleet_env.adapters.sb3` needs no import of its own, and loads torch only when it is used."""
    if name in ("pettingzoo", "sb3"):
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
