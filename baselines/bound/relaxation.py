"""The relaxed problem, in which each position is planned by itself.

Spares and slot capacity are unlimited, booking needs no notice, a position may be served twice in a
day, and a part pays only a share of the cheaper visit. Of the two ways to be grounded, one is kept,
and that as a price on each morning that a part spends failed (Lagrange). What is left is a shortest
path for each position, through its true lives and its true calendar.
"""

from collections.abc import Sequence

import numpy as np

from baselines.bound.paths import PLANNED
from baselines.bound.prices import best_bound
from fleet_env.fleet.hindsight import Hindsight
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.scenarios.schema import as_number

# Lives after these are taken to be free, so the limit does not break the bound.
MOST_LIVES = 200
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
        # These two are set for each aircraft.
        ("lives", "i8"),  # how many a position may need
        ("usual_price", "f8"),  # what a day of life is worth
    ]
)


def lower_bounds(scenario: FleetScenario, seeds: Sequence[int]) -> np.ndarray:
    """One for the `cost` of each episode that `env.reset(seed=...)` starts with these seeds."""
    costs, terms = scenario.costs, _terms(scenario)
    generic = costs.generic_slot if as_number(scenario.slots.generic_aircraft) else np.inf
    hindsight, bounds = Hindsight(scenario), np.zeros(len(seeds))
    for episode, seed in enumerate(seeds):
        future = hindsight.reveal(seed, MOST_LIVES)
        planned = np.where(future.own_slots, min(costs.own_slot, generic), generic)
        for lives, own in zip(future.lives, planned, strict=True):
            needed = (lives.cumsum(axis=1) < scenario.days).sum(axis=1)
            for kind, positions in zip(terms, scenario.positions.values(), strict=True):
                kind["lives"] = min(3 * needed[positions].max() // 2 + 3, MOST_LIVES)
                kind["usual_price"] = kind["replacement"] / lives[positions].mean()
            visits = np.array([own, np.full(scenario.days, costs.unscheduled_visit)], float)
            bounds[episode] += best_bound(terms, lives, visits, _first_shares(scenario, needed))
    return bounds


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
        rows.append((positions.start, positions.stop, *own, 0, 0))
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
