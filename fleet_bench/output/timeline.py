"""What happened on each day of one episode, for plans and schedule charts."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from fleet_env import Policy
from fleet_env.fleet.simulator import FleetSimulator
from fleet_env.lifecycle.simulator import LifecycleSimulator
from fleet_env.rollout import Morning, mornings
from fleet_env.simulator import Simulator


class Timeline(NamedTuple):
    """By day, aircraft and component. Other kinds than a fleet have one component an aircraft."""

    slots: np.ndarray  # (day, aircraft)
    replaced: np.ndarray  # as the agent asked
    generic: np.ndarray  # of those, in the generic slot
    failed: np.ndarray
    spares: np.ndarray  # (day): on the shelf in the morning, less those on lease; NaN if unlimited
    leases: np.ndarray  # (day): those begun


def record(policy: Policy, simulator: Simulator, seed: int) -> Timeline:
    follow: Any = {"fleet": _fleet, "dispatch": _dispatch, "lifecycle": _lifecycle}
    days = follow[simulator.scenario.kind](simulator, mornings(policy, simulator, [seed]))
    return Timeline(*map(np.array, zip(*days, strict=True)))


def _fleet(simulator: FleetSimulator, days: Iterator[Morning]) -> Iterator[tuple[Any, ...]]:
    limited = simulator.scenario.spares != "unlimited"
    states = (
        tuple(each[0].copy() for each in (state.fleets, state.parts, state.slots["day"]))
        for state in (simulator.state for _ in days)
    )
    for today, ((fleet, parts, slots), (fleet_after, after, _)) in enumerate(pairwise(states)):
        on_failure = after["installed_on"] == today + 1
        replaced = after["lives_drawn"] - parts["lives_drawn"] > on_failure
        yield (
            slots[:, 0] == today,
            replaced,
            replaced & (after["from_generic"] > 0),
            on_failure | (after["fails_on"] == today),
            fleet["stock"] - fleet["leased"] if limited else np.nan,
            fleet_after["leases"] - fleet["leases"],
        )


def _dispatch(simulator: Any, days: Iterator[Morning]) -> Iterator[tuple[Any, ...]]:
    lives = (simulator.layout.read(morning.observations[0]).rul_mean for morning in days)
    for before, after in pairwise(lives):
        renewed, failed = (after > before).any(axis=1), ((after == 0) & (before > 0)).any(axis=1)
        yield _without_spares(np.zeros_like(renewed), renewed, failed)


def _lifecycle(simulator: LifecycleSimulator, days: Iterator[Morning]) -> Iterator[tuple[Any, ...]]:
    night = simulator.scenario.operation.flights - 1
    seen = ((simulator.layout.read(each.observations[0]), simulator.removals()[0]) for each in days)
    tasks = len(simulator.scenario.scheduled.tasks)
    for (before, removed), (after, removed_after) in pairwise(seen):
        worked = (after.life_left > before.life_left)[:, :tasks].any(axis=1)
        yield _without_spares(before.ground_site[:, night] > 0, worked, removed_after > removed)


def _without_spares(slots: np.ndarray, replaced: np.ndarray, failed: np.ndarray) -> tuple[Any, ...]:
    return slots, replaced[:, None], np.zeros((len(slots), 1), bool), failed[:, None], np.nan, 0
