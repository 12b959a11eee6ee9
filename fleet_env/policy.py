"""What every agent is, whether it follows a rule, solves a program or has learned."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from fleet_env.adapters.predictor import Predictor
from fleet_env.fleet.observation import Layout
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.kinds import KINDS
from fleet_env.scenarios.loading import ScenarioLike, as_scenario


class Policy(ABC):
    """Acts for a batch of fleets from their observations, their masks and the scenario alone.

    Args:
        scenario: A name, a path or a `Scenario`.

    Attributes:
        scenario: The scenario's constants.
        layout: `layout.read(observations)` gives the observation's fields by name.
        counts: Events to report beside the metrics, by name, with one total for each fleet.

    Raises:
        InputError: The scenario cannot be loaded.
    """

    _predictor: Predictor | None = None

    def __init__(self, scenario: ScenarioLike) -> None:
        self.scenario = as_scenario(scenario)
        self.layout: Any = KINDS[self.scenario.kind].load("layout")(self.scenario)
        self.counts: dict[str, np.ndarray] = {}

    def reset(self, seeds: Sequence[int]) -> None:  # noqa: B027
        """Start a batch of episodes.

        Args:
            seeds: One for each fleet, for the policy's own randomness.
        """

    @abstractmethod
    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        """Choose today's actions. It is called once for every day, in order.

        Args:
            observations: One row for each fleet.
            masks: One row of `action_masks()` for each fleet.

        Returns:
            Whole numbers, with one row for each fleet.
        """

    def predict(
        self,
        observation: np.ndarray | dict[str, np.ndarray],
        state: Any = None,
        episode_start: np.ndarray | None = None,
        deterministic: bool = False,
        action_masks: np.ndarray | None = None,
    ) -> tuple[np.ndarray, None]:
        """Act as a Stable-Baselines3 model does. Call it once for every day, in order.

        It calls `reset` itself whenever an episode starts.

        Args:
            observation: That of a daily environment, or of a batch whose episodes start together.
            state: Not used: the policy keeps its own.
            episode_start: For each environment, whether this is its first day. Without it, an
                episode starts after the scenario's `days`, or when the observation cannot have
                followed the previous one.
            deterministic: Not used.
            action_masks: Those of the environment. Without them, they are derived from the
                observation.

        Returns:
            The action, or one for each environment of a batch, and None for the state.

        Raises:
            InputError: An argument does not fit the policy's scenario, or only some episodes of
                the batch start.
        """
        if self._predictor is None:
            self._predictor = Predictor(self)
        return self._predictor.predict(self, observation, episode_start, action_masks), None


class FleetPolicy(Policy):
    """A policy for fleet scenarios, as opposed to dispatch and lifecycle."""

    scenario: FleetScenario
    layout: Layout
