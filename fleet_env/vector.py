"""A batch of fleets as a native Gymnasium vector environment."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.utils import seeding
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from fleet_env.adapters.arguments import resolve_arguments, take_options
from fleet_env.adapters.episodes import Columns, DailyEpisodes, Episodes, row_of
from fleet_env.adapters.sub_envs import SubEnvs
from fleet_env.errors import InputError, blaming, quote, suggest
from fleet_env.rendering import FRAMES_A_SECOND, RENDER_MODES
from fleet_env.scenarios.loading import ScenarioLike


class BatchEnv(SubEnvs, VectorEnv[Any, np.ndarray, np.ndarray]):
    """Episodes of any view, which behave as that many single environments in a `SyncVectorEnv`."""

    metadata: dict[str, Any] = {  # noqa: RUF012
        "render_modes": RENDER_MODES,
        "render_fps": FRAMES_A_SECOND,
        "autoreset_mode": AutoresetMode.NEXT_STEP,
    }

    def __init__(
        self, episodes: Episodes, render_mode: str | None, autoreset_mode: AutoresetMode | str
    ) -> None:
        try:
            self.autoreset_mode = AutoresetMode(autoreset_mode)
        except ValueError:
            known = suggest(str(autoreset_mode), [each.value for each in AutoresetMode])
            raise InputError(f"autoreset_mode = {quote(autoreset_mode)}, {known}") from None
        self.metadata = self.metadata | {"autoreset_mode": self.autoreset_mode}
        self._adopt(episodes, render_mode)
        self.num_envs = episodes.fleets
        self.single_observation_space = episodes.observation_space
        self.single_action_space = episodes.action_space
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self._everyone = np.ones(self.num_envs, bool)

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | None = None,
    ) -> tuple[Any, dict[str, Any]]:
        """Fleet i takes `seed + i`, or the i-th of a list of seeds."""
        episodes, chosen = self._episodes, np.array((options or {}).get("reset_mask", True), bool)
        if chosen.shape not in ((), (self.num_envs,)):
            raise InputError(f"reset_mask has shape {chosen.shape}, for {self.num_envs} fleets")
        chosen = chosen & self._everyone
        rows = np.flatnonzero(chosen).tolist()
        with blaming("reset_mask"):
            episodes.require_resettable(rows)
        if isinstance(seed, int | np.integer):
            super().reset(seed=int(seed))
            seed = range(seed, seed + self.num_envs)
        if seed is not None:
            if len(seed) != self.num_envs:
                raise InputError(f"{len(seed)} seeds were given for {self.num_envs} fleets")
            for row in rows:
                if (each := seed[row]) is not None:
                    episodes.generators[row] = seeding.np_random(int(each))[0]
        return episodes.reset(rows), self._flagged(episodes.info(), chosen)

    def step(
        self, actions: np.ndarray
    ) -> tuple[Any, np.ndarray, np.ndarray, np.ndarray, dict[str, Any]]:
        episodes = self._episodes
        if episodes.ended:
            observations, rewards, truncated = self._step_and_reset(actions)
        else:
            observations, rewards, truncated = episodes.step(actions)
        columns = episodes.info()
        info = self._flagged(columns, self._everyone) if columns else {}
        if episodes.ended:
            metrics = {"metrics": episodes.daily.metrics()} if episodes.ends_with_metrics else {}
            if self.autoreset_mode is AutoresetMode.SAME_STEP:
                final = np.full(self.num_envs, None)
                for row in episodes.ended:
                    final[row] = row_of(observations, row)
                info = self._flagged({"final_info": columns | metrics}, truncated)
                info |= {"final_obs": final, "_final_obs": truncated.copy()}
                observations = episodes.reset(episodes.ended)
                info |= self._flagged(episodes.info(), self._everyone)
            else:
                info |= self._flagged(metrics, truncated)
        return observations, rewards, np.zeros(self.num_envs, bool), truncated, info

    def render(self) -> tuple[Any, ...]:
        return self.call("render")

    def action_masks(self) -> np.ndarray:
        """One row of a single environment's masks for each fleet."""
        return self._episodes.masks()

    def call(self, name: str, *args: Any, **kwargs: Any) -> tuple[Any, ...]:
        """Call a method of each single environment, or read an attribute.

        Args:
            name: Such as `"action_masks"`, `"render"` or `"scenario"`.
            *args: The method's arguments.
            **kwargs: Its keywords.

        Returns:
            One result for each fleet.
        """
        rows = list(range(self.num_envs))
        if name.endswith("_wrapper_attr") or callable(self._get(name, 0)):
            return tuple(self._call(name, rows, *args, **kwargs))
        return tuple(self._get(name, row) for row in rows)

    def get_attr(self, name: str) -> tuple[Any, ...]:
        """As `call`, with no arguments."""
        return self.call(name)

    def set_attr(self, name: str, values: Any) -> None:
        """Give each single environment an attribute. It does not change the scenario.

        Args:
            name: The attribute.
            values: One for all fleets, or a list or tuple with one for each.

        Raises:
            InputError: The list has another length.
        """
        if not isinstance(values, list | tuple):
            values = [values] * self.num_envs
        if len(values) != self.num_envs:
            raise InputError(f"{len(values)} values were given for {self.num_envs} fleets")
        for row, value in enumerate(values):
            self._set(name, value, row)

    def _step_and_reset(self, actions: np.ndarray) -> tuple[Any, np.ndarray, np.ndarray]:
        """The fleets that ended on the last step start anew, and the others go on."""
        episodes, ended = self._episodes, self._episodes.ended
        if self.autoreset_mode is AutoresetMode.DISABLED:
            raise ResetNeeded("autoreset is disabled, so call reset after an episode's last step")
        if len(ended) == self.num_envs:
            return episodes.reset(), np.zeros(self.num_envs), np.zeros(self.num_envs, bool)
        _, rewards, truncated = episodes.step(actions)
        rewards[ended], truncated[ended] = 0, False
        return episodes.reset(ended), rewards, truncated

    def _flagged(self, columns: Columns, holders: np.ndarray) -> dict[str, Any]:
        """Gymnasium marks the fleets that hold a key under "_key", and gives the others zeros."""
        info = {}
        for key, column in columns.items():
            if isinstance(column, dict):
                column = self._flagged(column, holders)
            elif holders is not self._everyone:
                column = column.copy()
                column[~holders] = 0
            info[key], info[f"_{key}"] = column, holders.copy()
        return info


class FleetVectorEnv(BatchEnv):
    """What `gym.make_vec` returns for a daily environment. All episodes end on the same step.

    Args:
        num_envs: How many fleets.
        scenario: A name, a path or a `Scenario`.
        render_mode: `"rgb_array"` or `"ansi"`.
        threads: How many to use. By default, a large batch is shared among the cores.
        autoreset_mode: Any of Gymnasium's.
        **overrides: The single environment's options, and values of the scenario to change.

    Raises:
        InputError: An argument cannot be used. For an unknown keyword, it is also a `TypeError`.
    """

    def __init__(
        self,
        num_envs: int = 1,
        scenario: ScenarioLike | None = None,
        render_mode: str | None = None,
        *,
        threads: int | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        **overrides: Any,
    ) -> None:
        options = take_options(overrides)
        scenario = resolve_arguments(scenario, render_mode, overrides)
        episodes = DailyEpisodes(scenario, num_envs, options, threads)
        super().__init__(episodes, render_mode, autoreset_mode)
        self.layout = episodes.daily.layout
