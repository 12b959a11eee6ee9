"""The records that the kernel works on, and how a scenario fills them."""

from typing import Any, NamedTuple

import numpy as np

from fleet_env.errors import InputError
from fleet_env.fleet.observation import Layout
from fleet_env.fleet.scenario import Costs, FleetScenario
from fleet_env.prognostics.bank import Lives
from fleet_env.runtime.compilation import as_record
from fleet_env.scenarios.schema import as_number

# One element of a structured array, whose fields compiled code reads as attributes.
Record = Any

NONE = -1
LEAVE, REPLACE_TODAY, FIRST_BOOKING = 0, 1, 2

METRICS = (
    "cost", "maintenance_cost", "replacements", "replacements_unfailed", "failures", "leases",
    "lease_days", "aog_events", "aog_days", "reschedules", "visits", "generic_visits",
    "wasted_life", "rejected_actions",
)  # fmt: skip

FLEET = np.dtype(
    [
        ("key", "u8"),  # all of an episode's random draws follow from it
        ("today", "i8"),
        ("stock", "i8"),
        ("leased", "i8"),
        *((name, "f8") for name in METRICS),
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
DAY = np.dtype([("tasks", "i4"), ("visits", "i4"), ("returns", "i4")])
LIFE = np.dtype([("length", "i4"), ("onset", "i4"), ("first_row", "i4")])
CYCLE = np.dtype([("slots", "i4"), ("first_day", "i4")])  # before the episode, or 0 if random


class State(NamedTuple):
    """All that changes, for a batch of fleets."""

    fleets: np.ndarray  # (fleet)
    aircraft: np.ndarray  # (fleet, aircraft)
    parts: np.ndarray  # (fleet, aircraft, component)
    slots: np.ndarray  # (fleet, aircraft, today's slot and then the listed ones)
    schedule: np.ndarray  # (fleet, day), a ring that holds the coming days
    costs: np.ndarray  # (fleet, aircraft), the last step's cost
    requests: np.ndarray  # (fleet, request), room for a step's work

    @classmethod
    def allocate(cls, scenario: FleetScenario, fleets: int) -> "State":
        shape = (fleets, scenario.aircraft)
        return cls(
            np.zeros(fleets, FLEET),
            np.zeros(shape, AIRCRAFT),
            np.zeros((*shape, scenario.components), PART),
            np.zeros((*shape, 1 + scenario.slots.listed), SLOT),
            np.zeros((fleets, _schedule_length(scenario)), DAY),
            np.zeros(shape),
            np.zeros((fleets, scenario.parts), REQUEST),
        )


class World(NamedTuple):
    """All that stays the same."""

    rules: np.ndarray  # one record
    lives: np.ndarray  # shortest first
    forecasts: np.ndarray  # already in the observation's scale
    cycles: np.ndarray  # of slots: none if gaps are random, one for all, or one an aircraft
    gaps: np.ndarray  # (cycle, slot): days to the next
    blank: np.ndarray  # an observation in which no part shows wear
    scales: np.ndarray  # (2, observation): a and b, where x is stored as x / (a + b x)

    @classmethod
    def build(cls, scenario: FleetScenario, layout: Layout, lives: Lives) -> "World":
        oldest, longest = scenario.system.initial_age[1], lives.length.max()
        if oldest >= longest:
            raise InputError(
                f"scenario {scenario.name}: system.initial_age reaches {oldest} days, but the "
                f"longest life in the {scenario.split} split is {longest}"
            )
        records = np.empty(len(lives), LIFE)
        for name in ("length", "onset", "first_row"):
            records[name] = getattr(lives, name)
        forecasts = np.minimum(lives.forecasts / scenario.lives.horizon, 1)
        return cls(
            _rules(scenario, layout),
            np.sort(records, order="length"),
            np.ascontiguousarray(forecasts, np.float32),
            *_cycles(scenario),
            *_scaling(layout),
        )


def _scaling(layout: Layout) -> tuple[np.ndarray, np.ndarray]:
    blank, scales = np.zeros(layout.size, np.float32), np.zeros((2, layout.size), np.float32)
    for name, field in layout.fields.items():
        is_forecast = name in ("rul", "rul_low", "rul_high")
        layout.view(blank, name)[...] = is_forecast
        layout.view(scales[0], name)[...] = 1 if is_forecast else field.scale
        layout.view(scales[1], name)[...] = name in layout.squashed
    return blank, scales


def _cycles(scenario: FleetScenario) -> tuple[np.ndarray, np.ndarray]:
    """A calendar repeats, as whole weeks, from its first slot or today, whichever is earlier."""
    slots, start = scenario.slots, scenario.start
    firsts, gaps = ([0], [slots.fixed_gaps]) if slots.fixed_gaps else ([], [])
    if slots.spacing == "calendar" and slots.calendar and start:
        days = [
            sorted({*map(start.days_to, slots.calendar[name])}) for name in scenario.aircraft_names
        ]
        span = max(map(max, days)) + 1 - min(0, *map(min, days))
        period = span + -span % 7
        firsts = [own[0] - period for own in days]
        gaps = [np.diff([*own, own[0] + period]).tolist() for own in days]
    table = np.zeros((len(gaps), max(map(len, gaps), default=0)), np.int64)
    for row, own in zip(table, gaps, strict=True):
        row[: len(own)] = own
    return np.array(list(zip(map(len, gaps), firsts, strict=True)), CYCLE), table


def _schedule_length(scenario: FleetScenario) -> int:
    """A power of two, so that a day finds its entry without a division."""
    return 1 << max(scenario.slots.known_days, scenario.repair_days).bit_length()


def _rules(scenario: FleetScenario, layout: Layout) -> np.ndarray:
    system, slots = scenario.system, scenario.slots
    own_limits = {slots.tasks_per_day, slots.tasks_per_visit, slots.aircraft_per_day}
    whole = {
        "spares": as_number(scenario.spares),
        "repair_days": scenario.repair_days,
        "redundancy": scenario.redundancy,
        "grace_days": as_number(system.grace_days),
        "replace_on_failure": system.replace_on_failure,
        "youngest": system.initial_age[0],
        "oldest": system.initial_age[1],
        "geometric_gaps": slots.spacing == "geometric",
        "min_gap": slots.min_gap,
        "known_days": slots.known_days,
        "notice_days": slots.notice_days,
        "tasks_per_day": as_number(slots.tasks_per_day),
        "tasks_per_visit": as_number(slots.tasks_per_visit),
        "aircraft_per_day": as_number(slots.aircraft_per_day),
        "slots_limited": own_limits != {"unlimited"},
        "generic_aircraft": as_number(slots.generic_aircraft),
        "perfect_forecasts": scenario.forecast == "perfect",
    } | {f"at_{name}": field.start for name, field in layout.fields.items()}
    money = {f"{name}_cost": getattr(scenario.costs, name) for name in Costs.model_fields}
    real = money | {"mean_gap": slots.usual_gap}
    return as_record(i8=whole, f8=real, f4={"rul_scale": scenario.lives.horizon})
