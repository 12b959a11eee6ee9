"""The flat observation's named fields, and how to read them back in days and counts."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fleet_env.errors import InputError
from fleet_env.scenarios.schema import Scenario


class Field(NamedTuple):
    """A stretch of the observation. A value x is stored as x / scale or as x / (x + scale)."""

    start: int
    shape: tuple[int, ...]
    scale: float


class Layout:
    """Where each field lies in one scenario's observations. All values are within [0, 1]."""

    def __init__(self, scenario: Scenario) -> None:
        aircraft, known_days = scenario.aircraft, scenario.slots.known_days
        parts, slots = (aircraft, scenario.components), (aircraft, 1 + scenario.slots.listed)
        pool = max(1, aircraft / 4, scenario.spares if isinstance(scenario.spares, int) else 0)
        shapes_and_scales: dict[str, tuple[tuple[int, ...], float]] = {
            "age": (parts, 365),
            "failed": (parts, 1),
            "failed_days": (parts, 10),
            "rul": (parts, scenario.lives.horizon),
            "rul_low": (parts, scenario.lives.horizon),
            "rul_high": (parts, scenario.lives.horizon),
            "booking_wait": (parts, known_days),
            "grounded": ((aircraft,), 1),
            "slot_wait": (slots, known_days),
            "slot_room": (slots, scenario.components),
            "stock": ((), pool),
            "leased": ((), pool),
            "returns": ((scenario.repair_days - 1,), pool),
        }
        self.fields: dict[str, Field] = {}
        self.size = 0
        for name, (shape, scale) in shapes_and_scales.items():
            self.fields[name] = Field(self.size, shape, scale)
            self.size += math.prod(shape)

    def view(self, observation: np.ndarray, name: str) -> np.ndarray:
        """One field as it is stored, sharing the observation's memory."""
        start, shape, _ = self.fields[name]
        values = observation[..., start : start + math.prod(shape)]
        return values.reshape(observation.shape[:-1] + shape)

    def read(self, observation: np.ndarray) -> "Observation":
        """An observation, or a batch of them, as named arrays in days and counts."""
        if observation.shape[-1:] != (self.size,):
            raise InputError(f"an observation has {self.size} values, not {observation.shape}")
        return Observation(self, observation)


def _flag(stored: np.ndarray, scale: float) -> np.ndarray:
    return stored > 0.5


def _days(stored: np.ndarray, scale: float) -> np.ndarray:
    # Rounding undoes float32's error, so that whole days compare as whole days.
    return np.rint(stored.astype(float) * (scale * 1000)) / 1000


def _whole(stored: np.ndarray, scale: float) -> np.ndarray:
    return np.rint(stored * scale).astype(np.int64)


def _wait(stored: np.ndarray, scale: float) -> np.ndarray:
    return np.where(stored < 1, np.rint(stored * scale), np.inf).astype(float)


def _count(stored: np.ndarray, scale: float) -> np.ndarray:
    share = stored.astype(float)
    with np.errstate(divide="ignore"):
        return np.rint(scale * share / (1 - share))


def _field(
    name: str, decode: Callable[[np.ndarray, float], np.ndarray], meaning: str
) -> cached_property[np.ndarray]:
    def read(self: "Observation") -> np.ndarray:
        return decode(self._layout.view(self._flat, name), self._layout.fields[name].scale)

    read.__doc__ = meaning
    return cached_property(read)


class Observation:
    """A fleet's morning. Each array is decoded on first use and keeps any leading batch axes."""

    age = _field("age", _count, "(aircraft, component): days since it was installed.")
    failed = _field("failed", _flag, "(aircraft, component): whether it has failed.")
    failed_days = _field("failed_days", _count, "(aircraft, component): whole days spent failed.")
    rul = _field("rul", _days, "(aircraft, component): forecast of the days it will survive.")
    rul_low = _field("rul_low", _days, "(aircraft, component): the forecast's 5% quantile.")
    rul_high = _field("rul_high", _days, "(aircraft, component): the forecast's 95% quantile.")
    booking_wait = _field("booking_wait", _wait, "(aircraft, component): days to go, or inf.")
    grounded = _field("grounded", _flag, "(aircraft): whether it is on the ground (AOG).")
    slot_wait = _field("slot_wait", _wait, "(aircraft, slot): days to go, or inf; 0 is today's.")
    slot_room = _field("slot_room", _whole, "(aircraft, slot): further replacements it can take.")
    stock = _field("stock", _count, "Spares on the shelf; inf where they are unlimited.")
    leased = _field("leased", _count, "Units on lease.")
    returns = _field("returns", _count, "(day): units back from repair in 1, 2, ... days.")

    def __init__(self, layout: Layout, flat: np.ndarray) -> None:
        self._layout = layout
        self._flat = flat
