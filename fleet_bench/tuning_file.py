"""A tuning run's one file: what was searched, and the cost of every candidate tried."""

from pathlib import Path
from typing import Any, Literal, Self

from fleet_bench.records import load_record
from fleet_env import InputError
from fleet_env.storage import write_atomically
from fleet_env.validation import Table

TUNING_FILE = "tuning.json"


class Search(Table):
    """The defaults are the engines paper's (Section 4.2)."""

    population: int = 30
    generations: int = 20
    episodes: int = 100
    seed: int = 0


class Trial(Table):
    settings: dict[str, Any]
    cost: float


class TuningRecord(Table):
    """The first trial is the scenario's own settings, so the best is no worse on these seeds."""

    format: Literal["tuning"] = "tuning"
    version: Literal[1] = 1
    agent: str
    scenario: dict[str, Any]
    search: Search
    trials: list[Trial]

    def best(self) -> dict[str, Any]:
        if not self.trials:
            raise InputError("this tuning run has tried nothing yet; resume it")
        return min(self.trials, key=lambda trial: trial.cost).model_dump()

    def save(self, folder: Path) -> None:
        write_atomically(folder / TUNING_FILE, self.model_dump_json())

    @classmethod
    def load(cls, path: Path) -> Self:
        """From a run's folder, or from the file itself."""
        return load_record(cls, path if path.suffix == ".json" else path / TUNING_FILE)
