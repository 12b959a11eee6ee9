"""Where a fleet scenario's lives come from."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fleet_env.files.validation import Table
from fleet_env.scenarios.schema import MAX_DAYS, Positive

Cycles = Annotated[int, Field(ge=200, le=20_000)]


class Lives(Table):
    """Forecasts of more than `horizon` days read as `horizon`."""

    horizon: int = Field(ge=1, le=MAX_DAYS)

    @property
    def units_a_day(self) -> float:
        """How much of the lives' own unit makes one day of their life bank."""
        return getattr(self, "per_day", None) or getattr(self, "cycles_per_day", 1)

    def used_at(self, per_day: float) -> Self:
        """The same lives, in days of so much use, if their source leaves that open."""
        return self.model_copy(update={"per_day": per_day}) if hasattr(self, "per_day") else self


class CoolingLives(Lives):
    """A Weibull quiet phase, then exponential wear that a particle filter tracks."""

    source: Literal["cooling"] = "cooling"
    quiet_mean: float = Field(ge=1, le=MAX_DAYS)
    quiet_shape: float = Field(ge=0.5, le=100)
    alpha_mean: Positive
    alpha_sd: Positive
    rate_mean: float = Field(gt=0, le=1)
    rate_sd: float = Field(gt=0, le=1)
    noise_sd: Positive
    onset_level: Positive
    failure_level: Positive
    particles: int = Field(ge=10, le=10_000)

    @model_validator(mode="after")
    def _levels_in_order(self) -> Self:
        if self.onset_level >= self.failure_level:
            raise ValueError("onset_level must be below failure_level")
        return self


class BrakeLives(Lives):
    """Gamma wear, read with noise after each cycle and tracked by Bayesian linear regression."""

    source: Literal["brakes"] = "brakes"
    cycles_per_day: int = Field(ge=1, le=50)
    life_cycles: tuple[Cycles, Cycles] = Field(strict=False)
    wear_shape: float = Field(ge=0.1, le=1e6)
    noise_sd: float = Field(ge=0, le=0.1)

    @model_validator(mode="after")
    def _lives_in_order(self) -> Self:
        if self.life_cycles[0] > self.life_cycles[1]:
            raise ValueError(f"life_cycles {list(self.life_cycles)} should be [shortest, longest]")
        return self


class CmapssLives(Lives):
    """The shipped C-MAPSS engines with the forecasts of the paper's CNN or of the LSTM."""

    source: Literal["cmapss", "cmapss-lstm"] = "cmapss"


class WeibullLives(Lives):
    """P(life > t) = exp(-(t / scale)^shape), with forecasts from age alone."""

    source: Literal["weibull"] = "weibull"
    shape: float = Field(ge=0.1, le=1000)
    scale: float = Field(ge=1e-6, le=1e12)
    per_day: Positive = 1.0


class FileLives(Lives):
    """A life bank saved by `LifeBank.save`."""

    source: Literal["file"] = "file"
    path: str


class TableLives(Lives):
    """The user's own records. `per_day` is how many of their units of age make a day."""

    source: Literal["forecasts", "histories", "lifetimes"]
    path: str
    per_day: Positive = 1.0


AnyLives = CoolingLives | BrakeLives | CmapssLives | WeibullLives | FileLives | TableLives
