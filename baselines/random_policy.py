"""The policy that any other should beat."""

from collections.abc import Sequence

import numpy as np

from fleet_env import Policy
from fleet_env.masks import choice_places


class Random(Policy):
    """For each entry of the action, any choice that the mask allows, all equally likely."""

    def reset(self, seeds: Sequence[int]) -> None:
        self._generators = [np.random.default_rng(seed) for seed in seeds]
        self._places = choice_places(self.scenario.choice_counts)

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        lots = np.array([each.random(masks.shape[1]) for each in self._generators])
        return (lots + masks)[:, self._places].argmax(axis=2)
