"""An episode's lives and calendars."""

import math

import numpy as np

from fleet_env.fleet.state import Record
from fleet_env.fleet.world import World
from fleet_env.runtime.compilation import kernel
from fleet_env.runtime.draws import uniform

LIFE, AGE, GAP, PHASE = range(4)


@kernel
def draw_age(wear: Record, key: np.uint64, aircraft: int, component: int) -> int:
    """A part's age on the first morning."""
    span = wear.oldest - wear.youngest + 1
    return wear.youngest + int(uniform(key, AGE, aircraft, component, 0) * span)


@kernel
def draw_life(
    world: World, kind: Record, key: np.uint64, aircraft: int, component: int, nth: int, age: int
) -> Record:
    """Any of a kind's lives that outlast `age`, in the life bank's days, all equally likely."""
    lives = world.lives[kind.first_life : kind.stop_life]
    first, last = 0, (len(lives) - 1) * (age > 0)
    while first < last:
        middle = (first + last) // 2
        first, last = (middle + 1, last) if lives[middle].length <= age else (first, middle)
    return lives[first + int(uniform(key, LIFE, aircraft, component, nth) * (len(lives) - first))]


@kernel
def draw_gap(world: World, key: np.uint64, aircraft: int, nth: int) -> int:
    """Days from one of an aircraft's own slots to its next."""
    if len(world.cycles):
        cycle = aircraft % len(world.cycles)
        return world.gaps[cycle, nth % world.cycles[cycle].slots]
    rules = world.rules[0]
    chance = uniform(key, GAP, aircraft, 0, nth)
    extra = rules.mean_gap - rules.min_gap
    if rules.geometric_gaps and extra > 0:
        return rules.min_gap + int(math.log1p(-chance) / math.log(extra / (1 + extra)))
    return rules.min_gap + int(chance * (2 * extra + 1))


@kernel
def draw_past_slot(world: World, key: np.uint64, aircraft: int) -> int:
    """A slot before the episode. Unless it is dated, no calendar starts in step with another."""
    if len(world.cycles):
        dated = world.cycles[aircraft % len(world.cycles)].first_day
        if dated:
            return dated
    cycle = world.rules[0].mean_gap * max(1, world.gaps.shape[1])
    return -int((10 + uniform(key, PHASE, aircraft, 0, 0)) * cycle)
