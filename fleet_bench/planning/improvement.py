"""Move one row at a time to a cheaper place, until none has one."""

import numpy as np

from fleet_bench.planning.calendar import Place
from fleet_bench.planning.costing import Costing

MOST_ROUNDS = 8
TOLERANCE = 0.005  # of a replacement and its visit: a row stays unless it saves more
MOST_RIVALS = 3


def improve(costing: Costing, fixed: set[int]) -> None:
    """Every part has a place or is left, before and after. The `fixed` ones keep theirs."""
    scenario = costing.scenario
    prices = [x.costs.replacement + scenario.costs.own_slot for x in scenario.part_kinds.values()]
    for _ in range(MOST_ROUNDS):
        before = dict(costing.places)
        for entry in sorted(before.keys() - fixed):
            _move(costing, entry, fixed, TOLERANCE * prices[costing.kind_of(entry)] + 1e-9)
        if costing.places == before:
            break


def _move(costing: Costing, entry: int, fixed: set[int], least_saving: float) -> None:
    held = costing.take_back(entry)
    savings, calendar = _savings(costing, entry, held), costing.calendar
    wanted = [place for place, saving in savings.items() if saving > least_saving]
    free = next((x for x in wanted if x is None or calendar.has_room(entry, x)), held)
    # A better place may be worth more to this part than to one that has it.
    full = wanted[: wanted.index(free)] if free in wanted else wanted
    rivals = [
        (place, rival)
        for place in filter(None, full)
        for rival in sorted(calendar.holders(place) - fixed)
    ]
    for place, rival in rivals[:MOST_RIVALS]:
        if _displace(costing, entry, place, rival, savings[place] - savings[free] - least_saving):
            return
    costing.give(entry, free)


def _displace(costing: Costing, entry: int, place: Place, rival: int, gain: float) -> bool:
    """Give the part its rival's place, if the rival loses less by its next best."""
    costing.take_back(rival)
    if costing.calendar.has_room(entry, place):
        savings = _savings(costing, rival, place)
        costing.give(entry, place)
        for other, saving in savings.items():
            if saving + gain > 0 and (other is None or costing.calendar.has_room(rival, other)):
                costing.give(rival, other)
                return True
        costing.take_back(entry)
    costing.give(rival, place)
    return False


def _savings(costing: Costing, entry: int, held: Place | None) -> dict[Place | None, float]:
    """Of each place over the one held, the greatest first."""
    places: list[Place | None] = [*costing.calendar.places(entry, costing.days), None]
    if (booked := costing.booked[entry]) >= 0:
        # The workshop's own booking is brought forward if it must be, and never put off.
        kept = Place(booked, False) if booked < costing.days else None
        places = [*(x for x in places if x and x.day < booked), kept]
    places = list(dict.fromkeys([held, *places]))
    costs = costing.costs(entry, places).sum(axis=0)
    return {places[at]: float(costs[0] - costs[at]) for at in np.argsort(costs, kind="stable")}
