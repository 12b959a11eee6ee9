"""A scenario's `[slots]` table: when aircraft can be worked on, and how many at once."""

import datetime as dt
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fleet_env.files.validation import Table
from fleet_env.scenarios.schema import Limit, Positive
from fleet_env.scenarios.start import Date, Name


class Timetable(Table):
    """A repeating flight schedule, as hours of leaving the hangar's airport and of being back."""

    cycle_days: int = Field(ge=1, le=366)
    trips: list[Annotated[list[float], Field(min_length=2, max_length=2)]] = Field(min_length=1)
    min_ground_hours: Positive

    @model_validator(mode="after")
    def _flyable(self) -> Self:
        hours = [hour for trip in self.trips for hour in trip]
        if any(a > b for a, b in pairwise([0, *hours, hours[0] + 24 * self.cycle_days])):
            raise ValueError("trips should be in order, not overlap, and fit within cycle_days")
        if not self.gaps():
            raise ValueError(f"no ground time lasts min_ground_hours {self.min_ground_hours}")
        return self

    def gaps(self) -> list[int]:
        """Days between one cycle's slots. A slot is on the day that its ground time starts."""
        next_leaves = [leave for leave, _ in self.trips[1:]] + [
            self.trips[0][0] + 24 * self.cycle_days
        ]
        grounds = zip((back for _, back in self.trips), next_leaves, strict=True)
        days = sorted(
            {
                int(back // 24) % self.cycle_days
                for back, leave in grounds
                if leave - back >= self.min_ground_hours
            }
        )
        return [
            later - day
            for day, later in pairwise([*days, *(each + self.cycle_days for each in days[:1])])
        ]


class Slots(Table):
    """Each aircraft's own slots, and the generic slot that all share."""

    spacing: Literal["uniform", "geometric", "timetable", "calendar"]
    min_gap: int = Field(default=1, ge=1, le=1000)
    mean_gap: float | None = Field(default=None, ge=1, le=1000)
    timetable: Timetable | None = None
    calendar: dict[Name, list[Date]] | None = None
    known_days: int = Field(ge=1, le=1000)
    listed: int = Field(ge=1, le=32)
    notice_days: int = Field(default=0, ge=0)
    tasks_per_day: Limit = "unlimited"
    tasks_per_visit: Limit = "unlimited"
    aircraft_per_day: Limit = "unlimited"
    generic_aircraft: Limit = "unlimited"

    @model_validator(mode="after")
    def _usable(self) -> Self:
        needed = self.spacing if self.spacing in ("timetable", "calendar") else "mean_gap"
        if not getattr(self, needed):
            raise ValueError(f"{self.spacing} spacing needs {needed}")
        if needed == "calendar" and not any(self.dates.values()):
            raise ValueError("the calendar has no slot for any aircraft")
        if needed == "mean_gap" and self.usual_gap < self.min_gap:
            raise ValueError(f"mean_gap {self.usual_gap} is below min_gap {self.min_gap}")
        if self.spacing == "uniform" and 2 * self.usual_gap % 1:
            raise ValueError(f"uniform gaps of whole days cannot have mean_gap {self.mean_gap}")
        if self.notice_days >= self.known_days:
            raise ValueError(
                f"notice_days {self.notice_days} must be below known_days {self.known_days}, "
                "or no slot can ever be booked"
            )
        return self

    @property
    def fixed_gaps(self) -> list[int]:
        """The timetable's gaps, or none where gaps are random."""
        return self.timetable.gaps() if self.timetable and self.spacing == "timetable" else []

    @property
    def dates(self) -> dict[str, list[dt.date]]:
        """The calendar, or nothing where it is not in use."""
        return (self.calendar or {}) if self.spacing == "calendar" else {}

    @property
    def usual_gap(self) -> float:
        if served := [own for own in self.dates.values() if own]:
            dates = [date for own in served for date in own]
            return ((max(dates) - min(dates)).days + 1) * len(served) / len(dates)
        return float(np.mean(self.fixed_gaps or self.mean_gap or 0))
