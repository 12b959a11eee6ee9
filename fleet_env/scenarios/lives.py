"""Where a fleet scenario's lives come from."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fleet_env.files.tables.settings import AS_IT_IS, KEEP_WHOLE_ONE, Words, no_words
from fleet_env.files.tables.units import is_stated
from fleet_env.files.validation import Table, if_set
from fleet_env.scenarios.schema import MAX_DAYS, Positive
from fleet_env.scenarios.start import Date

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
    """The user's own records. `per_day` is how many of their units of age make a day.

    `columns` goes from a role to its header, and `statuses` from a word to its meaning. `part` is
    the kind of part to take from a file that holds several. Only `lifetimes` takes `second_path`,
    which is relative to the folder of `path`, a wear `threshold`, and a log's last day, `as_of`.
    """

    source: Literal["forecasts", "histories", "lifetimes"]
    path: str
    per_day: Annotated[Positive, KEEP_WHOLE_ONE, AS_IT_IS] = 1.0
    columns: Words = no_words()
    statuses: Words = no_words()
    part: str | None = if_set()
    second_path: str | None = if_set()
    threshold: float | None = if_set()
    as_of: Date | None = if_set()

    @property
    def paths(self) -> list[Path]:
        first = Path(self.path)
        return [first, first.parent / self.second_path] if self.second_path else [first]

    def used_at(self, per_day: float) -> Self:
        return super().used_at(1 if per_day == 1 else per_day)

    @model_validator(mode="after")
    def _keys_of_its_source(self) -> Self:
        for key in ("second_path", "threshold", "as_of"):
            if self.source != "lifetimes" and getattr(self, key) is not None:
                raise ValueError(f'{key} goes only with source = "lifetimes"')
        return self

    def __eq__(self, other: object) -> bool:
        """As a cache key, a stated 1 differs from the default."""
        same = isinstance(other, TableLives) and is_stated(self.per_day) == is_stated(other.per_day)
        return same and super().__eq__(other)

    def __hash__(self) -> int:
        return hash(tuple(self.__dict__.values()))


AnyLives = CoolingLives | BrakeLives | CmapssLives | WeibullLives | FileLives | TableLives
