"""The alternatives to the rule's action that are worth a trial."""

import numpy as np

from baselines.lookahead.costed.outlook import ZERO, Aircraft, visit_terms
from baselines.lookahead.costed.rule import occasion, set_urgency
from baselines.lookahead.costed.values import OWN
from baselines.lookahead.rule import closing_slot, rank, tolerated
from fleet_env.fleet.state import LEAVE, NONE, REPLACE_TODAY, State
from fleet_env.fleet.world import World
from fleet_env.runtime.compilation import kernel


@kernel
def list_choices(
    world: World,
    real: State,
    tail: int,
    aircraft: Aircraft,
    has_generic: bool,
    reach_days: int,
    choices: np.ndarray,
) -> int:
    """Add to the rule's action, `choices[0]`, and count them all.

    They are the n most urgent parts, for each n, and the rule's parts without each kind.
    """
    by_rule, parts = choices[0], real.parts[0, tail]
    column, choice, acts = closing_slot(world.rules[0], real, tail), REPLACE_TODAY, False
    if column != NONE and aircraft.usual_slot == OWN:
        choice = 1 + column
    for each in by_rule:
        acts |= each != LEAVE
        choice = REPLACE_TODAY if each == REPLACE_TODAY else choice
    free, wait, is_dear = occasion(world, real, tail, aircraft, has_generic, choice)
    reach = wait + min(wait, reach_days)
    for position, outlook in enumerate(aircraft.outlooks):
        choices[1, position] = by_rule[position] * (by_rule[position] != choice)
        if parts[position].fails_on >= 0 and not 0 <= parts[position].booked_on <= wait:
            acts |= (outlook.rush if is_dear else outlook.trusted) < reach
    for kind in world.kinds:
        failed = 0
        for part in parts[kind.first : kind.stop]:
            failed += part.fails_on < 0 and part.booked_on == NONE
        acts |= failed > tolerated(kind)
    if not (acts and free):
        return 1
    set_urgency(world, real, tail, aircraft, choice, wait, bool(ZERO), choices[1])
    rank(aircraft.urgency, aircraft.order)
    most, count, size = max(visit_terms(aircraft, parts)[1], reach), 1, 0
    while size < min(free, len(parts)) and aircraft.urgency[aircraft.order[size]] < most:
        size += 1
    for number in range(size + 1 + len(world.kinds)):
        for place, position in enumerate(aircraft.order):
            if number > size:
                kept = aircraft.kind_of[position] != number - size - 1
                choices[count, position] = by_rule[position] * kept
            else:
                other = by_rule[position] * (by_rule[position] != choice)
                choices[count, position] = choice if place < number else other
        count += _is_new(choices, count)
    return count


@kernel
def _is_new(choices: np.ndarray, count: int) -> bool:
    for earlier in choices[:count]:
        same = True
        for position, choice in enumerate(earlier):
            same &= choice == choices[count, position]
        if same:
            return False
    return True
