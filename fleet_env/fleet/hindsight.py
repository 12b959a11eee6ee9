"""An episode's random draws laid open, for bounds. No policy may use it."""

from typing import NamedTuple

import numpy as np

from fleet_env.fleet.draws import draw_age, draw_gap, draw_life, draw_past_slot
from fleet_env.fleet.observation import Layout
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.start import begin, possible_remaining_lives
from fleet_env.fleet.state import State, World
from fleet_env.prognostics.sources import load_bank
from fleet_env.runtime.compilation import kernel
from fleet_env.runtime.draws import episode_key


class Future(NamedTuple):
    lives: np.ndarray  # (aircraft, component, nth): days, and of the first only those it has left
    own_slots: np.ndarray  # (aircraft, day)


class Hindsight:
    def __init__(self, scenario: FleetScenario) -> None:
        lives = getattr(load_bank(scenario), scenario.split)
        self._scenario, self._world = scenario, World.build(scenario, Layout(scenario), lives)
        self._remaining = possible_remaining_lives(scenario, lives)

    def reveal(self, seed: int, lives: int) -> Future:
        """Of the episode that `env.reset(seed=seed)` starts, with so many lives a position."""
        scenario = self._scenario
        future = Future(
            np.empty((scenario.aircraft, scenario.components, lives), np.int64),
            np.zeros((scenario.aircraft, scenario.days), bool),
        )
        state = State.allocate(scenario, 1)
        state.fleets["key"] = key = episode_key(np.random.default_rng(seed))
        _reveal(self._world, key, future)
        if self._remaining:
            begin(scenario, self._remaining, state)
            # A part that has failed is shown as failing today, which costs no more.
            future.lives[..., 0] = np.maximum(state.parts["fails_on"][0], 0) + 1
        return future


@kernel
def _reveal(world: World, key: np.uint64, future: Future) -> None:
    for tail, position, nth in np.ndindex(future.lives.shape):
        age = 0 if nth else draw_age(world.rules[0], key, tail, position)
        life = draw_life(world.lives, key, tail, position, nth, age)
        future.lives[tail, position, nth] = life.length - age
    for tail, slots in enumerate(future.own_slots):
        day, nth = draw_past_slot(world, key, tail), 0
        while day < len(slots):
            if day >= 0:
                slots[day] = True
            day += draw_gap(world, key, tail, nth)
            nth += 1
