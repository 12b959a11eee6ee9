"""A batch of fleets that advance together, one compiled call a day."""

from collections.abc import Sequence

import numpy as np

from fleet_env.fleet.day import run_day, start_episode
from fleet_env.fleet.observation import Layout
from fleet_env.fleet.observing import observe
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.start import RemainingLives, begin, possible_remaining_lives
from fleet_env.fleet.state import KIND_METRICS, METRICS, State
from fleet_env.fleet.world import World
from fleet_env.prognostics.bank import Lives
from fleet_env.prognostics.noise import blur
from fleet_env.prognostics.sources import load_banks
from fleet_env.runtime.compilation import kernel
from fleet_env.simulator import Simulator


class FleetSimulator(Simulator):
    """A mask entry is true where that choice, made alone, is carried out."""

    scenario: FleetScenario

    def __init__(
        self,
        scenario: FleetScenario,
        fleets: int,
        lives: Sequence[Lives] | None = None,
        remaining: list[RemainingLives] | None = None,
    ) -> None:
        """`lives`, by kind, and `remaining` replace the scenario's, to play one chosen future."""
        layout = Layout(scenario)
        super().__init__(scenario, layout, fleets)
        if lives is None:
            lives = [getattr(bank, scenario.split) for bank in load_banks(scenario)]
            remaining = possible_remaining_lives(scenario, lives)
            lives = [
                blur(own, scenario.forecast_noise, kind.lives.horizon)
                for own, kind in zip(lives, scenario.part_kinds.values(), strict=True)
            ]
        self._remaining = remaining or []
        self.world = World.build(scenario, layout, lives)
        self._state = State.allocate(scenario, self.fleets)
        self._unclaimed_masks: np.ndarray | None = None
        self._kind_names = list(scenario.part_kinds)

    @property
    def state(self) -> State:
        """For reports. It holds the true lives, so no policy may see it."""
        return self._state

    def aircraft_costs(self) -> np.ndarray:
        return self._state.costs.copy()

    def restart(self, fleet: int, key: np.uint64) -> None:
        """Start a new episode in one fleet, for a view that runs each at its own pace."""
        own = State(*(each[fleet : fleet + 1] for each in self._state))
        for each in own:
            each[...] = 0
        self._begin(own, key)

    def _begin(self, state: State, keys: np.ndarray | np.uint64) -> None:
        state.fleets["key"] = keys
        _reset(self.world, state)
        begin(self.scenario, self.world, self._remaining, state)

    def _start(self, keys: np.ndarray) -> np.ndarray:
        self._state = State.allocate(self.scenario, self.fleets)
        self._begin(self._state, keys)
        observations, self._unclaimed_masks = self._look()
        return observations

    def _advance(self, actions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        (observations, masks), costs = self._blanks(), np.empty(self.fleets)
        self.run(_step, self.world, self._state, actions, observations, masks, costs)
        self._unclaimed_masks = masks
        return observations, costs

    def _masks(self) -> np.ndarray:
        """The first to ask gets those that the step wrote, and anyone else a new array."""
        masks, self._unclaimed_masks = self._unclaimed_masks, None
        return self._look()[1] if masks is None else masks

    def _look(self) -> tuple[np.ndarray, np.ndarray]:
        observations, masks = self._blanks()
        _observe(self.world, self._state, observations, masks)
        return observations, masks

    def _blanks(self) -> tuple[np.ndarray, np.ndarray]:
        observations = np.empty((self.fleets, self.layout.size), np.float32)
        return observations, np.empty((self.fleets, self._mask_size), bool)

    def _entry_names(self) -> list[str]:
        return [f"component {n}" for n in range(self.scenario.components)]

    def _totals(self) -> dict[str, np.ndarray]:
        totals = {name: self._state.fleets[name] for name in METRICS}
        for number, kind in enumerate(self._kind_names if len(self._kind_names) > 1 else []):
            totals |= {
                f"{kind}.{name}": self._state.pools[name][:, number] for name in KIND_METRICS
            }
        return totals


@kernel
def _reset(world: World, state: State) -> None:
    for index in range(len(state.fleets)):
        start_episode(world, state, index)


@kernel
def _observe(world: World, state: State, observations: np.ndarray, masks: np.ndarray) -> None:
    for index in range(len(observations)):
        observe(world, state, index, observations[index], masks[index])


@kernel
def _step(
    first: int,
    stop: int,
    world: World,
    state: State,
    actions: np.ndarray,
    observations: np.ndarray,
    masks: np.ndarray,
    costs: np.ndarray,
) -> None:
    for index in range(first, stop):
        costs[index] = run_day(world, state, index, actions[index])
        observe(world, state, index, observations[index], masks[index])
