"""The `lookahead` agent."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from baselines.lookahead.futures import Morning, Precedents, with_perfect_forecasts
from baselines.lookahead.search import Scratch, Search, Simulation, decide
from baselines.settings import BaselineSettings
from fleet_env import load_bank
from fleet_env.fleet.scenario import OneKindScenario
from fleet_env.fleet.state import State
from fleet_env.fleet.world import World
from fleet_env.policy import FleetPolicy
from fleet_env.runtime.draws import episode_key


class LookaheadSettings(BaselineSettings):
    samples: int = Field(default=32, ge=0, le=100_000)
    """Futures for each choice. With none, the base rule acts alone."""
    days: int = Field(default=60, ge=1, le=10_000)
    """The length of a rollout."""
    caution: float = Field(default=1.0, ge=0, le=100)
    """The rule trusts a forecast less so many times its distance from its 5% quantile."""
    reach_days: int = Field(default=10, ge=0)
    """A slot is weighed if a part is not trusted to outlast the next one by so many days."""


class Lookahead(FleetPolicy):
    """Where spares are unlimited, an aircraft is imagined alone, among rivals for its slots."""

    def __init__(self, scenario: OneKindScenario, settings: LookaheadSettings) -> None:
        super().__init__(scenario)
        lives, horizon = load_bank(scenario).train, scenario.lives.horizon
        if scenario.forecast == "perfect":
            lives = with_perfect_forecasts(lives, horizon)
        alone = scenario.model_copy(update={"aircraft": 1})
        self._simulation = Simulation(
            World.build(scenario, self.layout, [lives]),
            Precedents.of(lives, horizon),
            State.allocate(scenario, 1),
            State.allocate(alone if scenario.spares == "unlimited" else scenario, 1),
        )
        self._scratch = Scratch.allocate(self._simulation)
        costs, life = scenario.costs, lives.length.mean()
        self._search = Search(
            settings.samples,
            settings.days,
            float(settings.caution),
            settings.reach_days,
            day_of_life=(costs.replacement + costs.own_slot / scenario.components) / life,
            # The more urgent aircraft gets a slot, and that is a rival half the time.
            rival_rate=(scenario.parts - scenario.components) / life / 2,
        )

    def reset(self, seeds: Sequence[int]) -> None:
        self._generators = [np.random.default_rng(seed) for seed in seeds]

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        keys = np.array([episode_key(each) for each in self._generators])
        morning = Morning.of(self.layout.read(observations))
        actions = np.zeros_like(morning.age)
        decide(self._simulation, self._scratch, self._search, morning, keys, actions)
        return actions.reshape(len(keys), -1)
