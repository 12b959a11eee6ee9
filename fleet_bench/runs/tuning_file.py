"""A tuning run's one file: what was searched, and the cost of every candidate tried."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from fleet_bench.runs.folder import RunRecord
from fleet_env import InputError
from fleet_env.files.storage import load_record
from fleet_env.files.validation import Table

TUNING_FILE = "tuning.json"


class Search(Table):
    """The defaults are the engines paper's (Section 4.2)."""

    population: int = Field(default=30, ge=1, le=10_000)
    generations: int = Field(default=20, ge=1)
    episodes: int = Field(default=100, ge=1, le=1_000_000)
    seed: int = Field(default=0, ge=0, lt=2**32)


class Trial(Table):
    settings: dict[str, Any]
    cost: float


class TuningRecord(RunRecord):
    """The first trial is the scenario's own settings, so the best is no worse on these seeds."""

    format: Literal["tuning"] = "tuning"
    version: Literal[1] = 1
    agent: str
    search: Search
    trials: list[Trial]

    @model_validator(mode="after")
    def _one_search_space(self) -> Self:
        for number, trial in enumerate(self.trials):
            nested = any(isinstance(value, list | dict) for value in trial.settings.values())
            if nested or trial.settings.keys() != self.trials[0].settings.keys():
                raise ValueError(f"trial {number} should give one value for each tuned setting")
        return self

    def best(self) -> dict[str, Any]:
        if not self.trials:
            raise InputError("this tuning run has tried nothing yet; resume it")
        return min(self.trials, key=lambda trial: trial.cost).model_dump()

    @classmethod
    def load(cls, path: Path) -> Self:
        """From a run's folder, or from the file itself."""
        return load_record(cls, path if path.suffix == ".json" else path / TUNING_FILE)
