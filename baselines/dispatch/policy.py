"""Plan each mission of a series by itself."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from pydantic import Field

from baselines.dispatch.corrective import renew_what_is_unsafe
from baselines.dispatch.exact import solve_exactly
from baselines.dispatch.genetic import GeneticSettings, evolve
from baselines.dispatch.plan import Mission, Plan
from baselines.planner import Planner
from baselines.settings import BaselineSettings, steps
from baselines.solver import InfeasibleError
from fleet_env import Scenario
from fleet_env.dispatch.observation import DispatchLayout
from fleet_env.dispatch.scenario import DispatchScenario


class ExactSettings(BaselineSettings):
    life_weight: float = Field(default=0.0, ge=0, le=1000)
    """Adds this x the share of life thrown away to a renewal's price. The paper has none."""

    def tunable(self, scenario: Scenario) -> dict[str, list[Any]]:
        return {"life_weight": steps(0, 10, 0.5)}


class MissionPlanner(Planner):
    """A planner that finds no plan falls back on `corrective`, and counts that in `fallbacks`."""

    scenario: DispatchScenario
    layout: DispatchLayout

    def __init__(self, scenario: DispatchScenario, settings: Any) -> None:
        super().__init__(scenario)
        self._settings = settings

    def reset(self, seeds: Sequence[int]) -> None:
        super().reset(seeds)
        self._generators = [np.random.default_rng(seed) for seed in seeds]

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        plans, lives = [], self.layout.read(observations).rul_mean
        for fleet, hazards in enumerate(self.layout.hazards(observations)):
            mission = Mission.of(self.scenario, hazards)
            solve = partial(self._feasible_plan, mission, lives[fleet], self._generators[fleet])
            plans.append(self.solve_or(fleet, solve, partial(renew_what_is_unsafe, mission)))
        return np.array([plan.action() for plan in plans])

    def _feasible_plan(self, *arguments: Any) -> Plan:
        if (plan := self.plan(*arguments)) is None or not plan.feasible:
            raise InfeasibleError("it found no plan that holds the mission's limits")
        return plan

    @abstractmethod
    def plan(
        self, mission: Mission, lives: np.ndarray, rng: np.random.Generator
    ) -> Plan | None: ...


class Corrective(MissionPlanner):
    def plan(self, mission: Mission, lives: np.ndarray, rng: np.random.Generator) -> Plan:
        return renew_what_is_unsafe(mission)


class Genetic(MissionPlanner):
    _settings: GeneticSettings

    def plan(self, mission: Mission, lives: np.ndarray, rng: np.random.Generator) -> Plan:
        return evolve(mission, self._settings, rng)


class Exact(MissionPlanner):
    _settings: ExactSettings

    def plan(self, mission: Mission, lives: np.ndarray, rng: np.random.Generator) -> Plan | None:
        wasted = lives / np.mean(self.scenario.modules.new_life)
        return solve_exactly(mission, mission.costs * (1 + self._settings.life_weight * wasted))
