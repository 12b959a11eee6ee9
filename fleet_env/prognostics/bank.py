"""Life banks: whole lives with the forecast seen at each age, worked out before any episode."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fleet_env.errors import InputError, require_at_most
from fleet_env.files.storage import open_archive, save_archive

FORMAT, VERSION = "life bank", 1
QUANTILES = (0.05, 0.95)
MAX_LIFE_DAYS = 10_000_000
MAX_FORECAST_DAYS = 100_000_000  # written out one by one, however few rows they share


@dataclass(frozen=True, eq=False)
class Lives:
    """The lives of one split.

    Args:
        length: Life `i` fails during its day `length[i]`, so at age `a` its true RUL is `length[i]
            - 1 - a`.
        onset: The age until which each life shows no wear.
        first_row: Where each life's daily forecasts start, from its onset. Rows may be shared.
        forecasts: Rows of the RUL in days, its 5% and its 95% quantile.

    Raises:
        InputError: The arrays do not fit each other, or a value is out of range.
    """

    length: np.ndarray
    onset: np.ndarray
    first_row: np.ndarray
    forecasts: np.ndarray

    def __post_init__(self) -> None:
        # The simulator indexes with these unchecked, so nothing unsound may get past.
        indices = (self.length, self.onset, self.first_row)
        if any(each.dtype.kind != "i" or each.shape != (self.length.size,) for each in indices):
            raise InputError("length, onset and first_row should be integer arrays of one length")
        for name in ("length", "onset", "first_row"):  # sums of narrower ones would overflow
            object.__setattr__(self, name, getattr(self, name).astype(np.int64, copy=False))
        if not len(self):
            raise InputError("a split needs at least one life")
        if self.forecasts.shape[1:] != (3,) or self.forecasts.dtype.kind not in "iuf":
            raise InputError("forecasts should be rows of (RUL, 5% quantile, 95% quantile)")
        bad_length = (self.length < 1) | (self.length > MAX_LIFE_DAYS)
        _refuse("life", bad_length, f"its length should be 1 to {MAX_LIFE_DAYS:,} days")
        bad_onset = (self.onset < 0) | (self.onset > self.length)
        _refuse("life", bad_onset, "it has more forecasts than days")
        last_start = len(self.forecasts) - (self.length - self.onset)
        bad_rows = (self.first_row < 0) | (self.first_row > last_start)
        _refuse("life", bad_rows, "its rows lie outside the forecasts")
        rul, low, high = self.forecasts.T
        sound = (low >= 0) & (low <= rul) & (rul <= high) & np.isfinite(high)
        _refuse("forecast row", ~sound, "it should be finite, with 0 <= low <= RUL <= high")

    @classmethod
    def from_forecasts(
        cls, forecasts: Sequence[ArrayLike], lengths: Sequence[int] | None = None
    ) -> Self:
        """Build lives from each one's own forecasts.

        Args:
            forecasts: One table of daily (RUL, low, high) rows a life, ending on its day of
                failure.
            lengths: The whole lives in days, where the tables cover only their ends.

        Returns:
            The lives, in the same order.

        Raises:
            InputError: A table or a length is unsound.
        """
        tables = [np.asarray(each, dtype=np.float32) for each in forecasts]
        misshapen = [each.size > 0 and each.shape[1:] != (3,) for each in tables]
        _refuse("life", np.array(misshapen), "its rows should be (RUL, low, high)")
        rows = np.array([len(each) for each in tables], dtype=np.int64)
        length = rows if lengths is None else np.asarray(lengths)
        if length.shape != rows.shape:
            raise InputError(f"{length.size} lengths were given for {len(rows)} lives")
        stacked = np.concatenate([np.empty(0, np.float32), *(each.ravel() for each in tables)])
        return cls(length, length - rows, rows.cumsum() - rows, stacked.reshape(-1, 3))

    def __len__(self) -> int:
        return len(self.length)

    def forecasts_of(self, life: int) -> np.ndarray:
        """Return the rows of life number `life`, from its onset to the day of its failure."""
        start = self.first_row[life]
        return self.forecasts[start : start + self.length[life] - self.onset[life]]

    def days_below(self, horizon: float) -> tuple[np.ndarray, np.ndarray]:
        """Find the days with a low forecast. Lives that share all their rows count once.

        Args:
            horizon: The forecast, in days, to be below.

        Returns:
            Each such day's row in `forecasts`, and its true RUL.

        Raises:
            InputError: The lives have more than `MAX_FORECAST_DAYS` forecasts.
        """
        firsts, counts = np.unique([self.first_row, self.length - self.onset], axis=1)
        require_at_most(MAX_FORECAST_DAYS, counts.sum(), "days with a forecast, over all lives")
        left = np.repeat(counts.cumsum(), counts) - 1 - np.arange(counts.sum())
        rows = np.repeat(firsts + counts - 1, counts) - left
        below = self.forecasts[rows, 0] < horizon
        return rows[below], left[below]


@dataclass(frozen=True, eq=False)
class LifeBank:
    """The lives that a fleet's parts are drawn from.

    Args:
        train: Lives to train on.
        test: Other lives, to be judged on.
        description: Where they come from.
    """

    train: Lives
    test: Lives
    description: str = ""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the bank to `path`, or raise `InputError` if that cannot be done."""
        arrays = {
            f"{split}.{field.name}": getattr(lives, field.name)
            for split, lives in (("train", self.train), ("test", self.test))
            for field in fields(Lives)
        }
        save_archive(Path(path), FORMAT, VERSION, {"description": self.description}, arrays)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Return the bank saved at `path`, or raise `InputError` if it holds no sound one."""
        with open_archive(Path(path), FORMAT, VERSION) as (header, arrays):
            train, test = (
                Lives(*(arrays[f"{split}.{field.name}"] for field in fields(Lives)))
                for split in ("train", "test")
            )
            return cls(train, test, str(header["description"]))


def _refuse(item: str, faulty: np.ndarray, cause: str) -> None:
    if faulty.any():
        raise InputError(f"{item} {int(faulty.argmax())}: {cause}")
