"""A kind of part: how many an aircraft has, how they wear, their spares and their costs."""

import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from fleet_env.files.validation import Table, if_set
from fleet_env.scenarios.lives import AnyLives
from fleet_env.scenarios.schema import MAX_DAYS, Limit, Money

LEAST_USAGE, MOST_USAGE = 1e-6, 1e6


def _check_usage(value: Any) -> Any:
    if value is None:
        return None
    listed = value if isinstance(value, list | tuple) else [value]
    for each in value.values() if isinstance(value, dict) else listed:
        if not isinstance(each, int | float) or isinstance(each, bool):
            raise ValueError("should be a number, a list of them, or a table of them by aircraft")
        if not LEAST_USAGE <= each <= MOST_USAGE:
            raise ValueError(f"should hold numbers from {LEAST_USAGE:f} to {MOST_USAGE:,.0f}")
    return list(value) if isinstance(value, tuple) else value


Age = Annotated[int, Field(ge=0, le=MAX_DAYS)]
Components = Annotated[int, Field(ge=1, le=64)]
RepairDays = Annotated[int, Field(ge=1, le=1000)]
# How much of the lives' own unit a day takes: for all aircraft, for each in order, or by name.
Usage = Annotated[Any, PlainValidator(_check_usage)]


class System(Table):
    """An aircraft's k-out-of-N system."""

    required: int = Field(ge=1)
    grace_days: Limit = "unlimited"
    replace_on_failure: bool = False
    initial_age: tuple[Age, Age] = Field(default=(0, 0), strict=False)
    life_limit: Annotated[float, Field(gt=0, le=1e12)] | None = if_set()

    @model_validator(mode="after")
    def _ages_in_order(self) -> Self:
        if self.initial_age[0] > self.initial_age[1]:
            raise ValueError(f"initial_age {list(self.initial_age)} should be [youngest, oldest]")
        return self


class PartCosts(Table):
    replacement: Money
    failed_extra: Money = 0.0
    lease: Money = 0.0
    lease_day: Money = 0.0


class PartKind(System):
    """A `[parts.NAME]` table.

    Its life bank counts days of usual use. An aircraft's `rates` entry is how many of those it
    uses up in a day.
    """

    components: Components
    spares: Limit = "unlimited"
    repair_days: RepairDays = 1
    usage: Usage = if_set()
    costs: PartCosts
    lives: AnyLives = Field(discriminator="source")

    @model_validator(mode="after")
    def _can_fly(self) -> Self:
        if self.required > self.components:
            raise ValueError(
                f"required {self.required} is more than components {self.components}, so no "
                "aircraft could fly"
            )
        return self

    @property
    def redundancy(self) -> int:
        """How many components may have failed on an aircraft that still flies."""
        return self.components - self.required

    @property
    def banked_lives(self) -> AnyLives:
        """The source of its life bank, whose days are those of the mean aircraft if it can be."""
        return self.lives if self.usage is None else self.lives.used_at(self._mean_usage)

    def rates(self, aircraft_names: list[str]) -> np.ndarray:
        if self.usage is None:
            return np.ones(len(aircraft_names))
        usage = self.usage
        listed = [usage[name] for name in aircraft_names] if isinstance(usage, dict) else usage
        return np.broadcast_to(listed, len(aircraft_names)) / self.banked_lives.units_a_day

    @property
    def limit_days(self) -> float:
        """The life limit in the life bank's days, or infinity."""
        return (self.life_limit or math.inf) / self.banked_lives.units_a_day

    @property
    def _mean_usage(self) -> float:
        values = self.usage.values() if isinstance(self.usage, dict) else np.ravel(self.usage)
        return math.fsum(values) / len(values)
