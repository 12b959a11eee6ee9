"""Play agents, or a plan's rows, on the futures of today's fleet."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fleet_bench.jobs.agent_specs import AgentSpec
from fleet_bench.jobs.episodes import EPISODES_PER_JOB, AgentFailure, on_episodes
from fleet_bench.jobs.workers import Progress, Workers, in_batches, join_batches, run_jobs
from fleet_bench.planning.calendar import Place
from fleet_bench.planning.futures import Futures
from fleet_bench.planning.long_run import LongRun
from fleet_bench.planning.spares import rent_owed
from fleet_env import Policy
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.state import LEAVE, REPLACE_TODAY
from fleet_env.policy import FleetPolicy
from fleet_env.rollout import mornings
from fleet_env.simulator import as_actions


class Player(NamedTuple):
    """An agent, and the rows that overrule it. Either may be missing."""

    agent: AgentSpec | None
    places: Mapping[int, Place | None] = {}
    days: int = 0  # for which the rows hold

    def make(self, scenario: FleetScenario) -> Policy:
        agent = self.agent.make(scenario) if self.agent else None
        return agent if agent and not self.places else _Following(scenario, agent, self)


class _Following(FleetPolicy):
    """Carries out the rows. The agent has urgent repairs, and parts that are fitted later."""

    def __init__(self, scenario: FleetScenario, agent: Policy | None, player: Player) -> None:
        super().__init__(scenario)
        self._agent, self._days = agent, player.days
        places = [player.places.get(entry) or Place(-1, False) for entry in range(scenario.parts)]
        self._day, self._generic = np.array(places).T.reshape(2, scenario.aircraft, -1)

    def reset(self, seeds: Sequence[int]) -> None:
        self._today = -1
        if self._agent:
            self._agent.reset(seeds)

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        today = self._today = self._today + 1
        seen = self.layout.read(observations)
        actions, flat = np.zeros(seen.age.shape, np.int64), (len(masks), self.scenario.parts)
        if self._agent:
            actions[...] = as_actions(self._agent.act(observations, masks), flat).reshape(
                actions.shape
            )
            self.counts = self._agent.counts
        if today == 0:
            self._failed_before, self._original = seen.failed, np.ones(actions.shape, bool)
        self._original &= seen.age >= today
        if today < self._days:
            actions[self._original & ~self._need_repair(seen.failed)] = LEAVE
            # Booking at the last moment leaves the agent free to repair a part that fails first.
            wait = np.where(self._generic, 0, self.scenario.slots.notice_days)
            is_slot = seen.slot_wait == self.scenario.slots.notice_days
            column = np.where(self._generic, 0, is_slot.argmax(axis=2)[..., None])
            asked = self._original & (self._day == today + wait) & (actions == LEAVE)
            actions = np.where(asked, REPLACE_TODAY + column, actions)
            self._original &= self._day != today  # one fitted on day 0 is as old as a new original
        return actions.reshape(flat)

    def _need_repair(self, failed: np.ndarray) -> np.ndarray:
        """The failed parts of a kind whose redundancy a new failure has used up."""
        needed, kinds = failed.copy(), self.scenario.part_kinds
        for name, own in self.scenario.positions.items():
            is_critical = failed[..., own].sum(axis=2) >= kinds[name].redundancy
            is_new = (failed & ~self._failed_before)[..., own].any(axis=2)
            needed[..., own] &= (is_critical & is_new)[..., None]
        return needed


class Trial(NamedTuple):
    """All players meet the same random draws, and are charged alike for what they put off."""

    scenario: FleetScenario
    futures: Futures
    long_run: LongRun

    @classmethod
    def of(cls, scenario: FleetScenario) -> "Trial":
        futures = Futures.of(scenario)
        return cls(scenario, futures, LongRun(scenario, futures.lives))

    def play(
        self, players: Sequence[Player], seeds: Sequence[int], workers: Workers, advance: Progress
    ) -> list[dict[str, np.ndarray] | AgentFailure]:
        """Each one's metrics, with its `deferred_cost`."""
        for player in players if workers != 1 else ():
            with suppress(AgentFailure):  # it fails again below
                self._compile(player, seeds[0])
        batches, results = in_batches(seeds, EPISODES_PER_JOB), []
        jobs = [(*self, player, batch) for player in players for batch in batches]
        for result in run_jobs(_play, jobs, workers):
            results.append(result)
            advance(len(results), len(jobs))
        return [_joined(each) for each in in_batches(results, len(batches))]  # type: ignore[arg-type]

    def _compile(self, player: Player, seed: int) -> None:
        """Play a day here, so that the workers need not each compile."""

        def a_day(seeds: Sequence[int]) -> None:
            simulator = self.futures.simulator(self.scenario, 1)
            next(mornings(player.make(self.scenario), simulator, seeds))

        on_episodes(player.agent.name if player.agent else "", a_day, [seed])


def whole_cost(totals: dict[str, np.ndarray]) -> np.ndarray:
    return totals["cost"] + totals["deferred_cost"]


def _play(
    scenario: FleetScenario,
    futures: Futures,
    long_run: LongRun,
    player: Player,
    seeds: Sequence[int],
) -> dict[str, np.ndarray] | AgentFailure:
    def totals(seeds: Sequence[int]) -> dict[str, np.ndarray]:
        policy, simulator = player.make(scenario), futures.simulator(scenario, len(seeds))
        drawn, noise = np.array(1), np.zeros(len(seeds))
        for _ in mornings(policy, simulator, seeds):
            # A new part's charge is zero on average, so taking it off only removes the chance
            # of its having drawn a long or a short life: it is a control variate.
            before, drawn = drawn, simulator.state.parts["lives_drawn"].copy()
            noise += long_run.charge(simulator, drawn > before)
        deferred = {"deferred_cost": long_run.charge(simulator) + rent_owed(simulator) - noise}
        return dict(getattr(policy, "counts", {})) | simulator.metrics() | deferred

    try:
        return on_episodes(player.agent.name if player.agent else "", totals, seeds)
    except AgentFailure as failure:
        return failure


def _joined(
    batches: Sequence[dict[str, np.ndarray] | AgentFailure],
) -> dict[str, np.ndarray] | AgentFailure:
    tables = [each for each in batches if isinstance(each, dict)]
    return next((x for x in batches if isinstance(x, AgentFailure)), None) or join_batches(tables)
