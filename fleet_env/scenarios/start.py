"""A fleet as it stands today, from which every episode then starts."""

import datetime as dt
from collections import Counter
from itertools import product
from typing import Annotated, Self

from pydantic import Field, model_validator

from fleet_env.files.validation import Table
from fleet_env.scenarios.schema import MAX_DAYS, MAX_LIMIT

Date = Annotated[dt.date, Field(strict=False, ge=dt.date(1900, 1, 1), le=dt.date(2200, 1, 1))]
Name = Annotated[str, Field(min_length=1, max_length=100)]
Days = Annotated[float, Field(ge=0, le=MAX_DAYS)]


class Part(Table):
    aircraft: Name
    component: Name
    age: int = Field(ge=0, le=MAX_DAYS)
    failed_days: int | None = Field(default=None, ge=0, le=MAX_DAYS)
    forecast: tuple[Days, Days, Days] | None = Field(default=None, strict=False)


class InRepair(Table):
    back: Date
    quantity: int = Field(ge=0, le=MAX_LIMIT)


class Start(Table):
    """Spares that are not `in_repair` are on the shelf. A shortfall is on lease."""

    date: Date
    health: list[Part] = Field(default_factory=list)
    in_repair: list[InRepair] = Field(default_factory=list)

    @model_validator(mode="after")
    def _whole_fleet(self) -> Self:
        counts = Counter((part.aircraft, part.component) for part in self.health)
        for aircraft, component in product(self.aircraft_names, self.component_names):
            if (count := counts[aircraft, component]) != 1:
                raise ValueError(f"health has {count} rows for {aircraft}, {component}, not 1")
        return self

    @property
    def aircraft_names(self) -> list[str]:
        return sorted({part.aircraft for part in self.health})

    @property
    def component_names(self) -> list[str]:
        return sorted({part.component for part in self.health})

    @property
    def parts(self) -> list[Part]:
        """In the order of an action."""
        return sorted(self.health, key=lambda part: (part.aircraft, part.component))

    def days_to(self, date: dt.date) -> int:
        return (date - self.date).days
