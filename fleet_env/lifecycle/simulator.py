"""A batch of fleets that live through their years together, one compiled call a day."""

import numpy as np

from fleet_env.lifecycle import economics
from fleet_env.lifecycle.day import run_day, start_episode
from fleet_env.lifecycle.observation import LifecycleLayout
from fleet_env.lifecycle.observing import observe, write_mask
from fleet_env.lifecycle.scenario import LifecycleScenario
from fleet_env.lifecycle.state import State, World
from fleet_env.runtime.compilation import kernel
from fleet_env.simulator import Simulator


class LifecycleSimulator(Simulator):
    """A mask entry is true where that choice, made alone, is admitted."""

    scenario: LifecycleScenario

    def __init__(self, scenario: LifecycleScenario, fleets: int) -> None:
        layout = LifecycleLayout(scenario)
        self._world = World.build(scenario, layout)
        state_bytes = sum(each.nbytes for each in State.allocate(scenario, self._world, 1))
        super().__init__(scenario, layout, fleets, state_bytes)
        self._summed: dict[str, np.ndarray] = {}

    def aircraft_costs(self) -> np.ndarray:
        return self._state.aircraft["cost"].copy()

    def removals(self) -> np.ndarray:
        """(fleet, aircraft): the unscheduled ones so far."""
        return self._state.subsystems["removals"].sum(axis=2)

    def cash_flows(self) -> dict[str, np.ndarray]:
        """Revenue and each cost so far as (fleet, year), in that year's dollars."""
        scenario, parts = self.scenario, self._state.subsystems
        removals, planned = parts["removals"].sum(axis=1), parts["planned_removals"].sum(axis=1)
        inventory = economics.inventory_cost(scenario, removals, planned, self._today)
        return economics.cash_flows(scenario, self._state.yearly, inventory, self._today)

    def _start(self, keys: np.ndarray) -> np.ndarray:
        self._state = State.allocate(self.scenario, self._world, self.fleets)
        self._state.aircraft["key"] = keys[:, None] ^ np.uint64(self.scenario.split == "test")
        self._today, self._summed = 0, {}
        observations = np.empty((self.fleets, self.layout.size), np.float32)
        _reset(self._world, self._state, observations)
        return observations

    def _advance(self, actions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        observations = np.empty((self.fleets, self.layout.size), np.float32)
        costs = np.empty(self.fleets)
        self.run(_step, self._world, self._state, self._today, actions, observations, costs)
        self._today, self._summed = self._today + 1, {}
        return observations, costs

    def _masks(self) -> np.ndarray:
        masks = np.zeros((*self._state.due.shape, 1 + self.scenario.operation.flights), bool)
        self.run(_write_masks, self._world, self._state, self._today, masks)
        return masks.reshape(self.fleets, -1)

    def _entry_names(self) -> list[str]:
        return [f"task {name}" for name in self.scenario.task_names]

    def _totals(self) -> dict[str, np.ndarray]:
        if not self._summed:
            self._summed = economics.totals(self.scenario, self._state.yearly, self.cash_flows())
        return self._summed


@kernel
def _reset(world: World, state: State, observations: np.ndarray) -> None:
    for fleet in range(len(observations)):
        start_episode(world, state, fleet)
        observe(world, state, fleet, 0, observations[fleet])


@kernel
def _write_masks(
    first: int, stop: int, world: World, state: State, today: int, masks: np.ndarray
) -> None:
    for fleet in range(first, stop):
        write_mask(world, state, fleet, today, masks[fleet])


@kernel
def _step(
    first: int,
    stop: int,
    world: World,
    state: State,
    today: int,
    actions: np.ndarray,
    observations: np.ndarray,
    costs: np.ndarray,
) -> None:
    for fleet in range(first, stop):
        costs[fleet] = run_day(world, state, fleet, actions[fleet], today)
        observe(world, state, fleet, today + 1, observations[fleet])
