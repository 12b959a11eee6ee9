"""A cost that no policy can beat on an episode, even knowing all its random draws.

Relaxed: spares and slot capacity are unlimited, booking needs no notice, a position may be served
twice in a day, and a part pays only one component's share of the cheaper visit. Of the two ways to
be grounded, one is kept, and that as a price on each morning that a part spends failed (Lagrange).
What is left is a shortest path for each position, through its true lives and its true calendar.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleet_env.fleet.hindsight import Hindsight
from fleet_env.fleet.scenario import FleetScenario, OneKindScenario, as_one_kind
from fleet_env.runtime.compilation import jit, kernel
from fleet_env.scenarios.schema import as_number

# Lives after these are taken to be free, and any prices give a bound, so neither limit breaks it.
MOST_LIVES = 200
PRICING_ROUNDS = 30


class Terms(NamedTuple):
    failed_extra: float
    on_failure: float  # what replacing at once costs; infinite where parts stay failed
    grace_days: int  # a part is priced once it has been failed for longer
    tolerated: int  # so many such parts ground no aircraft
    top_price: float  # at which grounding would be cheaper


def lower_bounds(scenario: FleetScenario, seeds: Sequence[int]) -> np.ndarray:
    """One for the `cost` of each episode that `env.reset(seed=...)` starts with these seeds."""
    scenario = as_one_kind(scenario, "the bound is for one")
    costs, share, terms = scenario.costs, 1 / scenario.components, _terms(scenario)
    generic = costs.generic_slot if as_number(scenario.slots.generic_aircraft) else np.inf
    hindsight, bounds = Hindsight(scenario), np.zeros(len(seeds))
    for episode, seed in enumerate(seeds):
        future = hindsight.reveal(seed, MOST_LIVES)
        visits = np.where(future.own_slots, min(costs.own_slot, generic), generic)
        for lives, visit in zip(future.lives, visits, strict=True):
            needed = (lives.cumsum(axis=1) < scenario.days).sum(axis=1).max()
            enough = lives[:, : 3 * needed // 2 + 3].copy()
            price = costs.replacement / lives.mean()
            bounds[episode] += _best_bound(terms, enough, costs.replacement + share * visit, price)
    return bounds


def _terms(scenario: OneKindScenario) -> Terms:
    costs, system = scenario.costs, scenario.system
    at_once = costs.replacement + costs.failed_extra + costs.unscheduled_visit / scenario.components
    if system.replace_on_failure:
        return Terms(0.0, float(at_once), 0, 0, 0.0)
    has_grace = scenario.redundancy > 0 and system.grace_days != "unlimited"
    tolerated = scenario.redundancy - has_grace
    top_price = costs.aog_day / (scenario.components - tolerated)
    grace_days = min(system.grace_days, scenario.days) if has_grace else 0
    return Terms(float(costs.failed_extra), np.inf, grace_days, tolerated, top_price)


@jit
def _best_bound(
    terms: Terms, lives: np.ndarray, replacing: np.ndarray, usual_price: float
) -> float:
    """One aircraft's, with prices found by subgradient steps from what a day of life is worth."""
    days, best = len(replacing), 0.0
    start = min(usual_price, terms.top_price) if terms.tolerated else terms.top_price
    prices, paid = np.full(days + 1, start), np.zeros(days + 1)
    to_go, scratch = np.zeros((lives.shape[1] + 1, days + 1)), np.empty((4, days + 1))
    excess = np.empty(days + 1)
    for turn in range(PRICING_ROUNDS if terms.tolerated else 1):
        for morning in range(1, days + 1):
            paid[morning] = paid[morning - 1] + prices[morning]
        bound, excess[:] = -terms.tolerated * paid[days], -terms.tolerated
        for position in lives:
            for nth in range(len(position) - 1, -1, -1):
                _step_back(terms, position[nth], replacing, paid, to_go[nth : nth + 2], scratch)
            bound += to_go[0, 0]
            if terms.tolerated:
                _count_priced(terms, position, replacing, paid, to_go, excess)
        best, step = max(best, bound), 0.3 * usual_price * 0.88**turn
        for morning in range(days + 1):
            prices[morning] = min(max(prices[morning] + step * excess[morning], 0), terms.top_price)
    return best


@kernel
def _step_back(
    terms: Terms,
    life: int,
    replacing: np.ndarray,
    paid: np.ndarray,
    to_go: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """The least cost from installing a life on each day, `to_go[0]`, given the next life's."""
    days, grace = len(replacing), terms.grace_days
    then, in_grace, late, spare, least = scratch[0], scratch[1], scratch[2], scratch[3], to_go[0]
    then[days] = np.inf
    late[days] = cheapest = paid[days]  # never replaced
    for day in range(days - 1, -1, -1):
        then[day] = replacing[day] + to_go[1, day]
        late[day] = cheapest = min(cheapest, then[day] + terms.failed_extra + paid[day])
    _least_ahead(then, life, least, spare)
    # A life installed on day n is first seen failed on the morning of day n + life.
    if terms.on_failure < np.inf:
        _lower(least, to_go[1, life:], terms.on_failure)
    else:
        overdue, paid_before = late[life + grace :], paid[life + grace - 1 :]
        for day in range(len(overdue)):
            least[day] = min(least[day], overdue[day] - paid_before[day])
        if grace:
            _least_ahead(then[life:], grace, in_grace, spare)
            _lower(least, in_grace[: len(overdue)], terms.failed_extra)
    # Nothing more is paid for a life that, with its grace, outlasts the episode.
    outlasting = least[max(0, days + 1 - life - grace) :]
    for day in range(len(outlasting)):
        outlasting[day] = min(outlasting[day], 0.0)


@kernel
def _lower(least: np.ndarray, costs: np.ndarray, extra: float) -> None:
    """Bring the first of `least` down to these `costs` plus `extra`, where that is less."""
    for at in range(len(costs)):
        least[at] = min(least[at], costs[at] + extra)


@kernel
def _least_ahead(values: np.ndarray, width: int, least: np.ndarray, spare: np.ndarray) -> None:
    """`least[n] = min(values[n : n + width])`, by doubling the span that each entry covers."""
    size, span = len(values), 1
    _least_of_two(values, 0, least)
    while span < min(width, size):
        # Passes go to and fro, because one that wrote in place would not be vectorised.
        for source, target in ((least, spare), (spare, least)):
            step = min(span, width - span)
            _least_of_two(source[:size], step, target)
            span += step


@kernel
def _least_of_two(values: np.ndarray, step: int, least: np.ndarray) -> None:
    """`least[n] = min(values[n], values[n + step])`, or the first where there is no second."""
    ahead = values[step:]
    for at in range(len(ahead)):
        least[at] = min(values[at], ahead[at])
    for at in range(len(ahead), len(values)):
        least[at] = values[at]


@kernel
def _count_priced(
    terms: Terms,
    lives: np.ndarray,
    replacing: np.ndarray,
    paid: np.ndarray,
    to_go: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Follow a position's shortest path, and add 1 for each morning on which it pays the price."""
    days, installed = len(replacing), 0
    for nth, life in enumerate(lives):
        fails = installed + life - 1
        unpriced = min(fails + terms.grace_days, days)
        least, replaced = paid[days] - paid[unpriced], days
        for day in range(installed, days):
            cost = replacing[day] + to_go[nth + 1, day] + terms.failed_extra * (day > fails)
            cost += max(0.0, paid[day] - paid[unpriced])
            if cost < least:
                least, replaced = cost, day
        for morning in range(unpriced + 1, replaced + 1):
            counts[morning] += 1
        installed = replaced
