"""An episode's random draws laid open, for bounds. No policy may use it."""

from typing import Any, NamedTuple

import numpy as np

from fleet_env.fleet.draws import draw_age, draw_gap, draw_life, draw_past_slot
from fleet_env.fleet.observation import Layout
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.start import begin, possible_remaining_lives
from fleet_env.fleet.state import State
from fleet_env.fleet.wear import banked_age, give_life
from fleet_env.fleet.world import World
from fleet_env.prognostics.sources import load_banks
from fleet_env.runtime.compilation import kernel
from fleet_env.runtime.draws import episode_key


class Future(NamedTuple):
    lives: np.ndarray  # (aircraft, component, nth): days, and of the first only those it has left
    own_slots: np.ndarray  # (aircraft, day)


class Hindsight:
    def __init__(self, scenario: FleetScenario) -> None:
        lives = [getattr(bank, scenario.split) for bank in load_banks(scenario)]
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
        _reveal(self._world, key, state.parts[0], future)
        if self._remaining:
            begin(scenario, self._world, self._remaining, state)
            # A part that has failed is shown as failing today, which costs no more.
            future.lives[..., 0] = np.maximum(state.parts["fails_on"][0], 0) + 1
        return future


@kernel
def _reveal(world: World, key: np.uint64, parts: Any, future: Future) -> None:
    for tail, number in np.ndindex(world.wear.shape):
        kind, wear = world.kinds[number], world.wear[tail][number]
        for position in range(kind.first, kind.stop):
            part = parts[tail, position]
            part.rate, part.limit = wear.rate, wear.limit
            for nth in range(future.lives.shape[2]):
                age = 0 if nth else draw_age(wear, key, tail, position)
                part.installed_on = -age
                give_life(
                    part, draw_life(world, kind, key, tail, position, nth, banked_age(part, age))
                )
                future.lives[tail, position, nth] = part.fails_on + 1
    for tail, slots in enumerate(future.own_slots):
        day, nth = draw_past_slot(world, key, tail), 0
        while day < len(slots):
            if day >= 0:
                slots[day] = True
            day += draw_gap(world, key, tail, nth)
            nth += 1
