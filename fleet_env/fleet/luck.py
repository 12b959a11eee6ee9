"""An episode's lives and calendars.

Each draw is a hash of the episode's key and of what is being drawn, not the next number of a
stream. So the n-th life at a position is the same whatever the policy did, in any batch.
"""

import math

import numpy as np

from fleet_env.fleet.state import Record
from fleet_env.jit import kernel

LIFE, AGE, GAP, PHASE = range(4)


@kernel
def _scramble(bits: np.uint64) -> np.uint64:
    """SplitMix64's finaliser (Steele, Lea and Flood, 2014)."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def _uniform(key: np.uint64, what: int, aircraft: int, component: int, nth: int) -> float:
    address = np.uint64((what << 60) | (aircraft << 40) | (component << 32) | nth)
    return float(_scramble(key ^ _scramble(address)) >> np.uint64(11)) / 2.0**53


@kernel
def draw_age(rules: Record, key: np.uint64, aircraft: int, component: int) -> int:
    """A part's age on the first morning."""
    span = rules.oldest - rules.youngest + 1
    return rules.youngest + int(_uniform(key, AGE, aircraft, component, 0) * span)


@kernel
def draw_life(
    lives: np.ndarray, key: np.uint64, aircraft: int, component: int, nth: int, age: int
) -> Record:
    """Any of the lives that outlast `age`, all equally likely."""
    first = 0
    while lives[first].length <= age:
        first += 1
    return lives[first + int(_uniform(key, LIFE, aircraft, component, nth) * (len(lives) - first))]


@kernel
def draw_gap(rules: Record, key: np.uint64, aircraft: int, nth: int) -> int:
    """Days from one of an aircraft's own slots to its next."""
    chance = _uniform(key, GAP, aircraft, 0, nth)
    extra = rules.mean_gap - rules.min_gap
    if rules.geometric_gaps and extra > 0:
        return rules.min_gap + int(math.log1p(-chance) / math.log(extra / (1 + extra)))
    return rules.min_gap + int(chance * (2 * extra + 1))


@kernel
def draw_past_slot(rules: Record, key: np.uint64, aircraft: int) -> int:
    """A slot long before the episode, so that no calendar starts in step with another."""
    return -int((10 + _uniform(key, PHASE, aircraft, 0, 0)) * rules.mean_gap)
