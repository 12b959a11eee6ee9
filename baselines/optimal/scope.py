"""Where the dynamic program is exact, and small enough. Nothing here solves it."""

import math

import numpy as np

from baselines.optimal.aircraft import failed_states, lived_days, wear_groups
from baselines.optimal.calendar import Calendar, chain
from fleet_env import InputError
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.start import forecasts_by_age
from fleet_env.prognostics.bank import Lives
from fleet_env.prognostics.sources import load_banks
from fleet_env.scenarios.schema import as_number

MAX_STATES = 500_000  # over all groups of aircraft
MAX_GROUPS = 100


def obstacle(scenario: FleetScenario) -> str | None:
    """Why the scenario cannot be solved exactly, if it cannot. The cheapest checks come first."""
    try:
        _check_parts(scenario)
        _check_slots(scenario)
        calendars = len(chain(Calendar.of(scenario.slots)))
        _check_size(scenario, _lives_by_age(scenario), calendars)
    except InputError as cause:
        return str(cause)
    return None


def refusal(scenario: FleetScenario, cause: str) -> InputError:
    return InputError(
        f"scenario {scenario.name}: optimal cannot solve it exactly, because {cause}; "
        "use lookahead instead"
    )


def require_solvable(scenario: FleetScenario) -> None:
    if cause := obstacle(scenario):
        raise refusal(scenario, cause)


def _check_parts(scenario: FleetScenario) -> None:
    if scenario.components > 2:
        raise InputError(f"an aircraft has {scenario.components} parts, and the most is 2")
    if scenario.forecast == "perfect":
        raise InputError("perfect forecasts tell more than a part's age")
    for kind in scenario.part_kinds.values():
        if not forecasts_by_age(kind) and kind.lives.source != "file":
            raise InputError(f"the forecasts of {kind.lives.source!r} tell more than a part's age")
        if kind.spares != "unlimited" and (kind.costs.lease or kind.costs.lease_day):
            raise InputError("spares are limited and leases have a cost")


def _check_slots(scenario: FleetScenario) -> None:
    slots, aircraft = scenario.slots, scenario.aircraft
    if slots.spacing == "calendar":
        raise InputError("its slots come from a dated calendar")
    if slots.notice_days:
        raise InputError("slots.notice_days is above 0, so bookings would be part of the state")
    tasks = min(scenario.components, as_number(slots.tasks_per_visit))
    needs = {"tasks_per_day": aircraft * tasks, "aircraft_per_day": aircraft}
    own_slots_suffice = slots.usual_gap == 1 and tasks == scenario.components
    if slots.generic_aircraft and not own_slots_suffice:
        needs["generic_aircraft"] = aircraft
    for key, needed in needs.items():
        if as_number(getattr(slots, key)) < needed:
            raise InputError(f"slots.{key} is below {needed:,}, so work competes for places")


def _lives_by_age(scenario: FleetScenario) -> list[Lives]:
    lives = [bank.train for bank in load_banks(scenario)]
    for own in lives:
        if not _goes_by_age(own):
            raise InputError("the forecasts of its life bank tell more than a part's age")
    return lives


def _goes_by_age(lives: Lives) -> bool:
    """Whether every life shows the forecasts of the longest, for as long as it lasts."""
    longest = int(lives.length.argmax())
    if (lives.onset != np.minimum(lives.onset[longest], lives.length)).any():
        return False
    rows = lives.forecasts_of(longest)
    others = np.flatnonzero(lives.first_row != lives.first_row[longest]).tolist()
    return all(np.array_equal(own, rows[: len(own)]) for own in map(lives.forecasts_of, others))


def _check_size(scenario: FleetScenario, lives: list[Lives], calendars: int) -> None:
    groups, _ = wear_groups(scenario)
    if len(groups) > MAX_GROUPS:
        raise InputError(
            f"it has {len(groups):,} different rates of use, and the most is {MAX_GROUPS}"
        )
    kinds = scenario.part_kinds.values()
    states = calendars * sum(
        math.prod(
            (int(lived_days(own, *each).max()) + failed_states(kind)) ** kind.components
            for kind, own, each in zip(kinds, lives, wear, strict=True)
        )
        for wear in groups
    )
    if states > MAX_STATES:
        raise InputError(f"it has {states:,} states, and the most is {MAX_STATES:,}")
