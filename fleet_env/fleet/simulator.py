"""A batch of fleets that advance together, one compiled call a day."""

import operator
from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded

from fleet_env.errors import InputError
from fleet_env.fleet.day import run_day, start_episode
from fleet_env.fleet.observation import Layout
from fleet_env.fleet.observing import observe
from fleet_env.fleet.state import METRICS, State, World, diary_length
from fleet_env.jit import kernel
from fleet_env.prognostics.sources import load_bank
from fleet_env.scenarios.schema import Scenario

MAX_BATCH_VALUES = 200_000_000


class Simulator:
    """What every environment wraps. All its fleets start together and end together."""

    def __init__(self, scenario: Scenario, fleets: int) -> None:
        self.scenario = scenario
        self.layout = Layout(scenario)
        self.fleets = _checked_batch(scenario, self.layout, fleets)
        self._world = World.build(
            scenario, self.layout, getattr(load_bank(scenario), scenario.split)
        )
        self._state = State.allocate(scenario, self.fleets)
        self._action_shape = (self.fleets, scenario.parts)
        self._masks = np.zeros(self._state.parts.shape, np.int64)
        self._days_left: int | None = None

    def spaces(self) -> tuple[spaces.Box, spaces.MultiDiscrete]:
        """One fleet's observation space and action space."""
        choices = np.full(self.scenario.parts, self.scenario.choices)
        return spaces.Box(0, 1, (self.layout.size,), np.float32), spaces.MultiDiscrete(choices)

    def reset(self, generators: Sequence[np.random.Generator]) -> np.ndarray:
        """Start new episodes, each keyed by one draw from its own generator."""
        self._state = State.allocate(self.scenario, self.fleets)
        self._state.fleets["key"] = [each.integers(2**64, dtype=np.uint64) for each in generators]
        self._days_left = self.scenario.days
        observations = np.empty((self.fleets, self.layout.size), np.float32)
        _reset(self._world, self._state, observations, self._masks)
        return observations

    def step(self, actions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Run a day on (fleet, component) actions. Returns fresh observations and rewards."""
        if not self._days_left:
            raise ResetNeeded("call reset before the first step and after an episode's last")
        actions = as_actions(actions, self._action_shape)
        observations = np.empty((self.fleets, self.layout.size), np.float32)
        costs = np.empty(self.fleets)
        if not _step(self._world, self._state, actions, observations, self._masks, costs):
            raise InputError(self._describe_stray(actions))
        self._days_left -= 1
        return observations, 0.0 - costs * self.scenario.reward_scale

    @property
    def finished(self) -> bool:
        return self._days_left == 0

    def masks(self) -> np.ndarray:
        """(fleet, component x choice): true where that choice, made alone, is carried out."""
        if self._days_left is None:
            raise ResetNeeded("call reset before asking for action masks")
        masks = np.empty((self._masks.size, self.scenario.choices), bool)
        _unpack(self._masks.ravel(), masks)
        return masks.reshape(self.fleets, -1)

    def bills(self) -> np.ndarray:
        """(fleet, aircraft): the last step's cost by who caused it, with rent shared evenly."""
        return self._state.bills.copy()

    def metrics(self) -> dict[str, np.ndarray]:
        """Each fleet's totals so far."""
        return {name: self._state.fleets[name].copy() for name in METRICS}

    def metrics_of(self, fleet: int) -> dict[str, float]:
        return {name: float(self._state.fleets[name][fleet]) for name in METRICS}

    def _describe_stray(self, actions: np.ndarray) -> str:
        fleet, entry = np.argwhere((actions < 0) | (actions >= self.scenario.choices))[0]
        aircraft, component = divmod(entry, self.scenario.components)
        place = (
            f"fleet {fleet}, " * (self.fleets > 1) + f"aircraft {aircraft}, component {component}"
        )
        return (
            f"action entry {entry} ({place}) is {actions[fleet, entry]}; "
            f"it should be 0 to {self.scenario.choices - 1}"
        )


def as_actions(action: Any, shape: tuple[int, ...]) -> np.ndarray:
    """An array of whole numbers that the kernel can take, or an error that says what is wrong."""
    try:
        array = np.asarray(action)
    except ValueError:
        raise InputError(f"the action is ragged; it should have shape {shape}") from None
    if array.shape != shape:
        raise InputError(
            f"the action has shape {array.shape}; it should have shape {shape}, one entry for "
            "each component"
        )
    if array.dtype.kind == "f":
        whole = (array == np.rint(array)) & (np.abs(array) < 2**15)
        if not whole.all():
            raise InputError(f"the action holds {array[~whole][0]}; it should hold small integers")
    elif array.dtype.kind not in "iub":
        raise InputError(f"the action has type {array.dtype}; it should hold integers")
    array = np.ascontiguousarray(array, np.int64)
    # A read-only array would make numba compile the whole kernel again.
    return array if array.flags.writeable else array.copy()


def _checked_batch(scenario: Scenario, layout: Layout, fleets: int) -> int:
    most = MAX_BATCH_VALUES // (
        layout.size + scenario.parts * scenario.choices + diary_length(scenario)
    )
    if not isinstance(fleets, int | np.integer) or not 1 <= fleets <= most:
        raise InputError(f"num_envs = {fleets!r}: a batch holds 1 to {most:,} fleets of this size")
    return operator.index(fleets)


@kernel
def _reset(world: World, state: State, observations: np.ndarray, masks: np.ndarray) -> None:
    for index in range(len(observations)):
        start_episode(world, state, index)
        observe(world, state, index, observations[index], masks[index])


@kernel
def _unpack(bits: np.ndarray, masks: np.ndarray) -> None:
    for part in range(masks.shape[0]):
        for choice in range(masks.shape[1]):
            masks[part, choice] = bits[part] >> choice & 1


@kernel
def _step(
    world: World,
    state: State,
    actions: np.ndarray,
    observations: np.ndarray,
    masks: np.ndarray,
    costs: np.ndarray,
) -> bool:
    """Advance every fleet, or none if an action is out of range."""
    stray = False
    for choice in actions.flat:
        stray |= (choice < 0) | (choice > state.slots.shape[-1])
    if stray:
        return False
    for index in range(len(actions)):
        costs[index] = run_day(world, state, index, actions[index])
        observe(world, state, index, observations[index], masks[index])
    return True
