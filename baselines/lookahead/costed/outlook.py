"""Look up a part's outlook, in its own aircraft's days, and add up an aircraft's."""

from typing import Any, NamedTuple

import numpy as np

from baselines.lookahead.precedents import forecast_key
from baselines.lookahead.rule import tolerated
from fleet_env.fleet.state import NONE, Record
from fleet_env.fleet.wear import banked_age, forecast_of
from fleet_env.fleet.world import World
from fleet_env.runtime.compilation import kernel

ZERO: Any = np.int64(0)  # a literal would make numba compile the callee once more


class Aircraft(NamedTuple):
    """One aircraft's share of the `Values`, and room for the rule's work on it."""

    usual_slot: int
    terms: np.ndarray  # (kind)
    table: np.ndarray  # (condition)
    kind_of: np.ndarray  # (component)
    outlooks: np.ndarray  # (component)
    urgency: np.ndarray  # (component), least first
    order: np.ndarray  # (component)


@kernel
def appraise(
    world: World,
    aircraft: Aircraft,
    position: int,
    part: Record,
    today: int,
    rul: float,
    low: float,
) -> None:
    """Fill a part's outlook, given its forecast in days."""
    number, out = aircraft.kind_of[position], aircraft.outlooks[position]
    kind, terms, age = world.kinds[number], aircraft.terms[number], today - part.installed_on
    if part.fails_on < today:
        out.trusted, out.rush, out.lease, out.due = 0, np.inf, np.inf, 0
        out.worth, out.stake = -kind.failed_extra_cost, 0
        return
    key = NONE if terms.by_age else forecast_key(kind, part, today, rul, low)
    condition = min(banked_age(part, age), terms.ages) if key == NONE else terms.ages + 1 + key
    found, pace = aircraft.table[terms.first + condition], 1 / part.rate
    out.trusted, out.rush, out.lease = found.trusted * pace, found.rush * pace, found.lease * pace
    out.due, out.worth, out.stake = found.due * pace, found.worth, found.stake
    left = part.limit - age
    if terms.failure > 0:
        out.trusted, out.lease = min(out.trusted, left), min(out.lease, left)
    if left <= 0 and terms.failure > terms.premium:
        out.rush = 0
    if key != NONE and left < out.due < np.inf:
        out.due, out.worth = left, out.worth * left / out.due


@kernel
def appraise_imagined(world: World, aircraft: Aircraft, parts: np.ndarray, today: int) -> None:
    for position, part in enumerate(parts):
        number = aircraft.kind_of[position]
        kind, rul, low = world.kinds[number], np.float32(1), np.float32(1)
        if part.fails_on >= today and not aircraft.terms[number].by_age:
            rul, low, _ = forecast_of(world, kind, part, today)
        horizon = np.float64(kind.horizon)
        appraise(world, aircraft, position, part, today, rul * horizon, low * horizon)


@kernel
def visit_terms(aircraft: Aircraft, parts: np.ndarray) -> tuple[float, float]:
    """What it is worth to put off a visit by a day, and the most days that it can be put off."""
    day_cost, most = 0.0, np.inf
    for position, part in enumerate(parts):
        terms = aircraft.terms[aircraft.kind_of[position]]
        day_cost += terms.visit_day_cost * part.rate
        most = min(most, terms.usual_life / part.rate)
    return day_cost, most if most < np.inf else 0.0


@kernel
def total_worth(world: World, aircraft: Aircraft, parts: np.ndarray) -> float:
    """The life left in the parts that an aircraft needs, and the time until its next visit.

    It spoils the outlooks.
    """
    day_cost, next_visit = visit_terms(aircraft, parts)
    worth = 0.0
    for kind in world.kinds:
        own = aircraft.outlooks[kind.first : kind.stop]
        for _ in range(tolerated(kind)):
            worst = 0
            for place, outlook in enumerate(own):
                worst = place if outlook.due < own[worst].due else worst
            own[worst].due, own[worst].worth = np.inf, 0
        for outlook in own:
            worth += outlook.worth
            next_visit = min(next_visit, outlook.due)
    return worth + day_cost * next_visit
