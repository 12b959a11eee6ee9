"""What a fleet scenario holds, and which combinations are possible. See docs/scenarios.md."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from fleet_env.validation import AnyTable, Table, validate

MAX_DAYS = 36_500
MAX_LIMIT = 1_000_000
UNLIMITED = 2**40


def _check_limit(value: Any) -> Any:
    if value == "unlimited" or (type(value) is int and 0 <= value <= MAX_LIMIT):
        return value
    raise ValueError(f'should be a whole number from 0 to {MAX_LIMIT:,}, or "unlimited"')


Limit = Annotated[Any, PlainValidator(_check_limit)]
Money = Annotated[float, Field(ge=0, le=1e12)]
Age = Annotated[int, Field(ge=0, le=MAX_DAYS)]
Positive = Annotated[float, Field(gt=0, le=1e6)]


def as_number(limit: int | str) -> int:
    """A limit to compute with: "unlimited" is a number that no fleet reaches."""
    return limit if isinstance(limit, int) else UNLIMITED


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


class Slots(Table):
    """Each aircraft's own slots, and the generic slot that all share."""

    spacing: Literal["uniform", "geometric"]
    min_gap: int = Field(default=1, ge=1, le=1000)
    mean_gap: float = Field(ge=1, le=1000)
    known_days: int = Field(ge=1, le=1000)
    listed: int = Field(ge=1, le=32)
    notice_days: int = Field(default=0, ge=0)
    tasks_per_day: Limit = "unlimited"
    tasks_per_visit: Limit = "unlimited"
    aircraft_per_day: Limit = "unlimited"
    generic_aircraft: Limit = "unlimited"

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.mean_gap < self.min_gap:
            raise ValueError(f"mean_gap {self.mean_gap} is below min_gap {self.min_gap}")
        if self.spacing == "uniform" and 2 * self.mean_gap % 1:
            raise ValueError(f"uniform gaps of whole days cannot have mean_gap {self.mean_gap}")
        if self.notice_days >= self.known_days:
            raise ValueError(
                f"notice_days {self.notice_days} must be below known_days {self.known_days}, "
                "or no slot can ever be booked"
            )
        return self


class Costs(Table):
    replacement: Money
    failed_extra: Money = 0.0
    own_slot: Money = 0.0
    generic_slot: Money = 0.0
    reschedule: Money = 0.0
    lease: Money = 0.0
    lease_day: Money = 0.0
    aog_day: Money = 0.0


class Lives(Table):
    """Where lives come from. Forecasts of more than `horizon` days read as `horizon`."""

    horizon: int = Field(ge=1, le=MAX_DAYS)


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


class CmapssLives(Lives):
    """The shipped C-MAPSS engines with the CNN's forecasts."""

    source: Literal["cmapss"] = "cmapss"


class FileLives(Lives):
    """A life bank saved by `LifeBank.save`."""

    source: Literal["file"] = "file"
    path: str


class Scenario(Table):
    """Every constant of a fleet. Make one with `load_scenario`."""

    version: Literal[1] = 1
    name: str = Field(min_length=1, max_length=100)
    days: int = Field(ge=1, le=MAX_DAYS)
    aircraft: int = Field(ge=1, le=10_000)
    components: int = Field(ge=1, le=64)
    spares: Limit = "unlimited"
    repair_days: int = Field(default=1, ge=1, le=1000)
    forecast: Literal["model", "perfect"] = "model"
    split: Literal["train", "test"] = "train"
    reward_scale: Positive = 1e-4
    system: System
    slots: Slots
    costs: Costs
    lives: CoolingLives | CmapssLives | FileLives = Field(discriminator="source")
    # Each agent checks its own table: the simulator knows no agent.
    agents: dict[str, dict[str, Any]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _can_fly(self) -> Self:
        if self.system.required > self.components:
            raise ValueError(
                f"system.required {self.system.required} is more than components "
                f"{self.components}, so no aircraft could fly"
            )
        return self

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

    def agent_settings(self, name: str, table: type[AnyTable]) -> AnyTable:
        """The `[agents.NAME]` table, checked against what that agent takes."""
        return validate(table, self.agents.get(name, {}), f"scenario {self.name}, agents.{name}")


def today_never_pays(scenario: Scenario) -> bool:
    """With notice, "today" means the generic slot, which may cost more than the failure itself."""
    costs, notice = scenario.costs, scenario.slots.notice_days > 0
    return notice and scenario.system.replace_on_failure and costs.generic_slot > costs.failed_extra
