"""What a dispatch scenario holds. See docs/environments/dispatch.md."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fleet_env.files.validation import Table
from fleet_env.scenarios.schema import Money, Positive, Scenario

Hours = Annotated[float, Field(ge=0, le=1e6)]
Risk = Annotated[float, Field(ge=1e-15, lt=1)]
MAX_MODULES = 10


class Modules(Table):
    """The kinds of module that every aircraft carries, one of each."""

    names: list[str] = Field(min_length=1, max_length=MAX_MODULES)
    minutes: list[Positive]
    costs: list[Money]
    new_life: tuple[Positive, Positive] = Field(strict=False)
    variance_per_hour: Hours

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not len(set(self.names)) == len(self.names) == len(self.minutes) == len(self.costs):
            raise ValueError(
                "names, minutes and costs should be equally long, and no name repeated"
            )
        if self.new_life[0] > self.new_life[1]:
            raise ValueError(f"new_life {list(self.new_life)} should be [shortest, longest]")
        return self


class Start(Table):
    """The forecasts before the first mission, a row an aircraft, repeated if there are more."""

    mean: list[list[Hours]] = Field(min_length=1)
    variance: list[list[Hours]]


class DispatchScenario(Scenario):
    """A series of missions, one a day."""

    kind: Literal["dispatch"] = "dispatch"
    spares: Literal["unlimited"] = "unlimited"
    flying: int = Field(ge=1)
    stations: int = Field(ge=0, le=1000)
    preparation_minutes: Hours
    mission_hours: Positive
    aircraft_risk: Risk
    mission_risk: Risk
    risk_model: Literal["before_end", "during_mission"] = "before_end"
    shortfall_cost: Money
    modules: Modules
    start: Start

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.flying > self.aircraft:
            raise ValueError(f"flying {self.flying} is more than aircraft {self.aircraft}")
        start = self.start
        widths = {len(row) for row in start.mean + start.variance}
        if widths != {self.components} or len(start.mean) != len(start.variance):
            raise ValueError(
                f"start.mean and start.variance need the same rows, of {self.components} modules"
            )
        return self

    @property
    def components(self) -> int:
        return len(self.modules.names)

    @property
    def end_hours(self) -> float:
        """From the forecast to the mission's end: the paper's t2."""
        return self.preparation_minutes / 60 + self.mission_hours

    @property
    def choice_counts(self) -> np.ndarray:
        return np.tile([2] * self.components + [2, 1 + self.stations], self.aircraft)

    def starting_forecasts(self) -> tuple[np.ndarray, np.ndarray]:
        """(aircraft, module) means and variances."""
        rows = np.arange(self.aircraft) % len(self.start.mean)
        return np.array(self.start.mean)[rows], np.array(self.start.variance)[rows]
