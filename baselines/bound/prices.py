"""Raise an aircraft's bound by subgradient steps on its Lagrange multipliers.

They are the price of a failed morning and, with several kinds of part, each position's share of
each day's visit. Any prices, and any shares that add up to at most one, give a bound.
"""

import numpy as np

from baselines.bound.paths import PLANNED, UNSCHEDULED, follow_path, step_back
from fleet_env.fleet.state import Record
from fleet_env.runtime.compilation import jit, kernel

PRICING_ROUNDS = 30
SHARING_ROUNDS = 60


@jit
def best_bound(
    terms: np.ndarray, lives: np.ndarray, visits: np.ndarray, shares: np.ndarray
) -> float:
    """`visits` holds their costs, and `shares` each position's first share, by sort and day."""
    days, best, rounds, is_shared = visits.shape[1], 0.0, 1, len(terms) > 1
    prices, paid = np.empty((len(terms), days + 1)), np.zeros(days + 1)
    to_go, scratch = np.zeros((lives.shape[1] + 1, days + 1)), np.empty((4, days + 1))
    excess, costs, used = np.empty(days + 1), np.empty(visits.shape), np.zeros(shares.shape)
    for number, kind in enumerate(terms):
        prices[number] = min(kind.usual_price, kind.top_price) if kind.tolerated else kind.top_price
        rounds = PRICING_ROUNDS if kind.tolerated else rounds
    for turn in range(SHARING_ROUNDS if is_shared else rounds):
        bound, used[:] = 0.0, 0
        for number, kind in enumerate(terms):
            for morning in range(1, days + 1):
                paid[morning] = paid[morning - 1] + prices[number, morning]
            bound -= kind.tolerated * paid[days]
            excess[:], to_go[kind.lives] = -kind.tolerated, 0
            for position in range(kind.first, kind.stop):
                own, replacing, failing = lives[position, : kind.lives], costs[0], costs[1]
                _charge(kind, visits, shares[position], costs)
                for nth in range(kind.lives - 1, -1, -1):
                    step_back(kind, own[nth], replacing, failing, paid, to_go[nth:], scratch)
                bound += to_go[0, 0]
                if kind.tolerated or is_shared:
                    follow_path(kind, own, replacing, failing, paid, to_go, excess, used[position])
            step = 0.3 * kind.usual_price * 0.88**turn
            for morning in range(days + 1):
                price = prices[number, morning] + step * excess[morning]
                prices[number, morning] = min(max(price, 0), kind.top_price)
        best = max(best, bound)
        if is_shared:
            _shift_shares(shares, used, 0.6 * 0.94**turn)
    return best


@kernel
def _charge(kind: Record, visits: np.ndarray, shares: np.ndarray, costs: np.ndarray) -> None:
    """What a position pays for a replacement of each sort on each day."""
    for day in range(visits.shape[1]):
        visit = visits[PLANNED, day]  # infinite where there is no slot, whatever the share
        own = shares[PLANNED, day] * visit if visit < np.inf else visit
        costs[PLANNED, day] = kind.replacement + own
        own = shares[UNSCHEDULED, day] * visits[UNSCHEDULED, day]
        costs[UNSCHEDULED, day] = kind.replacement + kind.failed_extra + own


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
