"""What a fleet scenario holds, in each version of the format. See docs/scenarios.md."""

from collections.abc import Mapping
from itertools import accumulate
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from fleet_env.errors import InputError, suggest
from fleet_env.files.validation import Table, if_set
from fleet_env.fleet import consistency
from fleet_env.fleet.part_kinds import Components, PartCosts, PartKind, RepairDays, System, Usage
from fleet_env.fleet.slots import Slots
from fleet_env.scenarios.lives import AnyLives
from fleet_env.scenarios.schema import Limit, Money, Scenario
from fleet_env.scenarios.start import Name, Part, Start

MAX_COMPONENTS = 256  # of all kinds, on one aircraft
ONLY_KIND = "part"  # its name in version 1
_KEYS_OF_A_KIND = ("components", "spares", "repair_days", "lives")


class SharedCosts(Table):
    """What a visit or a grounding costs, whichever parts it is for."""

    own_slot: Money = 0.0
    generic_slot: Money = 0.0
    unscheduled_visit: Money = 0.0
    reschedule: Money = 0.0
    aog_day: Money = 0.0


class Costs(SharedCosts, PartCosts):
    """Version 1 has all costs in one table."""


class FleetScenario(Scenario):
    """Aircraft whose components wear, with slots to replace them in and pools of spares."""

    kind: Literal["fleet"] = "fleet"
    forecast: Literal["model", "perfect"] = "model"
    forecast_noise: float = Field(default=0.0, ge=0, le=3)
    usage: Usage = if_set()
    slots: Slots
    costs: SharedCosts
    start: Start | None = None

    if TYPE_CHECKING:
        components: int  # of all kinds, on one aircraft

    @classmethod
    def model_for(cls, values: Mapping[str, Any]) -> type[Scenario]:
        version = values.get("version", 2 if "parts" in values else 1)
        return KindsScenario if version == 2 else OneKindScenario

    @model_validator(mode="after")
    def _matches_its_tables(self) -> Self:
        consistency.check(self)
        return self

    @property
    def part_kinds(self) -> dict[str, PartKind]:
        """By name, in the order in which their components stand in an action."""
        raise NotImplementedError

    def only(self, name: str) -> "OneKindScenario":
        """The same fleet with just one of its kinds of part."""
        raise NotImplementedError

    @property
    def positions(self) -> dict[str, slice]:
        """Which of an aircraft's components are of each kind."""
        kinds = self.part_kinds
        stops = list(accumulate(kind.components for kind in kinds.values()))
        return dict(zip(kinds, map(slice, [0, *stops], stops), strict=False))

    @property
    def aircraft_names(self) -> list[str]:
        named = self.start.aircraft_names if self.start else []
        return named or sorted(self.slots.dates) or super().aircraft_names

    @property
    def health(self) -> list[Part]:
        """The rows of `start.health`, in the order of an action."""
        order = {name: place for place, name in enumerate(self.part_kinds)}
        return sorted(
            self.start.health if self.start else [],
            key=lambda row: (row.aircraft, order.get(row.part or "", 0), row.component),
        )

    @property
    def component_names(self) -> list[str]:
        """With several kinds, each name says which it is of."""
        kinds = [name for name, kind in self.part_kinds.items() for _ in range(kind.components)]
        names = [row.component for row in self.health[: self.components]] or [
            str(number) for kind in self.part_kinds.values() for number in range(kind.components)
        ]
        if kinds[0] == kinds[-1]:
            return names
        return [
            name if name.casefold().startswith(kind.casefold()) else f"{kind} {name}"
            for kind, name in zip(kinds, names, strict=True)
        ]

    @property
    def parts(self) -> int:
        """Components in the whole fleet: the length of an action."""
        return self.aircraft * self.components

    @property
    def choices(self) -> int:
        """Choices for one component: leave it, replace it today, or book a listed slot."""
        return 2 + self.slots.listed

    @property
    def choice_counts(self) -> np.ndarray:
        return np.full(self.parts, self.choices)


