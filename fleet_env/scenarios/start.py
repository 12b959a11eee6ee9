"""A fleet as it stands today, from which every episode then starts."""

import datetime as dt
from collections import Counter
from itertools import product
from typing import Annotated, Self

from pydantic import Field, model_validator

from fleet_env.files.validation import Table, if_set
from fleet_env.scenarios.schema import MAX_DAYS, MAX_LIMIT

Date = Annotated[dt.date, Field(strict=False, ge=dt.date(1900, 1, 1), le=dt.date(2200, 1, 1))]
Name = Annotated[str, Field(min_length=1, max_length=100)]
Days = Annotated[float, Field(ge=0, le=MAX_DAYS)]


class Part(Table):
    aircraft: Name
    part: Name | None = if_set()  # its kind
    component: Name
    age: int = Field(ge=0, le=MAX_DAYS)
    failed_days: int | None = Field(default=None, ge=0, le=MAX_DAYS)
    forecast: tuple[Days, Days, Days] | None = Field(default=None, strict=False)
    booked: Date | None = if_set()


class InRepair(Table):
    part: Name | None = if_set()
    back: Date
    quantity: int = Field(ge=0, le=MAX_LIMIT)


class Start(Table):
    """Spares that are not `in_repair` are on the shelf. A shortfall is on lease."""

    date: Date
    health: list[Part] = Field(default_factory=list)
    in_repair: list[InRepair] = Field(default_factory=list)

    @model_validator(mode="after")
    def _whole_fleet(self) -> Self:
        counts = Counter((row.aircraft, row.part or "", row.component) for row in self.health)
        for aircraft, place in product(self.aircraft_names, sorted({key[1:] for key in counts})):
            if (count := counts[aircraft, *place]) != 1:
                component = " ".join(place).strip()
                raise ValueError(f"health has {count} rows for {aircraft}, {component}, not 1")
        return self

    @property
    def aircraft_names(self) -> list[str]:
        return sorted({part.aircraft for part in self.health})

    def of(self, kind: str) -> Self:
        """Without the rows of other kinds of part."""
        return self.model_copy(
            update={
                table: [row for row in getattr(self, table) if row.part in (kind, None)]
                for table in ("health", "in_repair")
            }
        )

    def days_to(self, date: dt.date) -> int:
        return (date - self.date).days
