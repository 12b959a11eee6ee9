"""The `lookahead` agent."""

from collections.abc import Sequence

import numpy as np

from baselines.lookahead.costed.planner import CostedPlanner
from baselines.lookahead.futures import Morning
from baselines.lookahead.precedents import Precedents, with_perfect_forecasts
from baselines.lookahead.search import Scratch, Search, Simulation, decide
from baselines.lookahead.settings import LookaheadSettings as LookaheadSettings
from fleet_env import Lives
from fleet_env.fleet.observation import Layout
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.state import State
from fleet_env.fleet.world import World
from fleet_env.policy import FleetPolicy
from fleet_env.prognostics.sources import load_banks
from fleet_env.runtime.draws import episode_key

PLAIN_DAYS = 60


class Lookahead(FleetPolicy):
    """Improves on a rule by trying an aircraft's choices on futures made of the train lives."""

    def __init__(self, scenario: FleetScenario, settings: LookaheadSettings) -> None:
        super().__init__(scenario)
        lives = [bank.train for bank in load_banks(scenario)]
        if scenario.forecast == "perfect":
            horizons = (kind.lives.horizon for kind in scenario.part_kinds.values())
            lives = list(map(with_perfect_forecasts, lives, horizons))
        planner = PlainPlanner if settings.is_plain(scenario) else CostedPlanner
        self._planner = planner(scenario, lives, settings)

    def reset(self, seeds: Sequence[int]) -> None:
        self._generators = [np.random.default_rng(seed) for seed in seeds]

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        keys = np.array([episode_key(each) for each in self._generators])
        morning = Morning.of(self.layout.read(observations))
        actions = np.zeros_like(morning.age)
        self._planner.decide(morning, keys, actions)
        return actions.reshape(len(keys), -1)


class PlainPlanner:
    """For one kind of part. With unlimited spares, an aircraft is imagined alone among rivals."""

    def __init__(
        self, scenario: FleetScenario, lives: Sequence[Lives], settings: LookaheadSettings
    ) -> None:
        ((name, kind),), (own,) = scenario.part_kinds.items(), lives
        alone = scenario.model_copy(update={"aircraft": 1})
        outlasting = np.bincount(own.length)[::-1].cumsum()[::-1][1:]
        self._simulation = Simulation(
            World.build(scenario, Layout(scenario), lives),
            Precedents.of(lives, [kind.lives.horizon]),
            outlasting[::-1].cumsum()[::-1] / outlasting,
            State.allocate(scenario, 1),
            State.allocate(alone if kind.spares == "unlimited" else scenario, 1),
        )
        self._scratch = Scratch.allocate(self._simulation)
        life, visit = own.length.mean(), scenario.costs.own_slot / kind.components
        self._search = Search(
            settings.samples,
            settings.days or PLAIN_DAYS,
            float(settings.caution_by_kind(scenario)[name]),
            settings.reach_days,
            day_of_life=(kind.costs.replacement + visit) / life,
            # The more urgent aircraft gets a slot, and that is a rival half the time.
            rival_rate=(scenario.parts - scenario.components) / life / 2,
        )

    def decide(self, morning: Morning, keys: np.ndarray, actions: np.ndarray) -> None:
        decide(self._simulation, self._scratch, self._search, morning, keys, actions)
