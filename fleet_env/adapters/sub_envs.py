"""The attributes and methods of a batch's single environments, which are rows and no objects."""

from collections.abc import Iterable
from typing import Any

from gymnasium.utils import seeding

from fleet_env.adapters.episodes import Episodes, row_of
from fleet_env.errors import InputError


class SubEnvs:
    """A base of each library's batch. A row has the batch's attributes until given its own."""

    render_mode: str | None

    def _adopt(self, episodes: Episodes, render_mode: str | None) -> None:
        self._episodes, self.scenario, self.render_mode = episodes, episodes.scenario, render_mode
        self._own_attributes: list[dict[str, Any]] = [{} for _ in range(episodes.fleets)]

    def _rows(self, indices: Iterable[int]) -> list[int]:
        """Negative indices count from the end, and one outside the batch is an `IndexError`."""
        rows = range(self._episodes.fleets)
        return [rows[index] for index in indices]

    def _get(self, name: str, row: int) -> Any:
        if name in (own := self._own_attributes[row]):
            return own[name]
        is_single = name in ("observation_space", "action_space")
        return getattr(self._episodes if is_single else self, name)

    def _set(self, name: str, value: Any, row: int) -> None:
        self._own_attributes[row][name] = value

    def _call(self, name: str, rows: list[int], /, *args: Any, **kwargs: Any) -> list[Any]:
        """What each of these rows would answer, if it were a single environment."""
        episodes = self._episodes
        if name == "render":
            return [episodes.render(row, self._get("render_mode", row)) for row in rows]
        if name == "get_wrapper_attr":
            return [self._get(args[0], row) for row in rows]
        if name == "set_wrapper_attr":
            for row in rows:
                self._set(args[0], args[1], row)
            return [True] * len(rows)
        if name == "reset":
            observations, infos = self._reset_rows(rows, kwargs.get("seed")), episodes.infos()
            return [(row_of(observations, row), infos[row]) for row in rows]
        if name == "step":
            raise InputError("the fleets of a batch can only step together")
        if any(name in self._own_attributes[row] for row in rows):
            return [self._get(name, row)(*args, **kwargs) for row in rows]
        answers = getattr(self, name)(*args, **kwargs)  # such as `action_masks`, for all at once
        return [None if answers is None else answers[row] for row in rows]

    def _reset_rows(self, rows: list[int], seed: int | None) -> Any:
        self._episodes.require_resettable(rows)
        for row in rows if seed is not None else ():
            self._episodes.generators[row] = seeding.np_random(seed)[0]
        return self._episodes.reset(rows)
