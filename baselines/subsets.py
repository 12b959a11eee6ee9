"""Every set of an aircraft's components."""

from functools import cache

import numpy as np


@cache
def subsets(components: int) -> np.ndarray:
    """(subset, component): row i holds the bits of i, so row 0 is the empty set."""
    return (np.arange(2**components)[:, None] >> np.arange(components)) % 2 == 1
