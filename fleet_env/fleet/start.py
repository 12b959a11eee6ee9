"""Start episodes from a fleet as it stands, by giving each part the rest of a life like its own."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from fleet_env.fleet.part_kinds import PartKind
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.state import NO_LIMIT, State
from fleet_env.fleet.world import World, rates_and_limits
from fleet_env.prognostics.bank import Lives
from fleet_env.prognostics.distribution import SDS_TO_QUANTILE
from fleet_env.runtime.draws import uniform
from fleet_env.scenarios.lives import WeibullLives
from fleet_env.scenarios.schema import MAX_DAYS
from fleet_env.scenarios.start import Part, Start

REMAINING_LIFE = 4  # after those of `fleet_env.fleet.draws`
NEIGHBOURS = 20
LEVELS = (np.arange(1000) + 0.5) / 1000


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
                banked = _remaining_lives(kind, part, float(rate), own, *worn)
                found[entry] = as_lived(banked, float(rate), limit - part.age)
    return [found[entry] for entry in range(len(health))]


def _failed(kind: PartKind, failed_days: int) -> RemainingLives:
    # Where a failed part is replaced at once, that happens today.
    day = 0 if kind.replace_on_failure else -1 - failed_days
    return RemainingLives(np.array([day + 1]), np.array([day]), np.array([0]))


def as_lived(banked: RemainingLives, rate: float, days_to_limit: int) -> RemainingLives:
    """From the life bank's days to an aircraft's own, and no further than the life limit."""
    wears_from, fails_on, first_row = banked
    if rate != 1:
        first_row = first_row - np.minimum(wears_from, 0)
        wears_from = np.ceil(np.maximum(wears_from, 0) / rate).astype(int)
        fails_on = np.ceil(np.minimum((fails_on + 1) / rate, NO_LIMIT)).astype(int) - 1
    return RemainingLives(wears_from, np.minimum(fails_on, days_to_limit), first_row)


def _remaining_lives(
    kind: PartKind, part: Part, rate: float, lives: Lives, rows: np.ndarray, days_left: np.ndarray
) -> RemainingLives:
    """In the life bank's days."""
    horizon, age, by_age = kind.lives.horizon, int(part.age * rate), forecasts_by_age(kind)
    if part.forecast is not None and part.forecast[0] < horizon:
        rul = part.forecast[0] * rate
        distance = np.abs(lives.forecasts[rows, 0] - rul)
        if by_age or not (distance <= max(2, rul / 4)).any():
            days = days_left_by_forecast(lives, np.multiply(part.forecast, rate))
            return with_endings(kind, lives, days, rul)
        nearest = np.sort(distance)[min(NEIGHBOURS, len(rows)) - 1]
        alike = distance <= max(0.5, nearest)
        return RemainingLives(np.zeros(alike.sum(), int), days_left[alike], rows[alike])
    alike, at_least = lives.length > age, 0
    # A forecast beyond the horizon says that no wear shows. No forecast says nothing.
    if part.forecast is not None and len(rows):
        shown = np.clip(lives.first_row + age - lives.onset, 0, len(lives.forecasts) - 1)
        quiet = alike & ((lives.onset > age) | (lives.forecasts[shown, 0] >= horizon))
        alike, at_least = quiet, 0 if quiet.any() else int(part.forecast[1] * rate)
    if alike.sum() < (NEIGHBOURS if by_age else 1):
        return with_endings(kind, lives, at_least + days_left_by_age(kind, lives, age), at_least)
    return RemainingLives(
        (lives.onset - age)[alike], (lives.length - 1 - age)[alike], lives.first_row[alike]
    )


def forecasts_by_age(kind: PartKind) -> bool:
    """Whether its lives are Weibull, and so all share one forecast at each age."""
    return kind.lives.source in ("weibull", "lifetimes")


def days_left_by_forecast(lives: Lives, forecast: np.ndarray) -> np.ndarray:
    """Even quantiles of a forecast. With no interval, it has that of the bank's nearest."""
    rul, low, high = forecast
    if low == high and len(lives.forecasts):
        like = lives.forecasts[np.abs(lives.forecasts[:, 0] - rul).argmin()]
        low, high = rul * like[1:] / like[0] if like[0] else (low, high)
    deviations = scipy.special.ndtri(LEVELS) / SDS_TO_QUANTILE
    days = rul + deviations * np.where(deviations < 0, rul - low, high - rul)
    return np.floor(days.clip(0, MAX_DAYS) + 0.5).astype(int)


def days_left_by_age(kind: PartKind, lives: Lives, age: int) -> np.ndarray:
    """Even quantiles of the days that a part will survive, however old it is.

    With n longer lives on record, it is as likely to end in each of the n + 1 spans that they mark
    off. In the last span it fails at the constant rate of the oldest quarter of the records.
    """
    if forecasts_by_age(kind):
        shape, scale = _weibull(kind, lives)
        hazards = np.logaddexp(shape * np.log(max(age, 1e-9) / scale), np.log(-np.log1p(-LEVELS)))
        ends = scale * np.exp(hazards / shape)
    else:
        lengths = np.sort(lives.length)
        oldest = lengths[-2 - len(lengths) // 4 :]
        usual = max((oldest[1:] - oldest[0]).sum() / max(1, len(oldest) - 1), 0.05 * lengths[-1])
        marks = np.append(age, lengths[lengths > age])
        spans = LEVELS * len(marks)
        beyond = -usual * np.log1p(-np.maximum(spans - len(marks) + 1, 0))
        ends = np.interp(spans, np.arange(len(marks)), marks) + beyond
    return (np.ceil(ends - age) - 1).clip(0, MAX_DAYS).astype(int)


def _weibull(kind: PartKind, lives: Lives) -> tuple[float, float]:
    """The shape and the scale. A fit's are read back from two of its quantiles."""
    if isinstance(source := kind.banked_lives, WeibullLives):
        return source.shape, source.scale / source.per_day
    median, late = np.quantile(lives.length, [0.5, 0.95]) - 0.5
    shape = np.log(np.log(20) / np.log(2)) / max(np.log(late / median), 1e-3)
    return shape, median / np.log(2) ** (1 / shape)


def with_endings(kind: PartKind, lives: Lives, days: np.ndarray, rul: float = 0) -> RemainingLives:
    """Lives of so many more days, which show the last forecasts of recorded ones.

    Forecasts by age start as near to `rul` as they can.
    """
    if forecasts_by_age(kind):
        nearest = np.abs(lives.forecasts[:, 0] - rul).argmin()
        stop = np.minimum(nearest + days + 1, len(lives.forecasts))
        shown = np.minimum(days + 1, stop)
    else:
        chosen = np.arange(len(days)) % len(lives)
        counts = (lives.length - lives.onset)[chosen]
        stop, shown = lives.first_row[chosen] + counts, np.minimum(days + 1, counts)
    return RemainingLives(days + 1 - shown, days, stop - shown)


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
    load["visits"] += (booked & (slots["tasks"] == 0)).any(axis=1)
    load["tasks"] += 1
    slots["tasks"] += booked


def _fill_pool(start: Start, spares: int, pool: np.ndarray, returns: np.ndarray) -> None:
    for each in start.in_repair:
        if (day := start.days_to(each.back)) > 0:
            returns[:, day] += each.quantity
            spares -= each.quantity
    pool["stock"], pool["leased"] = max(spares, 0), max(-spares, 0)
