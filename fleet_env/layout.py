"""Named fields in a flat observation, and the ways to read them back."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from fleet_env.errors import InputError


class Field(NamedTuple):
    """A stretch of the observation. A value x is stored as x / scale or as x / (x + scale)."""

    start: int
    shape: tuple[int, ...]
    scale: Any  # a number, or a tuple with one for each entry of the last axis


class Reading:
    """Each field is decoded on first use, and keeps any leading batch axes."""

    def __init__(self, layout: "BaseLayout", flat: np.ndarray) -> None:
        self._layout = layout
        self._flat = flat


AnyReading = TypeVar("AnyReading", bound=Reading)


class BaseLayout(Generic[AnyReading]):
    """Where each field lies in one scenario's observations. All values are within [0, 1]."""

    shared: tuple[str, ...] = ()
    """The fields that are the whole fleet's. Each other one has an aircraft as its first axis."""

    def __init__(
        self, reading: type[AnyReading], shapes_and_scales: dict[str, tuple[tuple[int, ...], Any]]
    ) -> None:
        self._reading = reading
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

    def as_batch(self, observations: np.ndarray) -> np.ndarray:
        """One row a fleet, in the form that a kernel takes unchecked."""
        if observations.shape[1:] != (self.size,):
            raise InputError(
                f"observations have shape {observations.shape}; it should be (fleets, {self.size})"
            )
        return np.require(observations, np.float32, ["C", "W"])

    def read(self, observation: np.ndarray) -> AnyReading:
        """An observation, or a batch of them, as named arrays in their own units."""
        if observation.shape[-1:] != (self.size,):
            raise InputError(f"an observation has {self.size} values, not {observation.shape}")
        return self._reading(self, observation)


def field(
    name: str, decode: Callable[[np.ndarray, float], np.ndarray], meaning: str
) -> cached_property[np.ndarray]:
    """An attribute of a `Reading`."""

    def read(self: Reading) -> np.ndarray:
        return decode(self._layout.view(self._flat, name), self._layout.fields[name].scale)

    read.__doc__ = meaning
    return cached_property(read)


def unsquash(stored: np.ndarray, scale: float) -> np.ndarray:
    """x, from x / (x + scale)."""
    share = stored.astype(float)
    with np.errstate(divide="ignore"):
        return scale * share / (1 - share)
