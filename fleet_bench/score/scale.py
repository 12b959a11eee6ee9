"""From costs to a score, with its stratified bootstrap interval."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

DRAWS = 2000
OVERALL = "score"

# For each training seed, the cost of each episode, or None if the agent did not play.
Costs = Sequence[Sequence[float] | None]


def points(cost: np.ndarray, zero: np.ndarray, hundred: np.ndarray) -> np.ndarray:
    """Logarithmic, so that saving 1% is worth the same to a good agent as to a poor one.

    No cost scores below 0, so that refusing a scenario never pays.
    """
    return np.maximum(0, 100 * np.log(zero / cost) / np.log(zero / hundred))


def summarise(
    costs: Mapping[str, Costs], anchors: Mapping[str, np.ndarray], one_for_all: bool
) -> dict[str, dict[str, Any]]:
    """The mean and 95% interval of the overall score, and of each scenario's.

    A draw resamples each scenario's training seeds and its episodes, which are the same for the
    agent and the anchors. With `one_for_all`, a seed is one network, and so is drawn once for all.
    """
    rng, found, seeds = np.random.default_rng(0), {}, None
    for name, runs in costs.items():
        zero = anchors[name][0]
        table = np.array([*anchors[name], *(zero if each is None else each for each in runs)])
        means = table[:, _resampled(len(zero), rng)].mean(axis=2)
        if seeds is None or not one_for_all:
            seeds = _resampled(len(runs), rng)
        found[name] = np.take_along_axis(points(means[2:], *means[:2]).T, seeds, 1).mean(axis=1)
    return {
        name: {"mean": float(each[0]), "ci95": np.quantile(each[1:], [0.025, 0.975]).tolist()}
        for name, each in ({OVERALL: np.mean(list(found.values()), axis=0)} | found).items()
    }


def _resampled(count: int, rng: np.random.Generator) -> np.ndarray:
    """Indices: first the sample as it is, and then a row for each draw."""
    return np.vstack([np.arange(count), rng.integers(count, size=(DRAWS, count))])
