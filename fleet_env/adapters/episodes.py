"""A batch of episodes as a learner sees them, whichever library's interface is put round it."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.utils import seeding

from fleet_env.adapters.arguments import Options
from fleet_env.errors import InputError, quote, suggest
from fleet_env.masks import MaskFormat
from fleet_env.rendering import render
from fleet_env.scenarios.schema import Scenario
from fleet_env.simulator import Simulator, make_simulator

Columns = dict[str, Any]
"""Arrays with a row for each fleet, or further such dictionaries."""


class Episodes(ABC):
    """Applies the options to a view's steps.

    Attributes:
        generators: Each fleet's. One that is None is made at its next reset, so that copies of an
            unseeded environment differ.
        limit: The most steps of an episode: the view's own, or fewer.
        ended: The fleets whose episodes have ended, and have not been reset.
    """

    usual_keys: tuple[str, ...] = ()

    def __init__(
        self,
        daily: Simulator,
        view_spaces: tuple[spaces.Box, spaces.MultiDiscrete | spaces.Discrete],
        most_steps: int,
        options: Options,
    ) -> None:
        self.daily, self.scenario, self.fleets = daily, daily.scenario, daily.fleets
        self._options, self._most_steps = options, most_steps
        self.limit = min(most_steps, options.max_episode_steps or most_steps)
        box, self.action_space = view_spaces
        self._format = MaskFormat(self.action_space, options.padded_mask)
        self.observation_space: spaces.Space[Any] = (
            self._format.beside(box) if options.dict_observation else box
        )
        self.generators: list[Any] = [None] * self.fleets
        self.ended: list[int] = []
        self._steps, self._first_steps = 0, np.zeros(self.fleets, np.int64)
        self._keys = self.usual_keys if options.info_keys is None else options.info_keys
        self._reported = {name: np.zeros(self.fleets) for name in self._metrics_asked_for()}
        self._columns: Columns = {}

    @property
    def is_plain(self) -> bool:
        """Whether the options change nothing."""
        unchanged = self._options.info_keys is None and not self._options.dict_observation
        return unchanged and self.limit == self._most_steps

    @property
    def ends_with_metrics(self) -> bool:
        """Whether an episode's last `info` has `metrics` beside the keys of every other."""
        return self._options.info_keys is None

    def reset(self, rows: list[int] | None = None) -> Any:
        """Start new episodes in all fleets or some. Returns the whole batch's observations."""
        for row in range(self.fleets) if rows is None else rows:
            if self.generators[row] is None:
                self.generators[row] = seeding.np_random()[0]
        observations = self._start(rows)
        which: Any = slice(None) if rows is None else rows
        self._first_steps[which] = self._steps
        self.ended = [] if rows is None else sorted(set(self.ended) - set(rows))
        for name, reported in self._reported.items():
            reported[which] = 0
            self._columns[name] = self._columns.get(name, reported).copy()
            self._columns[name][which] = 0
        return self._shown(observations)

    def step(self, actions: Any) -> tuple[Any, np.ndarray, np.ndarray]:
        """Observations, rewards, and which episodes are truncated."""
        observations, rewards, truncated, self.ended = self._advance(actions)
        self._steps += 1
        if self.limit < self._most_steps:
            truncated |= self._steps - self._first_steps >= self.limit
            self.ended = np.flatnonzero(truncated).tolist()
        if self._reported:
            totals = self.daily.metrics()
            self._columns = {name: totals[name] - old for name, old in self._reported.items()}
            self._reported = {name: totals[name] for name in self._reported}
        return self._shown(observations), rewards, truncated

    def info(self) -> Columns:
        """What every `info` holds after the last step or reset."""
        return {key: self._column(key) for key in self._keys} if self._keys else {}

    def infos(self) -> list[dict[str, Any]]:
        """The same for each fleet, with the `metrics` of those that have ended."""
        infos = as_rows(self.info(), self.fleets)
        for row in self.ended if self.ends_with_metrics else ():
            infos[row]["metrics"] = self.daily.metrics_of(row)
        return infos

    def length(self, row: int) -> int:
        """The steps of a fleet's episode so far."""
        return self._steps - int(self._first_steps[row])

    @abstractmethod
    def require_resettable(self, rows: list[int]) -> None:
        """Refuse to reset these fleets, if they cannot start without the others."""

    @abstractmethod
    def total_reward(self, row: int) -> float:
        """That of a fleet's episode so far."""

    @abstractmethod
    def masks(self) -> np.ndarray:
        """One flat row for each fleet."""

    @abstractmethod
    def render(self, row: int, mode: str | None) -> Any: ...

    @abstractmethod
    def _start(self, rows: list[int] | None) -> np.ndarray: ...

    @abstractmethod
    def _advance(self, actions: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[int]]:
        """Observations, rewards, and the finished episodes both as flags and as rows."""

    def _column(self, key: str) -> Any:
        if key == "action_mask":
            return self._format(self.masks())
        return self.daily.metrics() if key == "metrics" else self._columns[key]

    def _shown(self, observations: np.ndarray) -> Any:
        if self._options.dict_observation:
            return {"action_mask": self._format(self.masks()), "observation": observations}
        return observations

    def _metrics_asked_for(self) -> list[str]:
        others = ("action_mask", "metrics", *self.usual_keys)
        if asked := [key for key in self._keys if key not in others]:
            trial = make_simulator(self.scenario, 1)  # only a started one knows its metrics
            trial.reset([np.random.default_rng(0)])
            known = dict.fromkeys([*others, *trial.metrics()])
            for key in (key for key in asked if key not in known):
                raise InputError(f"info_keys: unknown key {quote(key)}, {suggest(key, known)}")
        return asked


class DailyEpisodes(Episodes):
    """A day a step. All episodes of the batch start and end together."""

    def __init__(
        self, scenario: Scenario, fleets: int, options: Options, threads: int | None = 1
    ) -> None:
        daily = make_simulator(scenario, fleets)
        daily.use_threads(threads)
        super().__init__(daily, daily.spaces(), scenario.days, options)

    def require_resettable(self, rows: list[int]) -> None:
        if len(set(rows)) < self.fleets:
            raise InputError("the fleets of a batch can only be reset together")

    def total_reward(self, row: int) -> float:
        return -self.daily.metrics_of(row)["cost"] * self.scenario.reward_scale

    def masks(self) -> np.ndarray:
        return self.daily.masks()

    def render(self, row: int, mode: str | None) -> Any:
        return render(self.daily, row, mode)

    def _start(self, rows: list[int] | None) -> np.ndarray:
        return self.daily.reset(self.generators)

    def _advance(self, actions: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[int]]:
        observations, rewards = self.daily.step(actions)
        if self.daily.finished:
            return observations, rewards, np.ones(self.fleets, bool), list(range(self.fleets))
        return observations, rewards, np.zeros(self.fleets, bool), []


def row_of(observations: Any, row: int) -> Any:
    """One fleet's observation, whether it is an array or a dictionary."""
    if isinstance(observations, dict):
        return {name: each[row] for name, each in observations.items()}
    return observations[row]


def as_rows(columns: Columns, fleets: int) -> list[dict[str, Any]]:
    """A dictionary for each fleet, with plain numbers."""
    rows: list[dict[str, Any]] = [{} for _ in range(fleets)]
    for key, column in columns.items():
        if isinstance(column, dict):
            column = as_rows(column, fleets)
        elif column.ndim == 1:
            column = column.tolist()
        for row, value in zip(rows, column, strict=True):
            row[key] = value
    return rows
