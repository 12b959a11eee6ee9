"""A function that answers the decision view's questions, as an ordinary policy."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from fleet_env.decisions.features import FEATURES
from fleet_env.decisions.questions import View, as_answers, ask_all, new_summary, require_fleet
from fleet_env.errors import InputError
from fleet_env.policy import FleetPolicy
from fleet_env.scenarios.loading import ScenarioLike, as_scenario


class DecisionPolicy(FleetPolicy):
    """Acts on the daily observations, at just the cost that its answers have in the decision view.

    Args:
        scenario: A fleet: a name, a path or a `Scenario`.
        answer: Is given float32 questions of shape (n, features), and returns n of 0 or 1. For a
            Stable-Baselines3 model, that is `lambda x: model.predict(x, deterministic=True)[0]`.
        skip: As in the environment that `answer` was trained in.

    Raises:
        InputError: The scenario is no fleet, or `answer` returned anything else.
    """

    feature_names = FEATURES

    def __init__(
        self, scenario: ScenarioLike, answer: Callable[[np.ndarray], Any], *, skip: bool = True
    ) -> None:
        super().__init__(require_fleet(as_scenario(scenario), skip))
        if not callable(answer):
            raise InputError("answer should be a function from questions to 0 or 1 for each")
        self.answer, self.skip = answer, skip
        self._view = View.allocate(self.scenario, 0, skip)

    def reset(self, seeds: Sequence[int]) -> None:
        self._view = self._view._replace(summary=new_summary(self.scenario, len(seeds), self.skip))

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        observations = self.layout.as_batch(observations)
        if len(observations) != len(self._view.summary.fleets):
            self.reset(range(len(observations)))
        fleets, answers = np.arange(len(observations)), np.zeros(0, bool)
        while True:
            rows = np.empty((len(fleets), len(FEATURES)), np.float32)
            if not (count := ask_all(self._view, observations, fleets, answers, rows)):
                return self._view.summary.actions.reshape(len(observations), -1).copy()
            fleets = fleets[:count]
            answers = as_answers(self.answer_for(rows[:count], fleets), count)

    def predict(
        self, observation: Any, *arguments: Any, **keywords: Any
    ) -> tuple[np.ndarray, None]:
        """As `Policy.predict`. It also answers a question of the decision view, or a batch."""
        shape = np.shape(observation)
        if shape[-1:] != (len(FEATURES),) or self.layout.size == len(FEATURES):
            return super().predict(observation, *arguments, **keywords)
        questions = np.asarray(observation, np.float32).reshape(-1, len(FEATURES))
        if len(questions) != len(self._view.summary.fleets):
            self.reset(range(len(questions)))
        answers = as_answers(self.answer_for(questions, np.arange(len(questions))), len(questions))
        return answers.astype(np.int64).reshape(shape[:-1]), None

    def answer_for(self, questions: np.ndarray, fleets: np.ndarray) -> Any:
        """Calls `answer`. Override it to be told which fleet of the batch each question is from."""
        return self.answer(questions)
