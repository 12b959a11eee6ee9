"""One aircraft's problem as plain values, so that aircraft that are alike share a solution."""

from typing import NamedTuple

import numpy as np

from baselines.optimal.calendar import Calendar
from fleet_env.fleet.part_kinds import PartKind
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.world import rates_and_limits
from fleet_env.prognostics.bank import Lives
from fleet_env.scenarios.schema import as_number


class Kind(NamedTuple):
    """A part's state is its age, or after all ages the whole days that it has spent failed."""

    hazards: tuple[float, ...]  # by age: the probability of failing during that day
    failed_states: int
    components: int
    redundancy: int
    grace_days: int
    replacement: float
    failed_extra: float

    @property
    def states(self) -> int:
        return len(self.hazards) + self.failed_states


class Aircraft(NamedTuple):
    kinds: tuple[Kind, ...]
    calendar: Calendar
    tasks_per_visit: int
    own_slot: float
    generic_slot: float  # infinite where there is none
    unscheduled_visit: float
    aog_day: float

    @property
    def parts(self) -> list[Kind]:
        return [kind for kind in self.kinds for _ in range(kind.components)]


def wear_groups(scenario: FleetScenario) -> tuple[np.ndarray, np.ndarray]:
    """(group, kind, rate and limit) for aircraft that wear alike, and each aircraft's group."""
    wear = np.array([rates_and_limits(scenario, kind) for kind in scenario.part_kinds.values()])
    groups, members = np.unique(wear.transpose(2, 0, 1), axis=0, return_inverse=True)
    return groups, members.ravel()


def lived_days(lives: Lives, rate: float, limit: float) -> np.ndarray:
    """The day of its life on which each part fails, as in `fleet_env.fleet.wear.give_life`."""
    return np.minimum(np.ceil(lives.length / rate * (1 - 1e-7)), limit + 1).astype(np.int64)


def failed_states(kind: PartKind) -> int:
    """The days spent failed matter only until a grace period has run out."""
    if kind.replace_on_failure:
        return 0
    return 1 + (kind.grace_days if kind.redundancy and kind.grace_days != "unlimited" else 0)


def describe(scenario: FleetScenario, lives: list[Lives], wear: np.ndarray) -> Aircraft:
    """`lives` and `wear`, one of the `wear_groups`, have an entry for each kind."""
    kinds = []
    for kind, own, (rate, limit) in zip(scenario.part_kinds.values(), lives, wear, strict=True):
        failures = np.bincount(lived_days(own, rate, limit))[1:]
        hazards = tuple((failures / failures[::-1].cumsum()[::-1]).tolist())
        system = kind.components, kind.redundancy, as_number(kind.grace_days)
        prices = kind.costs.replacement, kind.costs.failed_extra
        kinds.append(Kind(hazards, failed_states(kind), *system, *prices))
    slots, costs = scenario.slots, scenario.costs
    return Aircraft(
        tuple(kinds),
        Calendar.of(slots),
        as_number(slots.tasks_per_visit),
        costs.own_slot,
        costs.generic_slot if slots.generic_aircraft else np.inf,
        costs.unscheduled_visit,
        costs.aog_day,
    )
