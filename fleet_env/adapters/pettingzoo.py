"""Any scenario as a PettingZoo parallel environment, with one agent an aircraft."""

from typing import TYPE_CHECKING, Any

import numpy as np
from gymnasium import spaces
from gymnasium.utils import seeding

from fleet_env.adapters.arguments import accepts_config, resolve_arguments, take_options
from fleet_env.errors import InputError, import_extra, suggest
from fleet_env.masks import MaskFormat, sampling_mask
from fleet_env.rendering import FRAMES_A_SECOND, RENDER_MODES, render
from fleet_env.scenarios.loading import ScenarioLike
from fleet_env.simulator import as_actions, make_simulator

if TYPE_CHECKING:
    from pettingzoo import ParallelEnv
else:
    ParallelEnv = import_extra("pettingzoo", "pettingzoo").ParallelEnv

__all__ = ["FleetParallelEnv"]


class FleetParallelEnv(ParallelEnv):
    """An agent sees its own aircraft and what the fleet shares, and pays its share of the cost.

    `state()` is the Gymnasium environment's observation. Each info holds an `action_mask` that the
    agent's `action_space.sample` takes, and on the last step the fleet's `metrics`. An agent that
    sends no action does nothing.

    Args:
        scenario: A name, a path or a `Scenario`; or a dictionary of all these arguments.
        render_mode: `"rgb_array"` or `"ansi"`.
        dict_observation: Whether an agent gets a dictionary of `observation` and `action_mask`.
        padded_mask: Whether a mask is one array, with a row for each entry of the action.
        **overrides: Values of the scenario to change.

    Raises:
        InputError: An argument cannot be used. For an unknown keyword, it is also a `TypeError`.
    """

    metadata = {"name": "fleet_env_v0", "render_modes": RENDER_MODES, "render_fps": FRAMES_A_SECOND}  # noqa: RUF012

    @accepts_config
    def __init__(
        self,
        scenario: ScenarioLike,
        render_mode: str | None = None,
        *,
        dict_observation: bool = False,
        padded_mask: bool = False,
        **overrides: Any,
    ) -> None:
        self._options = take_options(
            {"dict_observation": dict_observation, "padded_mask": padded_mask}
        )
        self.scenario = resolve_arguments(scenario, render_mode, overrides)
        self.render_mode = render_mode
        self._simulator = make_simulator(self.scenario, 1)
        self._generator: np.random.Generator | None = None
        self.possible_agents = [f"aircraft_{name}" for name in self.scenario.aircraft_names]
        self.agents: list[str] = []
        layout, aircraft = self._simulator.layout, self.scenario.aircraft
        places = {name: layout.view(np.arange(layout.size), name) for name in layout.fields}
        self._places = np.hstack(
            [
                np.tile(each.ravel(), (aircraft, 1))
                if name in layout.shared
                else each.reshape(aircraft, -1)
                for name, each in places.items()
            ]
        )
        counts = self.scenario.choice_counts.reshape(aircraft, -1)[0]
        self.state_space = self._simulator.spaces()[0]
        self.action_spaces = {name: spaces.MultiDiscrete(counts) for name in self.possible_agents}
        self._format = MaskFormat(spaces.MultiDiscrete(counts), self._options.padded_mask)
        boxes = (spaces.Box(0, 1, self._places.shape[1:], np.float32) for _ in range(aircraft))
        self.observation_spaces = self._deal(
            map(self._format.beside, boxes) if dict_observation else boxes
        )

    @property
    def np_random(self) -> np.random.Generator:
        """The source of episodes. It is made on first use, so unseeded copies differ."""
        if self._generator is None:
            self._generator = seeding.np_random()[0]
        return self._generator

    @np_random.setter
    def np_random(self, generator: np.random.Generator) -> None:
        self._generator = generator

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.MultiDiscrete:
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        if seed is not None:
            self._generator = seeding.np_random(seed)[0]
        self._simulator.reset([self.np_random])
        self.agents = list(self.possible_agents)
        return self._observations(), self._infos()

    def step(self, actions: dict[str, np.ndarray]) -> tuple[dict[str, Any], ...]:
        simulator, names = self._simulator, self.possible_agents
        for name in actions.keys() - set(names):
            raise InputError(f"no agent {name!r}, {suggest(str(name), names)}")
        idle = np.zeros_like(self.action_spaces[names[0]].nvec)
        joint = [as_actions(actions.get(name, idle), idle.shape) for name in names]
        simulator.step(np.concatenate(joint)[None])
        rewards = 0.0 - simulator.aircraft_costs()[0] * self.scenario.reward_scale
        if simulator.finished:
            self.agents = []
        return (
            self._observations(),
            self._deal(rewards.tolist()),
            dict.fromkeys(names, False),
            dict.fromkeys(names, simulator.finished),
            self._infos(),
        )

    def state(self) -> np.ndarray:
        return self._simulator.latest()[1][0].copy()

    def render(self) -> Any:
        return render(self._simulator, 0, self.render_mode)

    def _deal(self, rows: Any) -> dict[str, Any]:
        return dict(zip(self.possible_agents, rows, strict=True))

    def _masks(self) -> np.ndarray:
        return self._simulator.masks().reshape(self.scenario.aircraft, -1)

    def _observations(self) -> dict[str, Any]:
        rows = self.state()[self._places]
        if not self._options.dict_observation:
            return self._deal(rows)
        pairs = zip(self._format(self._masks()), rows, strict=True)
        return self._deal({"action_mask": mask, "observation": row} for mask, row in pairs)

    def _infos(self) -> dict[str, Any]:
        simulator, space = self._simulator, self.action_spaces[self.possible_agents[0]]
        final = {"metrics": simulator.metrics_of(0)} if simulator.finished else {}
        masks: Any = self._masks()
        if self._options.padded_mask:
            masks = self._format(masks)
        else:
            masks = [sampling_mask(mask, space) for mask in masks]
        return self._deal({"action_mask": mask} | final for mask in masks)
