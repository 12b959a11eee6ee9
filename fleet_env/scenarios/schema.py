"""What every kind of scenario holds. See docs/scenarios.md."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, Field, PlainValidator

from fleet_env.files.validation import Table

MAX_DAYS = 36_500
MAX_LIMIT = 1_000_000
UNLIMITED = 2**40


def _check_limit(value: Any) -> Any:
    if value == "unlimited" or (type(value) is int and 0 <= value <= MAX_LIMIT):
        return value
    raise ValueError(f'should be a whole number from 0 to {MAX_LIMIT:,}, or "unlimited"')


def _check_divisor(value: float) -> float:
    if value < 1e-100:
        raise ValueError("is too small to divide by")
    return value


Limit = Annotated[Any, PlainValidator(_check_limit)]
Money = Annotated[float, Field(ge=0, le=1e12)]
Positive = Annotated[float, Field(gt=0, le=1e6), AfterValidator(_check_divisor)]


def as_number(limit: int | str) -> int:
    """A limit to compute with: "unlimited" is a number that no fleet reaches."""
    return limit if isinstance(limit, int) else UNLIMITED


class Scenario(Table):
    """Every constant of an environment. Make one with `load_scenario`."""

    version: int = Field(default=1, ge=1, le=1)
    kind: str
    name: str = Field(min_length=1, max_length=100)
    days: int = Field(ge=1, le=MAX_DAYS)
    aircraft: int = Field(ge=1, le=10_000)
    split: Literal["train", "test"] = "train"
    reward_scale: Positive = 1e-4
    # Each agent checks its own table: the simulator knows no agent.
    agents: dict[str, dict[str, Any]] = Field(default_factory=dict)

    @classmethod
    def model_for(cls, values: Mapping[str, Any]) -> "type[Scenario]":
        """The class that takes these values, where the format has more than one version."""
        return cls

    @property
    def aircraft_names(self) -> list[str]:
        return [str(number) for number in range(self.aircraft)]

    @property
    def choice_counts(self) -> np.ndarray:
        """How many choices each entry of an action has."""
        raise NotImplementedError
