"""Time pieces of work in turns, and hold what they gave against a target."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np


class Row(NamedTuple):
    """A line of the report. `values` has one ratio, or one figure, for each round."""

    work: str
    ours: str
    baseline: str
    values: Sequence[float] | np.ndarray
    unit: str = "x"
    at_least: float | None = None
    at_most: float | None = None

    @property
    def value(self) -> float:
        return float(np.median(self.values))

    @property
    def missed(self) -> bool:
        too_low = self.at_least is not None and self.value < self.at_least
        return too_low or (self.at_most is not None and self.value > self.at_most)


def seconds_each(*works: Callable[[], float], rounds: int = 7, warm_up: bool = True) -> np.ndarray:
    """(work, round): seconds for each unit of work. A work returns how many units it did.

    They take turns, so that a machine whose speed drifts favours none of them.
    """
    for work in works * warm_up:
        work()
    seconds = np.empty((len(works), rounds))
    for turn in range(rounds):
        for number, work in enumerate(works):
            started = time.perf_counter()
            units = work()
            seconds[number, turn] = (time.perf_counter() - started) / units
    return seconds


def rate(seconds: np.ndarray, what: str) -> str:
    return f"{1 / np.median(seconds):,.0f} {what}/s"


def duration(seconds: np.ndarray | float) -> str:
    typical = float(np.median(seconds))
    scale, unit = next(
        (each for each in ((1, "s"), (1e3, "ms"), (1e6, "µs")) if typical * each[0] >= 1),
        (1e9, "ns"),
    )
    return f"{rounded(typical * scale)} {unit}"


def rounded(value: float) -> str:
    """To three significant digits, with no exponent."""
    return f"{float(f'{value:.3g}'):,g}"
