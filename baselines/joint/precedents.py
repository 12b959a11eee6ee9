"""How long a part may last, from the train lives that once looked as it does now."""

from typing import NamedTuple

import numpy as np

from baselines.renewal import History, best_threshold
from fleet_env.fleet.scenario import OneKindScenario
from fleet_env.fleet.world import rates_and_limits

SAMPLES = 64
# Early failures are rare and dear, so samples are dense there, and weigh less.
_EDGES = np.linspace(0, 1, SAMPLES + 1) ** 3
WEIGHTS, _LEVELS = np.diff(_EDGES), (_EDGES[1:] + _EDGES[:-1]) / 2
FINEST_DAYS = 40  # groups are a day wide at first, and twice that at so many days


class Futures(NamedTuple):
    """(aircraft, component, sample), with `WEIGHTS`."""

    rul: np.ndarray  # a part can be replaced unfailed up to that day
    due: np.ndarray  # days until its forecast says to take the next slot


class Precedents:
    """A part is matched by its forecast, and by its age where that shows no wear yet.

    Attributes:
        day_value: (aircraft): what a day's use of a part costs in the long run.
    """

    def __init__(self, scenario: OneKindScenario, history: History, extra: float) -> None:
        """`extra` is what a replacement usually costs on top of its price."""
        self._scenario = scenario
        self._rates, self._limits = rates_and_limits(scenario, *scenario.part_kinds.values())
        signal = (history.rul + history.rul_low) / 2
        rule = best_threshold(scenario, history, signal, extra)
        self.day_value, self._level = rule.cost_rate * self._rates, rule.level
        rul = history.lengths[history.life] - 1 - history.age
        outcomes = np.stack([rul, history.age_at_next(signal < rule.level) - history.age])
        worn = history.rul < scenario.lives.horizon
        # Past the age at which every life shows wear, all lives of that age stand in.
        quiet = ~worn | (history.age > history.age[~worn].max(initial=-1))
        self._by_age = _samples(history.age[quiet], outcomes[:, quiet])
        self._by_forecast = self._by_age
        if worn.any():
            self._by_forecast = _samples(signal[worn], outcomes[:, worn])

    def futures(
        self, tails: np.ndarray, age: np.ndarray, rul: np.ndarray, low: np.ndarray
    ) -> Futures:
        """For these aircraft's working parts."""
        rates, to_limit = self._rates[tails, None], self._limits[tails, None] - age
        # A forecast that the horizon or the life limit has cut off only says "no sooner".
        worn = (rul < np.minimum(self._scenario.lives.horizon, to_limit))[..., None]
        by_forecast = _look_up(self._by_forecast, (rul + low) / 2 * rates)
        left, due = np.where(worn, by_forecast, _look_up(self._by_age, age * rates))
        left, due = np.ceil((left + 1) / rates[..., None]) - 1, due / rates[..., None]
        if self._scenario.forecast == "perfect":
            left = np.where(worn, rul[..., None], np.maximum(left, rul[..., None]))
            due = left - self._level / rates[..., None]
        slots = self._scenario.slots
        last_call = to_limit - slots.notice_days - 1.5 * slots.usual_gap
        due = np.minimum(due, last_call[..., None]).clip(0)
        return Futures(np.minimum(left, to_limit[..., None]), due)


def _group(days: np.ndarray) -> np.ndarray:
    return np.rint(FINEST_DAYS * np.log1p(days / FINEST_DAYS)).astype(int)


def _samples(keys: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
    """(outcome, group, sample). A group that no life was ever in gets the nearest one's."""
    groups = _group(keys)
    order = np.lexsort((outcomes[0], groups))
    present, firsts, counts = np.unique(groups[order], return_index=True, return_counts=True)
    nearest = np.interp(np.arange(present[-1] + 1), present, np.arange(len(present)))
    places = firsts[:, None] + (counts[:, None] * _LEVELS).astype(int)
    return outcomes[:, order[places[np.rint(nearest).astype(int)]]].astype(float)


def _look_up(samples: np.ndarray, keys: np.ndarray) -> np.ndarray:
    return samples[:, np.minimum(_group(keys), samples.shape[1] - 1)]
