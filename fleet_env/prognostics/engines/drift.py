"""The LSTM's inputs: how far each sensor has drifted from the engine's own first flights."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from fleet_env.errors import InputError
from fleet_env.files.storage import require_arrays
from fleet_env.prognostics.engines.cmapss import SUBSETS, Engine
from fleet_env.prognostics.engines.columns import CONDITIONS
from fleet_env.prognostics.engines.features import (
    VARYING_SENSORS,
    known_conditions,
    operating_conditions,
)

# Sensors 6 and 10 hardly vary in FD001, but they do with the fan's wear in FD003 and FD004.
SENSORS = np.r_[VARYING_SENSORS, 5, 9]
BASELINE_FLIGHTS = 30
TYPICAL_LIFE = 200

# Whether a subset has six operating conditions, and whether it has two modes of failure.
SUBSET_TRAITS = dict(zip(SUBSETS, [(0, 0), (1, 0), (0, 1), (1, 1)], strict=True))

BASELINE_COLUMNS = slice(len(SENSORS), 2 * len(SENSORS))
WIDTH = 2 * len(SENSORS) + len(CONDITIONS) + 3


@dataclass(frozen=True)
class Drift:
    """New engines' readings in each operating condition, and the conditions each subset flies."""

    mean: np.ndarray
    scale: np.ndarray
    flown: np.ndarray

    @classmethod
    def fit(cls, engines: Mapping[str, Sequence[Engine]]) -> Self:
        flown = np.zeros((len(SUBSETS), len(CONDITIONS)), bool)
        conditions, readings = [], []
        for subset, members in engines.items():
            for engine in members:
                conditions.append(operating_conditions(engine)[:BASELINE_FLIGHTS])
                readings.append(engine.sensors[:BASELINE_FLIGHTS, SENSORS])
                flown[SUBSETS.index(subset), conditions[-1]] = True
        condition, sensors = np.concatenate(conditions), np.concatenate(readings)
        mean, scale = np.ones((2, len(CONDITIONS), len(SENSORS)))
        for each in np.unique(condition):
            mean[each] = sensors[condition == each].mean(axis=0)
            # The floor is for sensors that read a constant until the engine wears.
            scale[each] = 3 * (sensors[condition == each].std(axis=0) + 1e-3)
        return cls(mean, scale, flown)

    @classmethod
    def restore(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        readings, flown = (len(CONDITIONS), len(SENSORS)), (len(SUBSETS), len(CONDITIONS))
        require_arrays(arrays, {"mean": readings, "scale": readings, "flown": flown})
        if arrays["scale"].min() <= 0:
            raise InputError("scale should be above 0")
        return cls(arrays["mean"], arrays["scale"], arrays["flown"])

    def __call__(self, engine: Engine, subset: str) -> np.ndarray:
        """A row a flight, from it and earlier ones: drift, baseline, condition, age and subset."""
        known = np.flatnonzero(self.flown[SUBSETS.index(subset)])
        condition = known[known_conditions(engine, known).argmax(axis=1)]
        scaled = (engine.sensors[:, SENSORS] - self.mean[condition]) / self.scale[condition]
        age = np.arange(1, len(scaled) + 1)
        baseline = (scaled.cumsum(axis=0) / age[:, None])[np.minimum(age, BASELINE_FLIGHTS) - 1]
        columns = [
            scaled - baseline,
            baseline,
            np.eye(len(CONDITIONS))[condition],
            age / TYPICAL_LIFE - 0.6,
            np.tile(SUBSET_TRAITS[subset], (len(age), 1)) - 0.5,
        ]
        return np.column_stack(columns).astype(np.float32)
