"""Start episodes from a fleet as it stands, by giving each part the rest of a life like its own."""

from typing import NamedTuple

import numpy as np

from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.state import State
from fleet_env.prognostics.bank import Lives
from fleet_env.runtime.draws import uniform
from fleet_env.scenarios.schema import as_number
from fleet_env.scenarios.start import Part

REMAINING_LIFE = 4  # after those of `fleet_env.fleet.draws`
NEIGHBOURS = 20


class RemainingLives(NamedTuple):
    """A part's possible remaining lives, all equally likely, as the fields of its record."""

    wears_from: np.ndarray
    fails_on: np.ndarray
    first_row: np.ndarray


def possible_remaining_lives(scenario: FleetScenario, lives: Lives) -> list[RemainingLives]:
    """For each part of `start.health`, in the order of an action."""
    if scenario.start is None or not scenario.start.health:
        return []
    worn = lives.days_below(scenario.lives.horizon)
    return [_remaining_lives(scenario, part, lives, *worn) for part in scenario.start.parts]


def _remaining_lives(
    scenario: FleetScenario, part: Part, lives: Lives, rows: np.ndarray, days_left: np.ndarray
) -> RemainingLives:
    horizon = scenario.lives.horizon
    if part.failed_days is not None:
        # Where a failed part is replaced at once, that happens today.
        day = 0 if scenario.system.replace_on_failure else -1 - part.failed_days
        return RemainingLives(np.array([day + 1]), np.array([day]), np.array([0]))
    if part.forecast is not None and part.forecast[0] < horizon and len(rows):
        distance = np.abs(lives.forecasts[rows, 0] - part.forecast[0])
        nearest = np.sort(distance)[min(NEIGHBOURS, len(rows)) - 1]
        alike = distance <= max(0.5, nearest)
        return RemainingLives(np.zeros(alike.sum(), int), days_left[alike], rows[alike])
    age = min(part.age, lives.length.max() - 1)
    alike = lives.length > age
    # A forecast beyond the horizon says that no wear shows. No forecast says nothing.
    shown = np.clip(lives.first_row + age - lives.onset, 0, max(0, len(lives.forecasts) - 1))
    if part.forecast is not None and len(rows):
        quiet = alike & ((lives.onset > age) | (lives.forecasts[shown, 0] >= horizon))
        if not quiet.any():
            age, quiet = 0, lives.length == lives.length.max()
        alike = quiet
    return RemainingLives(
        (lives.onset - age)[alike], (lives.length - 1 - age)[alike], lives.first_row[alike]
    )


def begin(scenario: FleetScenario, remaining: list[RemainingLives], state: State) -> None:
    """Change fleets that have just been reset."""
    if (start := scenario.start) is None:
        return
    for entry, (part, possible) in enumerate(zip(start.parts, remaining, strict=True)):
        tail, position = divmod(entry, scenario.components)
        chances = np.array(
            [uniform(key, REMAINING_LIFE, tail, position, 0) for key in state.fleets["key"]]
        )
        records = state.parts[:, tail, position]
        records["installed_on"] = -part.age
        for name, values in possible._asdict().items():
            records[name] = values[(chances * len(values)).astype(int)]
    away = [(start.days_to(each.back), each.quantity) for each in start.in_repair]
    shelf = as_number(scenario.spares) - sum(quantity for day, quantity in away if day > 0)
    state.fleets["stock"], state.fleets["leased"] = max(shelf, 0), max(-shelf, 0)
    for day, quantity in away:
        state.schedule["returns"][:, max(day, 0)] += quantity * (day > 0)
