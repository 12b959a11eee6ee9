"""The records that the kernel works on, and how a scenario fills them."""

from typing import Any, NamedTuple

import numpy as np

from fleet_env.fleet.scenario import FleetScenario

# One element of a structured array, whose fields compiled code reads as attributes.
Record = Any

NONE = -1
NO_LIMIT = 2**30  # days
NO_SLOT = 2**20  # the gap between the slots of an aircraft that has none
LEAVE, REPLACE_TODAY, FIRST_BOOKING = 0, 1, 2

METRICS = (
    "cost", "maintenance_cost", "replacements", "replacements_unfailed", "failures", "leases",
    "lease_days", "aog_events", "aog_days", "reschedules", "visits", "generic_visits",
    "wasted_life", "rejected_actions",
)  # fmt: skip
KIND_METRICS = (
    "cost", "replacements", "replacements_unfailed", "failures", "leases", "lease_days", "aog_days",
    "wasted_life",
)  # fmt: skip

FLEET = np.dtype(
    [
        ("key", "u8"),  # all of an episode's random draws follow from it
        ("today", "i8"),
        *((name, "f8") for name in METRICS),
    ]
)
POOL = np.dtype(
    [
        ("stock", "i8"),
        ("leased", "i8"),
        ("unused_life", "f8"),  # in the life bank's days, less those that parts stayed failed
        *((name, "f8") for name in KIND_METRICS),
    ]
)
AIRCRAFT = np.dtype([("slots_drawn", "i4"), ("grounded", "i4")])
PART = np.dtype(
    [
        ("installed_on", "i4"),
        ("wears_from", "i4"),  # the day of its first forecast
        ("fails_on", "i4"),  # it has failed from the next morning on
        ("first_row", "i4"),
        ("lives_drawn", "i4"),
        ("booked_on", "i4"),
        ("from_generic", "i4"),  # whether the last planned work on it was in the generic slot
        ("rate", "f4"),  # this and the next are its position's `WEAR`
        ("limit", "i4"),
    ]
)
REQUEST = np.dtype(
    [
        ("tail", "u2"),
        ("position", "u1"),
        ("wanted", "u1"),  # a column of the aircraft's slots
        ("moves", "i1"),  # whether the part has a booking already
        ("held", "u1"),  # that booking's column
        ("own", "u1"),  # whether it got that slot
        ("generic", "u1"),  # or else the generic one
    ]
)
SLOT = np.dtype([("day", "i4"), ("tasks", "i4")])
DAY = np.dtype([("tasks", "i4"), ("visits", "i4")])
LIFE = np.dtype([("length", "i4"), ("onset", "i4"), ("first_row", "i4")])
CYCLE = np.dtype([("slots", "i4"), ("first_day", "i4")])  # before the episode, or 0 if random
WEAR = np.dtype(
    [
        ("rate", "f4"),  # days of the life bank that one day uses up
        ("limit", "i4"),  # days that a part may fly
        ("youngest", "i4"),  # on the first morning
        ("oldest", "i4"),
    ]
)


class State(NamedTuple):
    """All that changes, for a batch of fleets."""

    fleets: np.ndarray  # (fleet)
    pools: np.ndarray  # (fleet, kind)
    returns: np.ndarray  # (fleet, kind, day): units back from repair, in a ring like `schedule`
    aircraft: np.ndarray  # (fleet, aircraft)
    parts: np.ndarray  # (fleet, aircraft, component)
    slots: np.ndarray  # (fleet, aircraft, today's slot and then the listed ones)
    schedule: np.ndarray  # (fleet, day), a ring that holds the coming days
    costs: np.ndarray  # (fleet, aircraft), the last step's cost
    requests: np.ndarray  # (fleet, request), room for a step's work

    @classmethod
    def allocate(cls, scenario: FleetScenario, fleets: int) -> "State":
        shape, kinds = (fleets, scenario.aircraft), scenario.part_kinds.values()
        return cls(
            np.zeros(fleets, FLEET),
            np.zeros((fleets, len(kinds)), POOL),
            np.zeros((fleets, len(kinds), _ring(max(k.repair_days for k in kinds))), np.int32),
            np.zeros(shape, AIRCRAFT),
            np.zeros((*shape, scenario.components), PART),
            np.zeros((*shape, 1 + scenario.slots.listed), SLOT),
            np.zeros((fleets, _schedule_days(scenario)), DAY),
            np.zeros(shape),
            np.zeros((fleets, scenario.parts), REQUEST),
        )


def _schedule_days(scenario: FleetScenario) -> int:
    kinds = scenario.part_kinds.values()
    return _ring(max(scenario.slots.known_days, *(kind.repair_days for kind in kinds)))


def _ring(days: int) -> int:
    """A power of two, so that a day finds its entry without a division."""
    return 1 << days.bit_length()
