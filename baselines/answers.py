"""Controls for the decision view: answers that take no notice of the question."""

from collections.abc import Sequence

import numpy as np

from baselines.settings import BaselineSettings
from fleet_env import Scenario
from fleet_env.decisions.policy import DecisionPolicy

CONTROLS = {"always-no": 0.0, "always-yes": 1.0, "random-answers": 0.5}


class BlindAnswers(DecisionPolicy):
    """Says yes with a fixed chance."""

    def __init__(self, scenario: Scenario, settings: BaselineSettings, chance: float) -> None:
        super().__init__(scenario, np.zeros_like)  # `answer_for` takes that function's place
        self._chance = chance

    def reset(self, seeds: Sequence[int]) -> None:
        super().reset(seeds)
        self._generators = [np.random.default_rng(seed) for seed in seeds]

    def answer_for(self, questions: np.ndarray, fleets: np.ndarray) -> np.ndarray:
        return np.array([self._generators[fleet].random() for fleet in fleets]) < self._chance
