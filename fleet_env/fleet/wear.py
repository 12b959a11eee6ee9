"""A life of the bank as one aircraft lives it: at its own rate, and up to a life limit."""

import math
from typing import Any

import numpy as np

from fleet_env.fleet.state import NO_LIMIT, Record
from fleet_env.fleet.world import World
from fleet_env.runtime.compilation import kernel

ONE = np.float32(1)


@kernel
def days_to_use(banked_days: int, rate: float) -> int:
    """The days in which an aircraft uses up so many of the life bank's."""
    if rate == 1:
        return banked_days
    # The margin is the rounding error of a stored rate.
    return math.ceil(min(banked_days / np.float64(rate) * (1 - 1e-7), NO_LIMIT))


@kernel
def banked_age(part: Record, age: int) -> int:
    """A life outlasts this many of the bank's days just if it outlasts the part's `age`."""
    return int(age * np.float64(part.rate) / (1 - 1e-7)) if part.rate != 1 else age


@kernel
def give_life(part: Record, life: Record) -> None:
    """The part has its `installed_on`. It fails on the first day past its limit, if not before."""
    part.wears_from = part.installed_on + days_to_use(life.onset, part.rate)
    part.fails_on = part.installed_on + min(days_to_use(life.length, part.rate) - 1, part.limit)
    part.first_row = life.first_row


@kernel
def forecast_of(world: World, kind: Record, part: Record, today: int) -> tuple[Any, Any, Any]:
    """A working part's RUL and its 5% and 95% quantile, as shares of the horizon."""
    most = min(np.float32(part.installed_on + part.limit - today) / kind.horizon, ONE)
    if today < part.wears_from:
        return most, most, most
    at = part.first_row + int((today - part.wears_from) * part.rate)
    row = world.forecasts[min(at, kind.stop_row - 1)]
    return _lived(row[0], part, most), _lived(row[1], part, most), _lived(row[2], part, most)


@kernel
def _lived(banked: float, part: Record, most: Any) -> float:
    """A forecast at the horizon only says "no sooner", at any rate."""
    return min(banked / part.rate, most) if banked < 1 else most
