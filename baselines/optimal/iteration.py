"""Policy iteration for the least average cost, with a proof that it has been reached."""

from typing import Any, NamedTuple

import numpy as np
import scipy

from baselines.optimal.process import Process

TOLERANCE = 1e-7  # of the optimum
MAX_ROUNDS = 200
# A policy on the way may split the states into classes that never meet, and then only discounted
# values exist. The proof does not use the discount.
DISCOUNT = 1 - 1e-13


class Solution(NamedTuple):
    actions: np.ndarray  # in the shape of the states
    cost: float  # a day, in the long run


def solve(process: Process) -> Solution | None:
    """The optimum, or None if it could not be proved.

    For any values, one more day adds between `low` and `high` to each. No policy costs less than
    `low` a day, and the one that is greedy for those values costs no more than `high`.
    """
    states = np.arange(process.costs.shape[1])
    values = np.zeros(len(states))
    rounding = 1e-12 * process.costs[np.isfinite(process.costs)].max()
    for _ in range(MAX_ROUNDS):
        totals = process.costs + (process.flight @ values)[process.maintained]
        actions = totals.argmin(axis=0)
        added = totals[actions, states] - values
        low, high = max(added.min(), 0), added.max()
        if high - low <= TOLERANCE * high + rounding:
            return Solution(actions.astype(np.uint8).reshape(process.shape), (low + high) / 2)
        moves = process.flight[process.maintained[actions, states]]
        values = _evaluate(DISCOUNT * moves, process.costs[actions, states], values, high - low)
    return None


def _evaluate(moves: Any, costs: np.ndarray, guess: np.ndarray, spread: float) -> np.ndarray:
    """A policy's relative values, shifted so that the first is its average cost.

    Ageing leads only to later states. So one triangular solve carries values back through a whole
    life, and GMRES is left with the renewals, however long lives are.
    """
    sparse, linalg = scipy.sparse, scipy.sparse.linalg
    ageing = sparse.identity(len(costs), format="csr") - sparse.triu(moves, 1, format="csr")
    factors = linalg.splu(ageing.tocsc(), "NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)

    def costs_of(values: np.ndarray) -> np.ndarray:
        return values - moves @ values + values[0]

    system = linalg.LinearOperator(moves.shape, lambda x: costs_of(factors.solve(x)), dtype=float)
    # Far from the optimum, rough values improve a policy just as well.
    step, _ = linalg.gmres(
        system, costs - costs_of(guess), rtol=0, atol=1e-4 * spread, restart=60, maxiter=4
    )
    return guess + factors.solve(step)
