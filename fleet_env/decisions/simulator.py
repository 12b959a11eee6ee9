"""A batch of fleets that each run on to their next question, and so finish at different steps."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded

from fleet_env.decisions.features import FEATURES, LIMIT
from fleet_env.decisions.questions import View, as_answers, ask, record_answer, require_fleet
from fleet_env.decisions.ranking import rank_fleet
from fleet_env.decisions.shaping import STORED, position
from fleet_env.errors import InputError, suggest
from fleet_env.fleet.day import run_day
from fleet_env.fleet.observing import observe
from fleet_env.fleet.simulator import FleetSimulator
from fleet_env.fleet.state import NONE, State
from fleet_env.fleet.world import World
from fleet_env.runtime.compilation import kernel
from fleet_env.runtime.draws import episode_key
from fleet_env.scenarios.schema import Scenario

REWARDS = ("shaped", "cost")
STEP = np.dtype(
    [
        ("reward", "f8"),
        ("cost", "f8"),
        ("days", "i8"),
        ("finished", "?"),
        ("cost_before", "f8"),  # the totals that have been reported
        ("days_before", "i8"),
        ("position", "f8"),
    ],
    align=True,
)


class Batch(NamedTuple):
    days: int
    reward_scale: float  # of the plain cost, or 0 for the shaped reward
    unit: float  # of the shaped reward: a replacement, on average over the kinds of part
    steps: np.ndarray  # (fleet)
    stored: np.ndarray  # (fleet, aircraft)
    observations: np.ndarray  # the daily ones
    no_mask: np.ndarray
    features: np.ndarray


class DecisionSimulator:
    """The fleet simulator, asked one question a step.

    Attributes:
        steps: For each fleet, the last step's `reward`, `cost` and `days`, and whether its episode
            has `finished`. It is overwritten by the next step or reset. A finished fleet stays as
            it is, with a reward of 0, until it is reset.
    """

    def __init__(
        self, scenario: Scenario, fleets: int, reward: str = "shaped", skip: bool = True
    ) -> None:
        self.scenario = require_fleet(scenario, skip)
        if reward not in REWARDS:
            raise InputError(f"reward = {reward!r}, {suggest(str(reward), REWARDS)}")
        self.daily = FleetSimulator(self.scenario, fleets)
        self.fleets, self._is_reset = self.daily.fleets, False
        self._view = View.allocate(self.scenario, self.fleets, skip)
        self._batch = Batch(
            scenario.days,
            float(scenario.reward_scale) if reward == "cost" else 0.0,
            float(self._view.constants["unit"][:, 0].mean()),
            np.zeros(self.fleets, STEP),
            np.zeros((self.fleets, scenario.aircraft), STORED),
            np.zeros((self.fleets, self.daily.layout.size), np.float32),
            np.zeros(0, bool),
            np.zeros((self.fleets, len(FEATURES)), np.float32),
        )
        self.steps = self._batch.steps

    def spaces(self) -> tuple[spaces.Box, spaces.Discrete]:
        """One fleet's observation space and action space."""
        return spaces.Box(-LIMIT, LIMIT, (len(FEATURES),), np.float32), spaces.Discrete(2)

    def reset(
        self, generators: Sequence[np.random.Generator], which: Sequence[int] | None = None
    ) -> np.ndarray:
        """Start new episodes in all fleets or some, each with its own generator of the batch's."""
        summary, batch, daily = self._view.summary, self._batch, self.daily
        no_answers = np.zeros(0, bool)
        for index in range(self.fleets) if which is None or not self._is_reset else which:
            self.daily.restart(index, episode_key(generators[index]))
            summary.forget(index)
            batch.steps[index], batch.features[index] = 0, 0
            batch.stored["valid_on"][index] = NONE
            daily.run_on(index, _step, daily.world, daily.state, self._view, batch, no_answers)
        self._is_reset = True
        return batch.features.copy()

    def step(self, answers: np.ndarray) -> np.ndarray:
        """Take one answer for each fleet. Returns the next questions, and fills `steps`."""
        return self.step_unchecked(as_answers(answers, self.fleets))

    def step_unchecked(self, answers: np.ndarray) -> np.ndarray:
        """As `step`, for a plain array of booleans."""
        if not self._is_reset:
            raise ResetNeeded("call reset before the first step")
        daily = self.daily
        daily.run(_step, daily.world, daily.state, self._view, self._batch, answers)
        return self._batch.features.copy()

    def latest(self, fleet: int) -> tuple[int, np.ndarray, str]:
        """A fleet's day, its daily observation, and its question in words."""
        if not self._is_reset:
            raise ResetNeeded("call reset first")
        summary, scenario, question = self._view.summary, self.scenario, "No question is open."
        if (asking := summary.fleets[fleet])["tail"] != NONE and not self.steps[fleet]["finished"]:
            place = asking["kind"], fleet, asking["tail"]
            part = scenario.component_names[summary.order[place][summary.aircraft[place]["rank"]]]
            slot = "the generic" if asking["generic"] else "its own"
            name = scenario.aircraft_names[asking["tail"]]
            question = f"Replace part {part} of aircraft {name} in {slot} slot?"
        day = int(self.daily.state.fleets[fleet]["today"])
        return day, self._batch.observations[fleet], question


@kernel
def _step(
    first: int, stop: int, world: World, state: State, view: View, batch: Batch, answers: np.ndarray
) -> None:
    """With no answers, it takes fleets that have been restarted to their first question."""
    for index in range(first, stop):
        fleet, step, seen = state.fleets[index], batch.steps[index], batch.observations[index]
        if fleet.today < batch.days:
            if len(answers):
                if answers[index]:
                    batch.stored[index, view.summary.fleets[index].tail].valid_on = NONE
                record_answer(view.summary, index, seen, answers[index])
            _run_to_question(index, world, state, view, batch, len(answers) == 0)
        now = 0.0
        if not batch.reward_scale:
            now = position(world, state, view, index, seen, batch.stored[index]) / batch.unit
        if not len(answers):  # the first step will report the cost so far
            step.position = now - fleet.cost / batch.unit
            continue
        step.cost, step.days = fleet.cost - step.cost_before, fleet.today - step.days_before
        step.cost_before, step.days_before = fleet.cost, fleet.today
        step.finished = fleet.today == batch.days
        step.reward = (
            0.0 - step.cost * batch.reward_scale if batch.reward_scale else step.position - now
        )
        step.position = now


@kernel
def _run_to_question(
    index: int, world: World, state: State, view: View, batch: Batch, is_new_day: bool
) -> None:
    fleet, seen, actions = state.fleets[index], batch.observations[index], view.summary.actions
    while True:
        if is_new_day:
            observe(world, state, index, seen, batch.no_mask)
            rank_fleet(view.summary, index, seen)
        if ask(view, index, seen, batch.features[index]) or fleet.today == batch.days:
            return
        run_day(world, state, index, actions[index].reshape(actions[index].size))
        is_new_day = True
