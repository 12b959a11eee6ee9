"""What a lifecycle scenario holds. See docs/environments/lifecycle.md."""

from collections import Counter
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fleet_env.errors import suggest
from fleet_env.files.validation import Table
from fleet_env.scenarios.schema import Money, Positive, Scenario

Share = Annotated[float, Field(ge=0, le=1)]
Amount = Annotated[float, Field(ge=0, le=1e6)]
Name = Annotated[str, Field(min_length=1, max_length=100)]
Year = Annotated[int, Field(ge=1900, le=2200)]
Stops = Annotated[list[Name], Field(min_length=1, max_length=20)]
YearlyFactors = Annotated[list[Annotated[float, Field(ge=0.01, le=10)]], Field(min_length=1)]

DAYS_A_YEAR = 365.25
MAX_INTERVAL_LEGS = 1_000_000
MAX_AIRCRAFT = 1000
REDUNDANT_GROUPS, ESCALATED_GROUPS, ROUTINE_GROUPS = (1, 2, 3), (4, 5), (1, 2, 3, 4)  # Table 2


class Operation(Table):
    """`rotation` holds, for each day of a cycle, the airport at which each flight lands."""

    rotation: list[Stops] = Field(min_length=1, max_length=100)
    flight_hours: Positive
    taxi_hours: Amount
    turnaround_hours: Amount
    curfew_hours: Amount
    cancel_after_hours: Amount

    @model_validator(mode="after")
    def _fits_a_day(self) -> Self:
        if len({len(day) for day in self.rotation}) > 1:
            raise ValueError("every day of the rotation needs the same number of flights")
        if self.night_hours < max(self.curfew_hours, self.turnaround_hours):
            raise ValueError(
                f"{self.flights} flights take {24 - self.night_hours:g} hours, which leaves too "
                f"little of the day for curfew_hours {self.curfew_hours:g} and a turn-around"
            )
        return self

    @property
    def flights(self) -> int:
        return len(self.rotation[0])

    @property
    def block_hours(self) -> float:
        return self.flight_hours + self.taxi_hours

    @property
    def night_hours(self) -> float:
        flying_day = self.flights * (self.block_hours + self.turnaround_hours)
        return 24 - flying_day + self.turnaround_hours


class Location(Table):
    """An airport with maintenance. Man-hours are a day's, and places those of one ground time."""

    capabilities: list[Name]
    man_hours: Amount
    places: int = Field(ge=0, le=MAX_AIRCRAFT)
    visit_cost: Money
    shift_cost: Money
    opens_day: int = Field(default=0, ge=0, le=10**6)


class Task(Table):
    name: Name
    group: int = Field(ge=0, le=5)
    every: Positive
    unit: Literal["hours", "cycles", "days"]
    man_hours: Amount
    hours: Amount
    material: Money
    needs: Name


class HeavyCheck(Table):
    name: Name
    every_months: int = Field(ge=1, le=1200)
    hours: Annotated[float, Field(gt=0, le=8760)]
    routine_man_hours: Amount
    other_man_hours: Amount
    material: Money
    redundant_share: Share


class ScheduledWork(Table):
    min_usage: Annotated[float, Field(ge=0, lt=1)]
    call_out_cost: Money
    redundancy_cuts_check_labour: bool
    routine_maturity: YearlyFactors
    other_maturity: YearlyFactors
    heavy_checks: list[HeavyCheck] = Field(max_length=10)
    tasks: list[Task] = Field(min_length=1, max_length=1000)


class Subsystem(Table):
    """`lives`, in flight hours, are equally likely points of an empirical distribution."""

    name: Name
    monitorable: bool
    lives: list[Amount] = Field(min_length=1, max_length=1000)
    deferrable: Share
    hours: Amount
    man_hours: Amount
    material: Money
    price: Money

    @model_validator(mode="after")
    def _lasts(self) -> Self:
        if not any(self.lives):
            raise ValueError("lives should not all be 0")
        return self