class OneKindScenario(FleetScenario):
    """Version 1, whose keys describe the only kind of part."""

    version: Literal[1] = 1
    components: Components
    spares: Limit = "unlimited"
    repair_days: RepairDays = 1
    system: System
    costs: Costs
    lives: AnyLives = Field(discriminator="source")

    @model_validator(mode="before")
    @classmethod
    def _has_no_kinds(cls, values: Any) -> Any:
        if "parts" in values:
            raise ValueError("[parts] tables need version = 2, and no base of version 1")
        return values

    @property
    def part_kinds(self) -> dict[str, PartKind]:
        costs = {name: getattr(self.costs, name) for name in PartCosts.model_fields}
        own = {key: getattr(self, key) for key in (*_KEYS_OF_A_KIND, "usage")} | dict(self.system)
        return {ONLY_KIND: PartKind.model_construct(costs=PartCosts(**costs), **own)}

    def only(self, name: str) -> "OneKindScenario":
        return self

    @property
    def redundancy(self) -> int:
        """How many components may have failed on an aircraft that still flies."""
        return self.components - self.system.required


class KindsScenario(FleetScenario):
    """Version 2, with a `[parts.NAME]` table for each kind of part."""

    model_config = ConfigDict(serialize_by_alias=True)

    version: Literal[2] = 2
    costs: SharedCosts = SharedCosts()
    part_tables: Annotated[dict[Name, PartKind], Field(min_length=1, alias="parts")]

    @model_validator(mode="before")
    @classmethod
    def _has_its_keys_in_place(cls, values: Any) -> Any:
        for key in (*_KEYS_OF_A_KIND, "system"):
            if key in values:
                place = "parts.NAME" + f".{key}" * (key != "system")
                raise ValueError(f"in version 2, each kind of part has its own {key}: {place}")
        costs, parts = (
            x if isinstance(x := values.get(key), dict) else {} for key in ("costs", "parts")
        )
        for key in sorted(f"costs.{key}" for key in costs.keys() & PartCosts.model_fields.keys()):
            raise ValueError(f"in version 2, each kind of part has its own {key}: parts.NAME.{key}")
        # A table of one or two keys is a misspelt override, rather than a new kind.
        whole = [
            name for name, kind in parts.items() if not isinstance(kind, dict) or len(kind) > 2
        ]
        for name in (name for name in parts if whole and name not in whole):
            raise ValueError(f"parts: unknown kind {name!r}, {suggest(str(name), whole)}")
        return values

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if self.components > MAX_COMPONENTS:
            raise ValueError(
                f"parts: an aircraft has {self.components} components; the most is {MAX_COMPONENTS}"
            )
        if odd := [name for name in self.part_tables if not name.isprintable()]:
            raise ValueError(f"parts: the name {odd[0]!r} has a character that cannot be printed")
        return self

    if not TYPE_CHECKING:

        @property
        def components(self) -> int:
            return sum(kind.components for kind in self.part_tables.values())

    @property
    def part_kinds(self) -> dict[str, PartKind]:
        shared = {} if self.usage is None else {"usage": self.usage}
        return {
            name: kind.model_copy(update=shared) if shared and kind.usage is None else kind
            for name, kind in self.part_tables.items()
        }

    def only(self, name: str) -> OneKindScenario:
        if (kind := self.part_kinds.get(name)) is None:
            known = suggest(name, self.part_tables)
            raise InputError(f"scenario {self.name} has no kind of part {name!r}, {known}")
        values = {key: getattr(self, key) for key in FleetScenario.model_fields}
        values |= {key: getattr(kind, key) for key in (*_KEYS_OF_A_KIND, "usage")}
        values["system"] = System(**{key: getattr(kind, key) for key in System.model_fields})
        values["costs"] = Costs(**dict(self.costs), **dict(kind.costs))
        values["version"], values["start"] = 1, self.start and self.start.of(name)
        if len(self.part_tables) > 1:  # the agents' settings are for the whole aircraft
            values["agents"] = {key: self.agents[key] for key in self.agents.keys() & {"custom"}}
        return OneKindScenario(**values)


def as_one_kind(scenario: FleetScenario, refusal: str) -> OneKindScenario:
    """The scenario in the form of version 1. If it has several kinds, `refusal` is raised."""
    first, *others = scenario.part_kinds
    if others:
        raise InputError(
            f"scenario {scenario.name} has {len(others) + 1} kinds of part, and {refusal}"
        )
    return scenario.only(first)


def today_never_pays(scenario: FleetScenario, kind: PartKind) -> bool:
    """With notice, "today" means the generic slot, which may cost more than the failure itself."""
    dearer = scenario.costs.generic_slot > kind.costs.failed_extra
    return scenario.slots.notice_days > 0 and kind.replace_on_failure and dearer
