"""The relaxed problem, in which each position is planned by itself.

Slot capacity is unlimited, booking needs no notice, a position may be served twice in a day, and a
part pays only a share of the cheaper visit. Of the two ways to be grounded, one is kept. That and
the limit on spares become prices (Lagrange). What is left is a shortest path for each position,
through its true lives and its true calendar.
"""

from collections.abc import Sequence

import numpy as np

from baselines.bound.ascent import Ascent
from baselines.bound.foresight import renewal_costs
from baselines.bound.paths import PLANNED
from baselines.bound.pools import Pool
from baselines.bound.prices import Aircraft
from fleet_env.fleet.hindsight import Hindsight
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.prognostics.sources import load_banks
from fleet_env.scenarios.schema import as_number

# Lives after these are taken to be free, so the limit does not break the bound.
MOST_LIVES = 200
# Spares are priced for all aircraft at once. In a larger fleet, memory rules that out.
MOST_PART_DAYS = 20_000_000
TERMS = np.dtype(
    [
        ("first", "i8"),
        ("stop", "i8"),
        ("replace_on_failure", "i8"),
        ("replacement", "f8"),
        ("failed_extra", "f8"),
        ("grace_days", "i8"),  # a part is priced once it has been failed for longer
        ("tolerated", "i8"),  # so many such parts ground no aircraft
        ("top_price", "f8"),  # at which grounding would be cheaper
    ]
)


def lower_bounds(scenario: FleetScenario, seeds: Sequence[int]) -> np.ndarray:
    """One for the `cost` of each episode that `env.reset(seed=...)` starts with these seeds."""
    return both_bounds(scenario, seeds)["cost"]


def both_bounds(scenario: FleetScenario, seeds: Sequence[int]) -> dict[str, np.ndarray]:
    """`cost` is the `lower_bounds`. Where a part may stay failed, there is a `mean_cost` too.

    That is charged for foresight, so it bounds no single episode, but its mean bounds the mean.
    """
    terms, hindsight = _terms(scenario), Hindsight(scenario)
    renewals, bounds = _renewals(scenario, terms), np.zeros((2, len(seeds)))
    limited = {
        number: name
        for number, (name, kind) in enumerate(scenario.part_kinds.items())
        if kind.spares != "unlimited" and scenario.parts * scenario.days <= MOST_PART_DAYS
    }
    groups = [slice(None)] if limited else [slice(n, n + 1) for n in range(scenario.aircraft)]
    for episode, seed in enumerate(seeds):
        future = hindsight.reveal(seed, MOST_LIVES)
        for group in groups:
            futures = zip(future.lives[group], future.own_slots[group], strict=True)
            pools = {number: Pool(scenario, name) for number, name in limited.items()}
            ascent = Ascent(terms, [_aircraft(scenario, *each) for each in futures], pools)
            bounds[0, episode] += ascent.best_bound()
            if renewals.any():
                bounds[1, episode] += ascent.charged_bound(renewals[group])
    return {"cost": bounds[0]} | ({"mean_cost": bounds[1]} if renewals.any() else {})


def _aircraft(scenario: FleetScenario, lives: np.ndarray, own_slots: np.ndarray) -> Aircraft:
    costs = scenario.costs
    generic = costs.generic_slot if as_number(scenario.slots.generic_aircraft) else np.inf
    planned = np.where(own_slots, min(costs.own_slot, generic), generic)
    visits = np.array([planned, np.full(scenario.days, costs.unscheduled_visit)], float)
    needed = (lives.cumsum(axis=1) < scenario.days).sum(axis=1)
    counts = np.minimum(3 * needed // 2 + 3, MOST_LIVES)
    prices, renewals = np.zeros((2, len(scenario.part_kinds), scenario.days + 1))
    return Aircraft(lives, counts, visits, _first_shares(scenario, needed), prices, renewals)


def _renewals(scenario: FleetScenario, terms: np.ndarray) -> np.ndarray:
    """By aircraft, kind and day. Foresight is worth little where no part may stay failed."""
    renewals = np.zeros((scenario.aircraft, len(terms), scenario.days + 1))
    kinds = zip(scenario.part_kinds.values(), load_banks(scenario), terms, strict=True)
    for number, (kind, bank, own) in enumerate(kinds):
        if own["tolerated"]:
            lengths, days = getattr(bank, scenario.split).length, scenario.days - own["grace_days"]
            renewals[:, number] = renewal_costs(scenario, kind, lengths, days)
    return renewals


def _terms(scenario: FleetScenario) -> np.ndarray:
    kinds, rows = scenario.part_kinds.values(), []
    # A grounded morning is charged once, however many kinds cause it.
    grounding = scenario.costs.aog_day / max(1, sum(not k.replace_on_failure for k in kinds))
    for kind, positions in zip(kinds, scenario.positions.values(), strict=True):
        stays, costs = not kind.replace_on_failure, kind.costs
        has_grace = stays and kind.redundancy > 0 and kind.grace_days != "unlimited"
        tolerated = stays * kind.redundancy - has_grace
        grace_days = min(as_number(kind.grace_days), scenario.days) * has_grace
        top_price = stays * grounding / (kind.components - tolerated)
        own = (not stays, costs.replacement, costs.failed_extra, grace_days, tolerated, top_price)
        rows.append((positions.start, positions.stop, *own))
    return np.array(rows, TERMS)


def _first_shares(scenario: FleetScenario, needed: np.ndarray) -> np.ndarray:
    """By position, sort of visit and day. Most falls on the kinds that need the most visits."""
    weights = np.zeros((scenario.components, 2))
    kinds = zip(scenario.part_kinds.values(), scenario.positions.values(), strict=True)
    for kind, positions in kinds:
        visits = needed[positions].mean() * kind.required / kind.components
        weights[positions] = (1 + visits) ** 6, kind.replace_on_failure
    weights[:, PLANNED] /= weights[:, PLANNED].max()
    shares = weights / np.maximum(weights.sum(axis=0), 1)
    return shares[..., None].repeat(scenario.days, axis=2)
