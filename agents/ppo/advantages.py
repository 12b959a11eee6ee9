"""Generalised advantage estimation (Schulman et al., 2016), for steps of any number of days."""

import numpy as np

from fleet_env.runtime.compilation import jit

NO_ROW = -1


def next_rows(accounts: np.ndarray) -> np.ndarray:
    """For rows in order of time, the next one that is charged to the same account."""
    order = np.argsort(accounts, kind="stable")
    same = accounts[order[1:]] == accounts[order[:-1]]
    following = np.full(len(accounts), NO_ROW)
    following[order[:-1][same]] = order[1:][same]
    return following


@jit
def estimate_advantages(
    following: np.ndarray,
    days: np.ndarray,
    earned: np.ndarray,
    values: np.ndarray,
    gamma: float,
    gae_lambda: float,
) -> np.ndarray:
    """`earned` is the account's discounted reward from its last day with a decision to this one.

    An account's last row only lends its value to the others, and gets 0.
    """
    advantages = np.zeros(len(values), np.float32)
    for row in range(len(values) - 1, -1, -1):
        then = following[row]
        if then != NO_ROW:
            gap = days[then] - days[row]
            future = values[then] + gae_lambda**gap * advantages[then]
            advantages[row] = (gap > 0) * earned[then] + gamma**gap * future - values[row]
    return advantages
