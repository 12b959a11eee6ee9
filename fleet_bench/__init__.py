"""Compare agents on the same episodes, and report the result. Also the `fleet-env` command."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fleet_bench.evaluation import BenchmarkResult, benchmark

__all__ = ["BenchmarkResult", "benchmark"]


def __getattr__(name: str) -> Any:
    """Import them on first use, so that `fleet-env --help` stays quick."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("fleet_bench.evaluation"), name)
