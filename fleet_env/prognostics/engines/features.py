"""The CNN's inputs: sensors scaled per operating condition, and flight counts (Eq. 1-3)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fleet_env.errors import InputError
from fleet_env.files.storage import require_arrays
from fleet_env.prognostics.engines.cmapss import Engine
from fleet_env.prognostics.engines.columns import CONDITION_TOLERANCE, CONDITIONS

# The 14 sensors that vary, as columns of `Engine.sensors`.
VARYING_SENSORS = np.array([2, 3, 4, 7, 8, 9, 11, 12, 13, 14, 15, 17, 20, 21]) - 1


def operating_conditions(engine: Engine) -> np.ndarray:
    """Each flight's row in `CONDITIONS`."""
    matches = (np.abs(engine.settings[:, None] - CONDITIONS) <= CONDITION_TOLERANCE).all(axis=2)
    if not matches.any(axis=1).all():
        flight = int(np.argmin(matches.any(axis=1)))
        raise InputError(
            f"unit {engine.unit}, cycle {flight + 1}: settings {engine.settings[flight].tolist()} "
            "are none of C-MAPSS's six operating conditions"
        )
    return matches.argmax(axis=1)


def known_conditions(engine: Engine, known: np.ndarray) -> np.ndarray:
    """A row a flight, true in the column of its condition, which must be one of `known`."""
    flown = operating_conditions(engine)[:, None] == known
    if not flown.any(axis=1).all():
        raise InputError(
            f"unit {engine.unit}, cycle {np.argmin(flown.any(axis=1)) + 1}: flown in an "
            "operating condition that this subset's model never saw; is the subset right?"
        )
    return flown


@dataclass(frozen=True)
class Normaliser:
    """The training set's ranges and means, one row for each operating condition in it."""

    conditions: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray
    most_flights: np.ndarray
    centre: np.ndarray

    @classmethod
    def fit(cls, engines: Sequence[Engine]) -> Self:
        flown = [operating_conditions(engine) for engine in engines]
        condition = np.concatenate(flown)
        sensors = np.concatenate([engine.sensors[:, VARYING_SENSORS] for engine in engines])
        seen = np.unique(condition)
        uncentred = cls(
            conditions=seen,
            lowest=np.array([sensors[condition == each].min(axis=0) for each in seen]),
            highest=np.array([sensors[condition == each].max(axis=0) for each in seen]),
            most_flights=np.max([(each[:, None] == seen).sum(axis=0) for each in flown], axis=0),
            centre=np.zeros((len(seen), 1)),
        )
        # Eq. 1 alone puts the same health at another level in each condition, and far from zero.
        features = np.concatenate([uncentred(engine) for engine in engines]).astype(float)
        centre = np.array([features[condition == each].mean(axis=0) for each in seen])
        return replace(uncentred, centre=centre)

    @classmethod
    def restore(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        count, sensors = len(arrays["conditions"]), len(VARYING_SENSORS)
        shapes = {
            "conditions": (count,),
            "lowest": (count, sensors),
            "highest": (count, sensors),
            "most_flights": (count,),
            "centre": (count, sensors + count),
        }
        require_arrays(arrays, shapes)
        if not 1 <= count <= len(CONDITIONS) or arrays["most_flights"].min() < 1:
            raise InputError(f"it should know 1 to {len(CONDITIONS)} conditions, each with flights")
        return cls(**{name: arrays[name] for name in shapes})

    @property
    def width(self) -> int:
        return len(VARYING_SENSORS) + len(self.conditions)

    def __call__(self, engine: Engine) -> np.ndarray:
        """One row of features a flight, scaled to [-1, 1] (Eq. 1) and then centred."""
        flown = known_conditions(engine, self.conditions)
        row = flown.argmax(axis=1)
        span = np.maximum(self.highest - self.lowest, 1e-9)
        sensors = (engine.sensors[:, VARYING_SENSORS] - self.lowest[row]) / span[row]
        history = flown.cumsum(axis=0) / self.most_flights
        return (2 * np.hstack([sensors, history]) - 1 - self.centre[row]).astype(np.float32)


def windows(features: np.ndarray, length: int) -> np.ndarray:
    """Every run of `length` flights. A shorter history repeats its first flight to fill one."""
    missing = max(0, length - len(features))
    padded = np.pad(features, ((missing, 0), (0, 0)), mode="edge")
    return sliding_window_view(padded, length, axis=0).transpose(0, 2, 1)
