"""The probability that an aircraft is grounded, and which replacements bring it down enough."""

import numpy as np

from baselines.subsets import subsets


def grounding_risk(by_then: np.ndarray, by_grace: np.ndarray, redundancy: int) -> np.ndarray:
    """Eq. 23 for any k-out-of-N system. The last axis is the components.

    `by_then` is each one's probability of having failed by the morning in question, and `by_grace`
    by the morning that is the grace period earlier.
    """
    risk = 1 - _count_failures(1 - by_then, by_then, redundancy).sum(axis=0)
    if redundancy:
        risk += _count_failures(1 - by_then, by_grace, redundancy)[redundancy]
    return risk


def _count_failures(works: np.ndarray, fails: np.ndarray, most: int) -> np.ndarray:
    """For 0 to `most`, the probability that so many components fail and all the others work."""
    counts = np.zeros((most + 1, *works.shape[:-1]))
    counts[0] = 1
    for component in range(works.shape[-1]):
        one_more = counts[:-1] * fails[..., component]
        counts *= works[..., component]
        counts[1:] += one_more
    return counts


def sufficient_subsets(
    by_then: np.ndarray, by_grace: np.ndarray, redundancy: int, limit: float
) -> np.ndarray:
    """The paper's G_a: for each of `subsets`, whether replacing it takes the risk below `limit`."""
    kept = ~subsets(by_then.shape[-1])
    return (
        grounding_risk(by_then[..., None, :] * kept, by_grace[..., None, :] * kept, redundancy)
        < limit
    )
