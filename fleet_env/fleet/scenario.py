"""What a fleet scenario holds, and which combinations are possible. See docs/scenarios.md."""

from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fleet_env.files.validation import Table
from fleet_env.scenarios.lives import BrakeLives, CmapssLives, CoolingLives, FileLives, TableLives
from fleet_env.scenarios.schema import MAX_DAYS, Limit, Money, Positive, Scenario
from fleet_env.scenarios.start import Date, Name, Start

Age = Annotated[int, Field(ge=0, le=MAX_DAYS)]


class System(Table):
    """An aircraft's k-out-of-N system."""

    required: int = Field(ge=1)
    grace_days: Limit = "unlimited"
    replace_on_failure: bool = False
    initial_age: tuple[Age, Age] = Field(default=(0, 0), strict=False)

    @model_validator(mode="after")
    def _ages_in_order(self) -> Self:
        if self.initial_age[0] > self.initial_age[1]:
            raise ValueError(f"initial_age {list(self.initial_age)} should be [youngest, oldest]")
        return self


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
    calendar: dict[Name, Annotated[list[Date], Field(min_length=1)]] | None = None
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
    def usual_gap(self) -> float:
        if self.calendar and self.spacing == "calendar":
            dates = [date for own in self.calendar.values() for date in own]
            return ((max(dates) - min(dates)).days + 1) * len(self.calendar) / len(dates)
        return float(np.mean(self.fixed_gaps or self.mean_gap or 0))


class Costs(Table):
    replacement: Money
    failed_extra: Money = 0.0
    own_slot: Money = 0.0
    generic_slot: Money = 0.0
    unscheduled_visit: Money = 0.0
    reschedule: Money = 0.0
    lease: Money = 0.0
    lease_day: Money = 0.0
    aog_day: Money = 0.0


class FleetScenario(Scenario):
    """Aircraft whose components wear, with slots to replace them in and a pool of spares."""

    kind: Literal["fleet"] = "fleet"
    components: int = Field(ge=1, le=64)
    spares: Limit = "unlimited"
    repair_days: int = Field(default=1, ge=1, le=1000)
    forecast: Literal["model", "perfect"] = "model"
    forecast_noise: float = Field(default=0.0, ge=0, le=3)
    system: System
    slots: Slots
    costs: Costs
    lives: CoolingLives | BrakeLives | CmapssLives | FileLives | TableLives = Field(
        discriminator="source"
    )
    start: Start | None = None

    @model_validator(mode="after")
    def _can_fly(self) -> Self:
        if self.system.required > self.components:
            raise ValueError(
                f"system.required {self.system.required} is more than components "
                f"{self.components}, so no aircraft could fly"
            )
        return self

    @model_validator(mode="after")
    def _matches_its_tables(self) -> Self:
        start, calendar = (
            self.start,
            self.slots.calendar if self.slots.spacing == "calendar" else None,
        )
        if calendar and start is None:
            raise ValueError("a calendar needs start.date")
        if start is None:
            return self
        counts = (len(start.aircraft_names), len(start.component_names))
        if start.health and counts != (self.aircraft, self.components):
            raise ValueError(
                f"start.health has {counts[0]} aircraft of {counts[1]} components, but the "
                f"scenario has {self.aircraft} of {self.components}"
            )
        if calendar and (len(calendar) != self.aircraft or sorted(calendar) != self.aircraft_names):
            raise ValueError(f"slots.calendar should name each of the {self.aircraft} aircraft")
        if calendar and max(map(max, calendar.values())) < start.date:
            raise ValueError(f"slots.calendar ends before start.date, {start.date}")
        for each in start.in_repair:
            if start.days_to(each.back) >= self.repair_days:
                raise ValueError(
                    f"a spare is back on {each.back}, in {start.days_to(each.back)} days; "
                    f"repair_days {self.repair_days} should be more than that"
                )
        return self

    @property
    def aircraft_names(self) -> list[str]:
        named = self.start.aircraft_names if self.start else []
        listed = sorted(self.slots.calendar or ()) if self.slots.spacing == "calendar" else []
        return named or listed or super().aircraft_names

    @property
    def component_names(self) -> list[str]:
        named = self.start.component_names if self.start else []
        return named or [str(number) for number in range(self.components)]

    @property
    def parts(self) -> int:
        """Components in the whole fleet: the length of an action."""
        return self.aircraft * self.components

    @property
    def choices(self) -> int:
        """Choices for one component: leave it, replace it today, or book a listed slot."""
        return 2 + self.slots.listed

    @property
    def redundancy(self) -> int:
        """How many components may have failed on an aircraft that still flies."""
        return self.components - self.system.required

    @property
    def choice_counts(self) -> np.ndarray:
        return np.full(self.parts, self.choices)


def today_never_pays(scenario: FleetScenario) -> bool:
    """With notice, "today" means the generic slot, which may cost more than the failure itself."""
    costs, notice = scenario.costs, scenario.slots.notice_days > 0
    return notice and scenario.system.replace_on_failure and costs.generic_slot > costs.failed_extra
