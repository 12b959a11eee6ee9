"""What every simulator does for the environments that wrap it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded

from fleet_env.errors import InputError
from fleet_env.kinds import KINDS
from fleet_env.layout import BaseLayout
from fleet_env.runtime.compilation import entry_point, kernel
from fleet_env.runtime.draws import episode_key
from fleet_env.runtime.threads import count_threads, in_shares
from fleet_env.scenarios.schema import Scenario

MAX_FLEETS = 100_000
MAX_BATCH_VALUES = 200_000_000
MAX_STATE_BYTES = 2**31
_INT64 = np.dtype(np.int64)


class Simulator(ABC):
    """A batch of fleets that start together, advance a day at a time, and end together."""

    def __init__(
        self, scenario: Scenario, layout: BaseLayout, fleets: int, state_bytes: int = 0
    ) -> None:
        """`state_bytes` is what one fleet holds, where that can outgrow its observation."""
        self.scenario, self.layout = scenario, layout
        self._choice_counts = scenario.choice_counts
        self._mask_size = int(self._choice_counts.sum())
        most = min(MAX_FLEETS, MAX_BATCH_VALUES // (layout.size + self._mask_size))
        most = min(most, MAX_STATE_BYTES // max(1, state_bytes))
        if not isinstance(fleets, int | np.integer) or not 1 <= fleets <= most:
            raise InputError(f"num_envs = {fleets!r}: a batch holds 1 to {most:,} such fleets")
        self.fleets = int(fleets)
        self._action_shape = (self.fleets, len(self._choice_counts))
        self._days_left: int | None = None
        self._threads = 1
        self._entry_points: dict[Callable[..., None], Callable[..., None]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_entry_points": {}}

    def use_threads(self, threads: int | None) -> None:
        """Step the batch on so many threads, or with None on as many as pay."""
        self._threads = count_threads(threads, self.fleets, self.layout.size)

    def spaces(self) -> tuple[spaces.Box, spaces.MultiDiscrete]:
        """One fleet's observation space and action space."""
        box = spaces.Box(0, 1, (self.layout.size,), np.float32)
        return box, spaces.MultiDiscrete(self._choice_counts)

    def reset(self, generators: Sequence[np.random.Generator]) -> np.ndarray:
        """Start new episodes, each keyed by one draw from its own generator."""
        self._days_left = self.scenario.days
        self._observations = self._start(np.array([episode_key(each) for each in generators]))
        return self._observations

    def step(self, actions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Run a day on one action a fleet. Returns fresh observations and rewards."""
        if not self._days_left:
            raise ResetNeeded("call reset before the first step and after an episode's last")
        actions = as_actions(actions, self._action_shape)
        if _has_strays(actions, self._choice_counts):
            self._refuse_strays(actions)
        self._observations, costs = self._advance(actions)
        self._days_left -= 1
        return self._observations, 0.0 - costs * self.scenario.reward_scale

    @property
    def finished(self) -> bool:
        return self._days_left == 0

    def latest(self) -> tuple[int, np.ndarray]:
        """The days run so far, and the observations that followed them."""
        if self._days_left is None:
            raise ResetNeeded("call reset first")
        return self.scenario.days - self._days_left, self._observations

    def masks(self) -> np.ndarray:
        """For each fleet, which choices are possible, entry by entry."""
        if self._days_left is None:
            raise ResetNeeded("call reset before asking for action masks")
        return self._masks()

    def metrics(self) -> dict[str, np.ndarray]:
        """Each fleet's totals so far."""
        return {name: totals.copy() for name, totals in self._totals().items()}

    def metrics_of(self, fleet: int) -> dict[str, float]:
        return {name: float(totals[fleet]) for name, totals in self._totals().items()}

    @abstractmethod
    def aircraft_costs(self) -> np.ndarray:
        """(fleet, aircraft): the last step's cost by who caused it, with the rest shared."""

    def bills(self) -> np.ndarray:
        """The released name of `aircraft_costs`."""
        return self.aircraft_costs()

    @abstractmethod
    def _start(self, keys: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def _advance(self, actions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Observations and costs."""

    @abstractmethod
    def _masks(self) -> np.ndarray: ...

    @abstractmethod
    def _totals(self) -> dict[str, np.ndarray]: ...

    @abstractmethod
    def _entry_names(self) -> list[str]:
        """What each of one aircraft's entries in an action is."""

    def run(self, work: Callable[..., None], *arguments: Any) -> None:
        """Run a kernel on all fleets. It takes a range of them, then arguments of fixed types."""
        in_shares(self._threads, self.fleets, self._compiled(work, arguments), *arguments)

    def run_on(self, fleet: int, work: Callable[..., None], *arguments: Any) -> None:
        """The same, on one fleet."""
        self._compiled(work, arguments)(int(fleet), int(fleet) + 1, *arguments)

    def _compiled(self, work: Callable[..., None], arguments: Any) -> Callable[..., None]:
        if (compiled := self._entry_points.get(work)) is None:
            compiled = self._entry_points[work] = entry_point(work, 0, self.fleets, *arguments)
        return compiled

    def _refuse_strays(self, actions: np.ndarray) -> None:
        entry_names = self._entry_names()
        for fleet, entry in np.argwhere((actions < 0) | (actions >= self._choice_counts)):
            aircraft, which = divmod(entry, len(entry_names))
            place = f"fleet {fleet}, " * (self.fleets > 1) + f"aircraft {aircraft}"
            raise InputError(
                f"action entry {entry} ({place}, {entry_names[which]}) is {actions[fleet, entry]}; "
                f"it should be 0 to {self._choice_counts[entry] - 1}"
            )


def make_simulator(scenario: Scenario, fleets: int) -> Simulator:
    return KINDS[scenario.kind].load("simulator")(scenario, fleets)


@kernel
def _has_strays(actions: np.ndarray, choice_counts: np.ndarray) -> bool:
    signs = 0
    for action in actions:
        for entry in range(len(action)):
            signs |= action[entry] | (choice_counts[entry] - 1 - action[entry])
    return signs < 0


def as_actions(action: Any, shape: tuple[int, ...]) -> np.ndarray:
    """An array of whole numbers that the kernel can take, or an error that says what is wrong."""
    try:
        array = np.asarray(action)
    except ValueError:
        raise InputError(f"the action is ragged; it should have shape {shape}") from None
    if array.shape != shape:
        raise InputError(f"the action has shape {array.shape}; it should have shape {shape}")
    if array.dtype.kind == "f":
        whole = (array == np.rint(array)) & (np.abs(array) < 2**15)
        if not whole.all():
            raise InputError(f"the action holds {array[~whole][0]}; it should hold small integers")
    elif array.dtype.kind not in "iub":
        raise InputError(f"the action has type {array.dtype}; it should hold integers")
    is_plain = array.dtype == _INT64 and array.flags.carray
    return array if is_plain else array.astype(_INT64, order="C")
