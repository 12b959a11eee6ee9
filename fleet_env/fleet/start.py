"""Start episodes from a fleet as it stands, by giving each part the rest of a life like its own."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleet_env.fleet.part_kinds import PartKind
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.state import NO_LIMIT, State
from fleet_env.fleet.world import World, rates_and_limits
from fleet_env.prognostics.bank import Lives
from fleet_env.runtime.draws import uniform
from fleet_env.scenarios.start import Part, Start

REMAINING_LIFE = 4  # after those of `fleet_env.fleet.draws`
NEIGHBOURS = 20


class RemainingLives(NamedTuple):
    """A part's possible remaining lives, all equally likely, as the fields of its record.

    `first_row` is into the forecasts of its own kind.
    """

    wears_from: np.ndarray
    fails_on: np.ndarray
    first_row: np.ndarray


def possible_remaining_lives(
    scenario: FleetScenario, lives: Sequence[Lives]
) -> list[RemainingLives]:
    """For each part of `start.health`, in the order of an action. `lives` is by kind."""
    if not (health := scenario.health):
        return []
    found = {}
    kinds = zip(scenario.part_kinds.values(), scenario.positions.values(), lives, strict=True)
    for kind, positions, own in kinds:
        worn = own.days_below(kind.lives.horizon)
        for tail, (rate, limit) in enumerate(zip(*rates_and_limits(scenario, kind), strict=True)):
            for position in range(positions.start, positions.stop):
                part = health[entry := tail * scenario.components + position]
                if part.failed_days is not None or part.age > limit:
                    found[entry] = _failed(kind, part.failed_days or max(0, part.age - limit - 1))
                    continue
                banked = _remaining_lives(kind.lives.horizon, part, float(rate), own, *worn)
                lived = _at_rate(banked, float(rate))
                found[entry] = lived._replace(fails_on=np.minimum(lived.fails_on, limit - part.age))
    return [found[entry] for entry in range(len(health))]


def _failed(kind: PartKind, failed_days: int) -> RemainingLives:
    # Where a failed part is replaced at once, that happens today.
    day = 0 if kind.replace_on_failure else -1 - failed_days
    return RemainingLives(np.array([day + 1]), np.array([day]), np.array([0]))


def _at_rate(banked: RemainingLives, rate: float) -> RemainingLives:
    """From the life bank's days to an aircraft's own."""
    if rate == 1:
        return banked
    wears_from = np.ceil(np.maximum(banked.wears_from, 0) / rate).astype(int)
    fails_on = np.ceil(np.minimum((banked.fails_on + 1) / rate, NO_LIMIT)).astype(int) - 1
    return RemainingLives(wears_from, fails_on, banked.first_row - np.minimum(banked.wears_from, 0))


def _remaining_lives(
    horizon: int, part: Part, rate: float, lives: Lives, rows: np.ndarray, days_left: np.ndarray
) -> RemainingLives:
    """In the life bank's days."""
    if part.forecast is not None and part.forecast[0] < horizon and len(rows):
        distance = np.abs(lives.forecasts[rows, 0] - part.forecast[0] * rate)
        nearest = np.sort(distance)[min(NEIGHBOURS, len(rows)) - 1]
        alike = distance <= max(0.5, nearest)
        return RemainingLives(np.zeros(alike.sum(), int), days_left[alike], rows[alike])
    age = min(int(part.age * rate), lives.length.max() - 1)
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


def begin(
    scenario: FleetScenario, world: World, remaining: list[RemainingLives], state: State
) -> None:
    """Change fleets that have just been reset."""
    if (start := scenario.start) is None:
        return
    first_rows = np.repeat(world.kinds["first_row"], world.kinds["stop"] - world.kinds["first"])
    for entry, (part, possible) in enumerate(zip(scenario.health, remaining, strict=True)):
        tail, position = divmod(entry, len(first_rows))
        chances = np.array(
            [uniform(key, REMAINING_LIFE, tail, position, 0) for key in state.fleets["key"]]
        )
        records = state.parts[:, tail, position]
        records["installed_on"] = -part.age
        for name, values in possible._asdict().items():
            records[name] = values[(chances * len(values)).astype(int)]
        records["first_row"] += first_rows[position]
        if part.booked:
            records["booked_on"] = day = start.days_to(part.booked)
            _take_place(state, tail, day)
    for number, name in enumerate(scenario.part_kinds):
        own = start.of(name) if len(world.kinds) > 1 else start
        _fill_pool(
            own, world.kinds["spares"][number], state.pools[:, number], state.returns[:, number]
        )


def _take_place(state: State, tail: int, day: int) -> None:
    slots, load = state.slots[:, tail], state.schedule[:, day]
    booked = slots["day"] == day
    load["visits"] += slots["tasks"][booked] == 0
    load["tasks"] += 1
    slots["tasks"] += booked


def _fill_pool(start: Start, spares: int, pool: np.ndarray, returns: np.ndarray) -> None:
    for each in start.in_repair:
        if (day := start.days_to(each.back)) > 0:
            returns[:, day] += each.quantity
            spares -= each.quantity
    pool["stock"], pool["leased"] = max(spares, 0), max(-spares, 0)