class UnscheduledWork(Table):
    life_scale: Annotated[float, Field(ge=1e-3, le=1e3)]
    man_hour_scale: Amount
    needs: Name
    no_fault_found: Annotated[float, Field(ge=0, le=0.9)]
    bench_test_share: Share
    repair_spread: Annotated[float, Field(ge=0, le=3)]
    deferral_days: int = Field(ge=1, le=365)
    outstation_wait_hours: Amount
    stock_out_wait_hours: Amount
    warning_days: int = Field(ge=1)
    margin_days: int = Field(ge=0, le=365)
    subsystems: list[Subsystem] = Field(max_length=250)


class Inventory(Table):
    service_level: Annotated[float, Field(gt=0, le=1 - 1e-9)]
    repair_days: Amount
    pool_aircraft: int = Field(ge=1, le=100_000)
    carrying_rate: Share


class Price(Table):
    dollars: Money
    year: Year


class Economy(Table):
    """An amount without a year is in `first_year`'s dollars."""

    first_year: Year
    inflation: Annotated[float, Field(ge=-0.5, le=1)]
    discount_rate: Annotated[float, Field(ge=-0.5, le=1)]
    aircraft_price: Price
    economy_ticket: Price
    business_ticket: Price
    man_hour: Price
    fuel_gallon: Price
    passenger_delay_minute: Price
    economy_seats: Amount
    business_seats: Amount
    load_factor: Share
    block_fuel_kg: Amount
    other_cost_a_flight: Money
    other_cost_a_year: Money
    transit_man_hours: Amount
    transit_material: Money
    ramp_man_hours_a_day: Amount
    ramp_material_a_day: Money


class LifecycleScenario(Scenario):
    """Aircraft from delivery to retirement, with their maintenance programme."""

    kind: Literal["lifecycle"] = "lifecycle"
    aircraft: int = Field(ge=1, le=MAX_AIRCRAFT)
    spares: Literal["unlimited"] = "unlimited"
    horizon_days: int = Field(ge=2, le=365)
    coverage: Share
    redundancy: Share
    escalation: Annotated[float, Field(ge=0, le=10)]
    false_alarms: Share
    missed_failures: Share
    operation: Operation
    locations: dict[Name, Location] = Field(max_length=100)
    scheduled: ScheduledWork
    unscheduled: UnscheduledWork
    inventory: Inventory
    economy: Economy

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.unscheduled.warning_days >= self.horizon_days:
            raise ValueError(
                f"unscheduled.warning_days {self.unscheduled.warning_days} should be below "
                f"horizon_days {self.horizon_days}"
            )
        for name, count in Counter(self.task_names).items():
            if count > 1:
                raise ValueError(f"{count} tasks or subsystems are called {name!r}")
        offered = sorted({each for at in self.locations.values() for each in at.capabilities})
        needs = {f"task {task.name}": task.needs for task in self.scheduled.tasks}
        for who, need in (needs | {"unscheduled work": self.unscheduled.needs}).items():
            if need not in offered:
                raise ValueError(
                    f"{who} needs {need!r}, which no location offers, {suggest(need, offered)}"
                )
        shortest = 2 * self.operation.flights
        for task in self.scheduled.tasks:
            if self.interval_legs(task) < shortest or self.interval_legs(task) > MAX_INTERVAL_LEGS:
                raise ValueError(
                    f"task {task.name}: every {task.every:g} {task.unit} should come to between "
                    f"two days and {MAX_INTERVAL_LEGS:,} flights"
                )
        return self

    def interval_legs(self, task: Task) -> int:
        """A task's interval, with escalation, as a whole number of scheduled flights."""
        operation = self.operation
        legs = {"hours": 1 / operation.flight_hours, "cycles": 1, "days": operation.flights}
        stretch = 1 + self.escalation * (task.group in ESCALATED_GROUPS)
        return int(task.every * stretch * legs[task.unit] + 1e-9)

    @property
    def monitorable(self) -> list[Subsystem]:
        return [each for each in self.unscheduled.subsystems if each.monitorable]

    @property
    def task_names(self) -> list[str]:
        """One aircraft's entries of an action: scheduled tasks, then monitorable subsystems."""
        return [task.name for task in self.scheduled.tasks] + [
            subsystem.name for subsystem in self.monitorable
        ]

    @property
    def years(self) -> int:
        return int((self.days - 1) / DAYS_A_YEAR) + 1

    @property
    def choice_counts(self) -> np.ndarray:
        return np.full(self.aircraft * len(self.task_names), 1 + self.operation.flights)
