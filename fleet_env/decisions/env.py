"""The decision view as Gymnasium environments."""

from typing import Any

import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode

from fleet_env.adapters.arguments import accepts_config, resolve_arguments, take_options
from fleet_env.decisions.episodes import DecisionEpisodes
from fleet_env.decisions.features import FEATURES
from fleet_env.env import SingleEnv
from fleet_env.scenarios.loading import ScenarioLike
from fleet_env.vector import BatchEnv

_ANSWERS = {0: np.array([False]), 1: np.array([True])}
_WHOLE_NUMBERS = (int, np.int64)


class DecisionEnv(SingleEnv):
    """Keep a fleet flying by answering one question a step: replace this part in this slot?

    Args:
        scenario: A fleet: a name, a path or a `Scenario`; or a dictionary of all these arguments.
        render_mode: `"rgb_array"` or `"ansi"`.
        reward: `"shaped"`, or `"cost"` for minus the step's cost times `reward_scale`.
        skip: False asks every question to which yes is possible.
        **overrides: The options `info_keys`, `dict_observation`, `padded_mask` and
            `max_episode_steps`, and values of the scenario to change.

    Attributes:
        feature_names: What each value of an observation is.

    Raises:
        InputError: An argument cannot be used. For an unknown keyword, it is also a `TypeError`.
    """

    feature_names = FEATURES

    @accepts_config
    def __init__(
        self,
        scenario: ScenarioLike | None = None,
        render_mode: str | None = None,
        *,
        reward: str = "shaped",
        skip: bool = True,
        **overrides: Any,
    ) -> None:
        options = take_options(overrides)
        scenario = resolve_arguments(scenario, render_mode, overrides)
        episodes = DecisionEpisodes(scenario, 1, options, reward, skip)
        super().__init__(episodes, render_mode)
        self._simulator = episodes.simulator

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        simulator = self._simulator
        if simulator.steps["finished"][0]:
            raise ResetNeeded("call reset after an episode's last step")
        if not self._is_plain:
            return self._step_with_options(action)
        answers = _ANSWERS.get(action) if type(action) in _WHOLE_NUMBERS else None
        questions = simulator.step(action) if answers is None else simulator.step_unchecked(answers)
        reward, cost, days, finished = simulator.steps.item(0)[:4]
        info = {"cost": cost, "days": days}
        if finished:
            info["metrics"] = simulator.daily.metrics_of(0)
        return questions[0], reward, False, finished, info


class DecisionVectorEnv(BatchEnv):
    """What `gym.make_vec` returns for the decision view. Episodes end at different steps.

    Args:
        num_envs: How many fleets.
        scenario: A fleet: a name, a path or a `Scenario`.
        render_mode: `"rgb_array"` or `"ansi"`.
        reward: `"shaped"` or `"cost"`.
        skip: False asks every question to which yes is possible.
        threads: How many to use. By default, a large batch is shared among the cores.
        autoreset_mode: Any of Gymnasium's.
        **overrides: The single environment's options, and values of the scenario to change.

    Raises:
        InputError: An argument cannot be used. For an unknown keyword, it is also a `TypeError`.
    """

    feature_names = FEATURES

    def __init__(
        self,
        num_envs: int = 1,
        scenario: ScenarioLike | None = None,
        render_mode: str | None = None,
        *,
        reward: str = "shaped",
        skip: bool = True,
        threads: int | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        **overrides: Any,
    ) -> None:
        options = take_options(overrides)
        scenario = resolve_arguments(scenario, render_mode, overrides)
        episodes = DecisionEpisodes(scenario, num_envs, options, reward, skip, threads)
        super().__init__(episodes, render_mode, autoreset_mode)
