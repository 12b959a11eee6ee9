"""One aircraft's bound at given Lagrange multipliers, and a subgradient step on them.

They are the price of a failed morning and, with several kinds of part, each position's share of
each day's visit. Any prices, and any shares that add up to at most one, give a bound.
"""

from typing import NamedTuple

import numpy as np

from baselines.bound.foresight import charge_life
from baselines.bound.paths import PLANNED, UNSCHEDULED, follow_path, step_back
from fleet_env.fleet.state import Record
from fleet_env.runtime.compilation import jit, kernel


class Aircraft(NamedTuple):
    lives: np.ndarray  # (position, nth)
    counts: np.ndarray  # (position): how many of them are planned for
    visits: np.ndarray  # (sort, day): their costs
    shares: np.ndarray  # (position, sort, day)
    prices: np.ndarray  # (kind, morning)
    renewals: np.ndarray  # (kind, day): what foresight is charged by, or zeros


class Round(NamedTuple):
    """What all aircraft have in common in one round of steps."""

    rents: np.ndarray  # (kind, day): the price of sending a unit to repair
    price_steps: np.ndarray  # (kind)
    share_step: float
    is_last: bool
    replacements: np.ndarray  # (kind, day), which each aircraft adds its own to


@jit
def plan_aircraft(terms: np.ndarray, aircraft: Aircraft, turn: Round) -> float:
    """The bound before the step."""
    days, bound = aircraft.visits.shape[1], 0.0
    to_go, scratch = np.empty((aircraft.counts.max() + 1, days + 1)), np.empty((4, days + 1))
    paid, excess = np.zeros(days + 1), np.empty(days + 1)
    costs, used = np.empty((2, days)), np.zeros(aircraft.shares.shape)
    for number, kind in enumerate(terms):
        prices, renewals = aircraft.prices[number], aircraft.renewals[number]
        for morning in range(1, days + 1):
            paid[morning] = paid[morning - 1] + prices[morning]
        bound -= kind.tolerated * paid[days]
        excess[:], is_charged = -kind.tolerated, renewals[0] > 0
        for position in range(kind.first, kind.stop):
            own = aircraft.lives[position, : aircraft.counts[position]]
            _charge(kind, aircraft.visits, aircraft.shares[position], turn.rents[number], costs)
            to_go[len(own)] = -kind.replacement * is_charged
            for nth in range(len(own) - 1, -1, -1):
                step_back(kind, own[nth], costs[0], costs[1], paid, to_go[nth:], scratch)
                if nth and is_charged:
                    charge_life(renewals, kind.replacement, own[nth], to_go[nth])
            bound += to_go[0, 0]
            if not turn.is_last:
                follow_path(kind, own, costs[0], costs[1], paid, to_go, excess, used[position])
                _add(used[position, PLANNED], turn.replacements[number])
                _add(used[position, UNSCHEDULED], turn.replacements[number])
        for morning in range(days + 1):
            price = prices[morning] + turn.price_steps[number] * excess[morning]
            prices[morning] = min(max(price, 0), kind.top_price)
    if turn.share_step:
        _shift_shares(aircraft.shares, used, turn.share_step)
    return bound


@kernel
def _add(values: np.ndarray, totals: np.ndarray) -> None:
    for at in range(len(totals)):
        totals[at] += values[at]


@kernel
def _charge(
    kind: Record, visits: np.ndarray, shares: np.ndarray, rents: np.ndarray, costs: np.ndarray
) -> None:
    """What a position pays for a replacement of each sort on each day."""
    for day in range(visits.shape[1]):
        visit = visits[PLANNED, day]  # infinite where there is no slot, whatever the share
        own = shares[PLANNED, day] * visit if visit < np.inf else visit
        costs[PLANNED, day] = kind.replacement + rents[day] + own
        own = shares[UNSCHEDULED, day] * visits[UNSCHEDULED, day]
        costs[UNSCHEDULED, day] = kind.replacement + rents[day] + kind.failed_extra + own


@kernel
def _shift_shares(shares: np.ndarray, used: np.ndarray, step: float) -> None:
    """Move each visit's cost towards the positions that `used` it."""
    positions, sorts, days = shares.shape
    for sort, day in np.ndindex(sorts, days):
        users = 0.0
        for position in range(positions):
            users += used[position, sort, day]
        if not users:
            continue
        for position in range(positions):
            shares[position, sort, day] += step * used[position, sort, day]
        # The nearest shares that add up to one are all lower by one amount, or are zero.
        cut, before = 0.0, -1.0
        while cut > before:
            total, above = 0.0, 0
            for share in shares[:, sort, day]:
                total += share * (share > cut)
                above += share > cut
            before, cut = cut, max(cut, (total - 1) / max(above, 1))
        for position in range(positions):
            shares[position, sort, day] = max(0.0, shares[position, sort, day] - cut)
