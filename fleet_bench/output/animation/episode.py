"""The days of an episode that an animation shows."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from fleet_bench.output.timeline import Timeline, timeline_of
from fleet_env import Policy
from fleet_env.fleet.observation import Observation
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.rollout import Morning, mornings
from fleet_env.simulator import make_simulator


class Excerpt(NamedTuple):
    scenario: FleetScenario
    agent: str
    timeline: Timeline  # from day 0
    costs: list[float]  # so far, on each morning from day 0
    seen: dict[int, Observation]  # on the morning of each day that is shown


def play_excerpt(
    scenario: FleetScenario, agent: str, policy: Policy, seed: int, days: range
) -> Excerpt:
    simulator = make_simulator(scenario, 1)
    costs: list[float] = []
    seen: dict[int, Observation] = {}

    def noted() -> Iterator[Morning]:
        for day, morning in enumerate(mornings(policy, simulator, [seed])):
            costs.append(float(simulator.metrics()["cost"][0]))
            if day in days:
                seen[day] = simulator.layout.read(morning.observations[0])
            yield morning

    timeline = timeline_of(simulator, islice(noted(), days.stop + 1))
    return Excerpt(scenario, agent, timeline, costs, seen)
