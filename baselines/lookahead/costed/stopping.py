"""When to replace one part by itself: optimal stopping on the train lives, in their own days.

Keeping a part earns the long-run cost of a day for each day that it works, and loses the extra cost
of a failure if it fails. A part's condition is its forecast if that shows wear, and else its age.
A table has an entry for every age, one for a part older than any life, and one for each forecast.
"""

import numpy as np

from baselines.lookahead.precedents import Precedents, row_keys
from fleet_env import Lives

ROUNDS = 4  # of pricing a day by the rule, and fitting the rule to that price


class Stopping:
    """`groups` are this kind's of `precedents`. A `failure` costs so much more than `planned`.

    Attributes:
        day_cost: The long-run cost of a day.
        usual_life: The days that a new part is expected to serve, or its age of replacement.
        failing: The share of parts that fail.
        due: By condition, the days until the part is replaced.
        worth: By condition, what keeping the part is worth.
    """

    def __init__(
        self,
        lives: Lives,
        precedents: Precedents,
        groups: np.ndarray,
        limit: int,
        planned: float,
        failure: float,
        gap: float,
    ) -> None:
        self.failure, self._longest = failure, int(lives.length.max())
        spans, self._group_of = np.unique(groups, axis=0, return_inverse=True)
        own = slice(spans[0, 0], spans[-1, 1])
        self._firsts, self._sizes = spans[:, 0] - own.start, spans[:, 1] - spans[:, 0]
        rows, self._left = precedents.rows[own], precedents.days_left[own]
        length = np.minimum(lives.length, limit + 1)
        worn = lives.forecasts[:, 0] < (len(groups) - 1) * bool(len(rows))
        first_worn = _first_worn_rows(lives, worn)
        quiet = np.minimum(lives.onset + first_worn - lives.first_row, length)
        self._alive = len(lives) - np.bincount(quiet, minlength=2).cumsum()
        keys = np.minimum(row_keys(lives), len(groups) - 1).astype(int)
        self.day_cost = planned / length.mean()
        for _ in range(ROUNDS):
            # On average, the last slot that a part can reach comes half a gap early.
            to_stop = _rows_to_next(worn & (self._worn_waits(0)[keys] < (gap + 1) / 2))
            days, fails = _outcomes(to_stop[first_worn], length - quiet - 1)
            used = np.bincount(quiet, days, 2).cumsum() + self._alive.cumsum() - self._alive
            failures = np.bincount(quiet, fails, 2).cumsum()
            rates = (planned * len(lives) + failure * failures[1:]) / np.maximum(used[1:], 1)
            self.day_cost = max(0.0, rates.min())
        self._gains = self.day_cost * used - failure * failures  # of all lives, up to each age
        self._best = np.maximum.accumulate(self._gains[::-1])[::-1]
        ages, alive = np.arange(len(used)), np.maximum(self._alive, 1)
        stops = ages + _rows_to_next(self._gains >= self._best)[:-1].astype(int)
        due = np.where(stops < ages[-1], stops - ages, (used[-1] - used) / alive)
        stop = 1 + rates.argmin()
        self.usual_life = max(1.0, stop if stop < ages[-1] else used[-1] / len(lives))
        self.failing = failures[stop] / len(lives)
        days, fails = _outcomes(to_stop[rows], self._left)
        self.due = self._table(due, 0, self._means(days))
        worn_worth = self._means(self.day_cost * days - failure * fails)
        self.worth = self._table((self._best - self._gains) / alive, 0, worn_worth)

    def longest_waits(self, premium: float) -> np.ndarray:
        """By condition, the most days of waiting that cost less than `premium` paid today."""
        least = self._gains - premium * self._alive
        stops = np.searchsorted(-self._best, -least, side="right")
        by_age = np.where(stops < len(least), stops - 1.0 - np.arange(len(least)), np.inf)
        return self._table(
            by_age, 0 if self.failure > premium else np.inf, self._worn_waits(premium)
        )

    def _worn_waits(self, premium: float) -> np.ndarray:
        """The gain from waiting peaks just before each precedent fails, so only those count."""
        if not len(self._left):
            return np.full(len(self._group_of), np.inf)
        firsts, sizes = self._firsts.repeat(self._sizes), self._sizes.repeat(self._sizes)
        failed = np.arange(len(firsts)) - firsts
        lived = (self._left + 1).cumsum() - (self._left + 1)
        days = lived - lived[firsts] + (sizes - failed) * self._left
        pays = self.day_cost * days - self.failure * failed >= -premium * sizes
        waits = np.maximum.reduceat(self._left * pays, self._firsts)[self._group_of]
        to_failure = self.day_cost * self._means(self._left + 1) - self.failure
        return np.where(to_failure >= -premium, np.inf, waits)

    def _means(self, values: np.ndarray) -> np.ndarray:
        if not len(values):
            return np.zeros(len(self._group_of))
        return (np.add.reduceat(values, self._firsts) / self._sizes)[self._group_of]

    def _table(self, by_age: np.ndarray, too_old: float, by_forecast: np.ndarray) -> np.ndarray:
        """Ages at which no life was still without wear take the last at which one was."""
        known = by_age[:-1] if self._alive[0] else by_forecast[-1:]
        ages = np.minimum(np.arange(self._longest), len(known) - 1)
        return np.concatenate([known[ages], [too_old], by_forecast])


def _first_worn_rows(lives: Lives, worn: np.ndarray) -> np.ndarray:
    """The row from which each life shows wear to its end, or the one after its last."""
    after_quiet = np.maximum.accumulate(np.arange(len(worn) + 1) * np.append(True, ~worn))
    return np.maximum(after_quiet[lives.first_row + lives.length - lives.onset], lives.first_row)


def _rows_to_next(marked: np.ndarray) -> np.ndarray:
    """From each row, and from the one after the last, to the next that is marked."""
    rows = np.arange(len(marked) + 1)
    return (
        np.minimum.accumulate(np.where(np.append(marked, False), rows, np.inf)[::-1])[::-1] - rows
    )


def _outcomes(to_stop: np.ndarray, days_left: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The days that each part still serves, and whether it fails."""
    return np.minimum(to_stop, days_left + 1), to_stop > days_left
