"""The policy that any other should beat."""

from collections.abc import Sequence

import numpy as np

from fleet_env import Policy


class Random(Policy):
    """For each entry of the action, any choice that the mask allows, all equally likely."""

    def reset(self, seeds: Sequence[int]) -> None:
        self._generators = [np.random.default_rng(seed) for seed in seeds]
        counts = self.scenario.choice_counts[:, None]
        # (entry, choice): its place in the mask. An entry with fewer choices repeats its last.
        self._places = (
            counts.cumsum(axis=0) - counts + np.minimum(np.arange(counts.max()), counts - 1)
        )

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        lots = np.array([each.random(masks.shape[1]) for each in self._generators])
        return (lots + masks)[:, self._places].argmax(axis=2)
