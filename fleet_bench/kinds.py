"""What benchmarks and reports need to know about each kind of problem."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from baselines.bound import both_bounds
from fleet_bench.dispatch_bound import lower_bounds
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.simulator import FleetSimulator
from fleet_env.fleet.state import KIND_METRICS
from fleet_env.lifecycle.simulator import LifecycleSimulator
from fleet_env.rollout import Morning

Means = Mapping[str, float]


class Kind(NamedTuple):
    days: Callable[[Any, Iterator[Morning]], Iterator[tuple[Any, ...]]]  # a `Timeline`'s rows
    named_costs: Callable[[Any, Means], dict[str, float]]
    other_costs: str  # what is left of the cost after those
    planner: str = "corrective"  # the agent that a what-if uses by default
    # For each seed, a lower bound on its `cost`, and perhaps a sample of one on the `mean_cost`.
    bounds: Callable[[Any, Sequence[int]], dict[str, np.ndarray]] | None = None

    @property
    def has_bound(self) -> bool:
        return self.bounds is not None


def _fleet_days(simulator: FleetSimulator, days: Iterator[Morning]) -> Iterator[tuple[Any, ...]]:
    limited = [kind.spares != "unlimited" for kind in simulator.scenario.part_kinds.values()]
    states = (
        tuple(each[0].copy() for each in (state.pools, state.parts, state.slots["day"]))
        for state in (simulator.state for _ in days)
    )
    for today, ((pools, parts, slots), (pools_after, after, _)) in enumerate(pairwise(states)):
        on_failure = after["installed_on"] == today + 1
        replaced = after["lives_drawn"] - parts["lives_drawn"] > on_failure
        yield (
            slots[:, 0] == today,
            replaced,
            replaced & (after["from_generic"] > 0),
            on_failure | (after["fails_on"] == today),
            np.where(limited, pools["stock"] - pools["leased"], np.nan),
            pools_after["leases"] - pools["leases"],
        )


def _dispatch_days(simulator: Any, days: Iterator[Morning]) -> Iterator[tuple[Any, ...]]:
    lives = (simulator.layout.read(morning.observations[0]).rul_mean for morning in days)
    for before, after in pairwise(lives):
        renewed, failed = (after > before).any(axis=1), ((after == 0) & (before > 0)).any(axis=1)
        yield _without_spares(np.zeros_like(renewed), renewed, failed)


def _lifecycle_days(
    simulator: LifecycleSimulator, days: Iterator[Morning]
) -> Iterator[tuple[Any, ...]]:
    night = simulator.scenario.operation.flights - 1
    seen = ((simulator.layout.read(each.observations[0]), simulator.removals()[0]) for each in days)
    tasks = len(simulator.scenario.scheduled.tasks)
    for (before, removed), (after, removed_after) in pairwise(seen):
        worked = (after.life_left > before.life_left)[:, :tasks].any(axis=1)
        yield _without_spares(before.ground_site[:, night] > 0, worked, removed_after > removed)


def _without_spares(slots: np.ndarray, replaced: np.ndarray, failed: np.ndarray) -> tuple[Any, ...]:
    return slots, replaced[:, None], np.zeros((len(slots), 1), bool), failed[:, None], [np.nan], [0]


def _fleet_costs(scenario: FleetScenario, means: Means) -> dict[str, float]:
    named: dict[str, float] = {}
    kinds = scenario.part_kinds
    for name, kind in kinds.items():
        prefix, label = (f"{name}.", f"{name}: ") if len(kinds) > 1 else ("", "")
        own, costs = {key: means[prefix + key] for key in KIND_METRICS}, kind.costs
        failed = own["replacements"] - own["replacements_unfailed"]
        named |= {
            f"{label}replacements": own["replacements"] * costs.replacement,
            f"{label}extra for failed parts": failed * costs.failed_extra,
            f"{label}leases": own["leases"] * costs.lease + own["lease_days"] * costs.lease_day,
        }
    return named | {
        "generic slots": means["generic_visits"] * scenario.costs.generic_slot,
        "reschedules": means["reschedules"] * scenario.costs.reschedule,
        "days grounded": means["aog_days"] * scenario.costs.aog_day,
    }


def _dispatch_costs(scenario: Any, means: Means) -> dict[str, float]:
    return {"renewals": means["maintenance_cost"]}


def _dispatch_bounds(scenario: Any, seeds: Sequence[int]) -> dict[str, np.ndarray]:
    return {"cost": lower_bounds(scenario, seeds)}


def _lifecycle_costs(scenario: Any, means: Means) -> dict[str, float]:
    return {
        "heavy checks": means["check_cost"],
        "planned work": means["planned_cost"],
        "unscheduled work": means["unscheduled_cost"],
        "delays": means["delay_cost"],
    }


KINDS = {
    "fleet": Kind(_fleet_days, _fleet_costs, "other visits", "lookahead", both_bounds),
    "dispatch": Kind(_dispatch_days, _dispatch_costs, "scrubbed missions", bounds=_dispatch_bounds),
    "lifecycle": Kind(_lifecycle_days, _lifecycle_costs, "lost flights"),
}


def cost_parts(scenario: Any, means: Means) -> dict[str, float]:
    """What an agent's mean cost is made of. The parts add up to it."""
    kind = KINDS[scenario.kind]
    parts = kind.named_costs(scenario, means)
    return parts | {kind.other_costs: max(0.0, round(means["cost"] - sum(parts.values()), 4))}
