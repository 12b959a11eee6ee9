"""What happened on each day of one episode, for plans and schedule charts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fleet_bench.kinds import KINDS
from fleet_env import Policy
from fleet_env.rollout import Morning, mornings
from fleet_env.simulator import Simulator


class Timeline(NamedTuple):
    """By day, aircraft and component. Dispatch and lifecycle have one component an aircraft."""

    slots: np.ndarray  # (day, aircraft)
    replaced: np.ndarray  # as the agent asked
    generic: np.ndarray  # of those, in the generic slot
    failed: np.ndarray
    spares: np.ndarray  # (day, kind): on the shelf in the morning, less leases; NaN if unlimited
    leases: np.ndarray  # (day, kind): those begun


def record(policy: Policy, simulator: Simulator, seed: int) -> Timeline:
    return timeline_of(simulator, mornings(policy, simulator, [seed]))


def timeline_of(simulator: Simulator, played: Iterator[Morning]) -> Timeline:
    """`played` must not have begun, since the simulator is read as each morning comes."""
    days = KINDS[simulator.scenario.kind].days(simulator, played)
    return Timeline(*map(np.array, zip(*days, strict=True)))
