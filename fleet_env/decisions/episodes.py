"""The decision view's episodes, for each library's interface."""

from typing import Any

import numpy as np

from fleet_env.adapters.arguments import Options
from fleet_env.adapters.episodes import Episodes
from fleet_env.decisions.simulator import DecisionSimulator
from fleet_env.errors import InputError
from fleet_env.rendering import render_day
from fleet_env.scenarios.schema import Scenario

MOST_STEPS = 2**31 - 1  # which `TimeAwareObservation` can count


class DecisionEpisodes(Episodes):
    """A question a step. Episodes end at different steps, and each fleet is reset on its own."""

    usual_keys = ("cost", "days")

    def __init__(
        self,
        scenario: Scenario,
        fleets: int,
        options: Options,
        reward: str,
        skip: bool,
        threads: int | None = 1,
    ) -> None:
        self.simulator = simulator = DecisionSimulator(scenario, fleets, reward, skip)
        simulator.daily.use_threads(threads)
        # On one day, a part is offered its own slot and the generic one, and each again once
        # another kind has paid for the visit.
        offers = 2 if len(simulator.scenario.part_kinds) == 1 else 4
        most_steps = min(offers * simulator.scenario.parts * scenario.days, MOST_STEPS)
        super().__init__(simulator.daily, simulator.spaces(), most_steps, options)
        self._total_rewards = np.zeros(self.fleets)
        self._has_started = False

    def require_resettable(self, rows: list[int]) -> None:
        if not self._has_started and len(set(rows)) < self.fleets:
            raise InputError("the first reset of a batch must be that of all its fleets")

    def total_reward(self, row: int) -> float:
        return float(self._total_rewards[row])

    def masks(self) -> np.ndarray:
        """Both answers are always allowed."""
        return np.ones((self.fleets, 2), bool)

    def render(self, row: int, mode: str | None) -> Any:
        day, observation, question = self.simulator.latest(row)
        return render_day(self.daily, day, observation, mode, [question])

    def _start(self, rows: list[int] | None) -> np.ndarray:
        self._total_rewards[slice(None) if rows is None else rows] = 0
        self._has_started = True
        return self.simulator.reset(self.generators, rows)

    def _advance(self, actions: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[int]]:
        questions, steps = self.simulator.step(actions), self.simulator.steps
        rewards, finished = steps["reward"].copy(), steps["finished"].copy()
        self._total_rewards += rewards
        return questions, rewards, finished, finished.nonzero()[0].tolist()

    def _column(self, key: str) -> Any:
        return self.simulator.steps[key].copy() if key in self.usual_keys else super()._column(key)
