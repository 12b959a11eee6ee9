"""Random numbers by address.

A draw is a hash of the episode's key and of what is being drawn, not the next number of a stream.
So the n-th life at a position is the same whatever the policy did, in any batch.
"""

import numpy as np

from fleet_env.runtime.compilation import kernel


@kernel
def _scramble(bits: np.uint64) -> np.uint64:
    """SplitMix64's finaliser (Steele, Lea and Flood, 2014)."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def uniform(key: np.uint64, what: int, aircraft: int, component: int, nth: int) -> float:
    """A number in [0, 1)."""
    address = np.uint64((what << 60) | (aircraft << 40) | (component << 32) | nth)
    return float(_scramble(key ^ _scramble(address)) >> np.uint64(11)) / 2.0**53


def episode_key(generator: np.random.Generator) -> np.uint64:
    return generator.integers(2**64, dtype=np.uint64)
