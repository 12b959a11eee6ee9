"""A baseline's settings, and which of them `fleet-env tune` searches."""

from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from fleet_env import Scenario
from fleet_env.files.validation import Table


class BaselineSettings(Table):
    @classmethod
    def tunable(cls, scenario: Any) -> dict[str, list[Any]]:
        """The values to try for each setting, in the order of the chromosome."""
        return {}


class RollingSettings(BaselineSettings):
    """Plan `window_days` ahead, carry out the first `period_days`, and plan again."""

    window_days: int
    period_days: int

    @model_validator(mode="after")
    def _period_within_window(self) -> Self:
        if self.period_days > self.window_days:
            raise ValueError(
                f"period_days {self.period_days} is past window_days {self.window_days}"
            )
        return self


def steps(first: float, last: float, step: float) -> list[float]:
    return np.arange(first, last + step / 2, step).round(6).tolist()


class AgeSettings(BaselineSettings):
    age: int = Field(ge=1)
    """A part is due at this age, whatever its forecast."""

    @classmethod
    def tunable(cls, scenario: Scenario) -> dict[str, list[Any]]:
        """Ages from half the scenario's to one and a half times it."""
        age = scenario.agents["preventive"]["age"]
        return {"age": sorted({max(1, round(age * share)) for share in steps(0.5, 1.5, 0.01)})}
