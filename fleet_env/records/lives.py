"""What every form of record is read into."""

import datetime as dt
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from fleet_env.errors import require_at_most

MAX_PARTS = 1000


class Lives(NamedTuple):
    """Each row is `count` parts that failed after age `lower` and by age `upper`.

    The two are equal for a failure whose age is known, and `upper` is infinite for a part that
    had not failed. `entry` is the age from which a failure would have been recorded.
    """

    lower: np.ndarray
    upper: np.ndarray
    entry: np.ndarray
    counts: np.ndarray

    @classmethod
    def ending(cls, ages: np.ndarray, failed: np.ndarray) -> Self:
        return cls(ages, np.where(failed, ages, np.inf), np.zeros(len(ages)), np.ones(len(ages)))

    @property
    def failed(self) -> np.ndarray:
        return np.isfinite(self.upper)

    @property
    def oldest(self) -> float:
        return float(np.where(self.failed, self.upper, self.lower).max(initial=0))

    def select(self, rows: np.ndarray) -> "Lives":
        return Lives(*(each[rows] for each in self))

    def divided_by(self, unit: float) -> "Lives":
        return Lives(self.lower / unit, self.upper / unit, self.entry / unit, self.counts)

    def joined(self, other: "Lives") -> "Lives":
        return Lives(*map(np.concatenate, zip(self, other, strict=True)))

    def by_part(self, codes: np.ndarray, names: list[str], origin: str) -> dict[str, "Lives"]:
        require_at_most(MAX_PARTS, len(names), f"{origin}, kinds of part")
        order = np.argsort(codes, kind="stable")
        groups = np.split(order, np.searchsorted(codes[order], np.arange(1, len(names))))
        return {name: self.select(rows) for name, rows in zip(names, groups, strict=True)}


class Fitted(NamedTuple):
    """A part that is in service when the records end."""

    unit: str
    part: str
    position: str
    age: float


@dataclass
class Records:
    parts: dict[str, Lives]
    unit: str | None
    """Of every age, if the records name it."""
    as_of: dt.date | None = None
    in_service: list[Fitted] = field(default_factory=list)
    usage: dict[str, float] = field(default_factory=dict)
    """How far each unit's meter has lately advanced in a day."""
    warnings: list[str] = field(default_factory=list)


def in_words(unit: str | None) -> str:
    return unit or "the file's own unit"
