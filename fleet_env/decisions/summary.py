"""What each morning's observation comes to: slot capacity, spares and the ranking of parts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleet_env.fleet.observation import Layout
from fleet_env.fleet.scenario import FleetScenario, today_never_pays
from fleet_env.runtime.compilation import as_record
from fleet_env.scenarios.schema import as_number

FLEET = np.dtype(
    [
        ("queued", "i8"),  # aircraft that need a look
        ("served", "i8"),  # those of them that have had their turn
        ("tasks_left", "i8"),  # in the own slots that close today
        ("visits_left", "i8"),
        ("generic_left", "i8"),
        ("shelf", "f8"),  # spares that nobody has claimed
        ("leased", "f8"),
        ("tail", "i8"),  # the question that is open: its aircraft, or NONE
        ("rank", "i8"),  # its part
        ("generic", "i8"),  # whether it is about the generic slot
        ("accepted", "i8"),  # parts that this visit has taken so far
    ]
)
AIRCRAFT = np.dtype(
    [
        ("failed", "i8"),  # its parts by kind, leaving out the booked ones
        ("worn", "i8"),
        ("unbooked", "i8"),
        ("closing", "i8"),  # the column of the own slot that closes today, or NONE
        ("later", "i8"),  # the column of the first own slot that can still be had tomorrow
        ("slack", "f8"),  # days for which it can go without work, as forecast
        ("margin", "f8"),  # slack, less the wait for that later slot
        ("spread", "f8"),  # of its first working part's forecast: from the 5% quantile to it
        ("own_room", "i8"),  # set on its turn: 0 means the generic slot
    ]
)


class SummarySettings(NamedTuple):
    """How observations are summarised. `agents.settings.EncoderSettings` explains most of it."""

    attention: float | None = None
    memory_days: Sequence[float] = ()
    memory_weights: Sequence[float] = ()
    forecast_shift: float = 0.0
    watch_spares: bool = True
    replace_healthy: bool = False
    by_age: bool = False  # whether parts that show no wear count too, the oldest first
    skip: bool = True  # whether to leave out the generic slot where it cannot pay


class Summary(NamedTuple):
    rules: np.ndarray  # one record
    memory_rates: np.ndarray  # (average)
    memory_weights: np.ndarray
    fleets: np.ndarray  # (fleet)
    aircraft: np.ndarray  # (fleet, aircraft)
    queue: np.ndarray  # (fleet, place): tails, least margin first
    order: np.ndarray  # (fleet, aircraft, rank): positions, first to fail first and booked last
    fails_in: np.ndarray  # (fleet, aircraft, rank): days, below 0 once it has failed
    averages: np.ndarray  # (fleet, part, average): of the forecast, in days
    jitter: np.ndarray  # (fleet, part): how far the forecast strays from its first average
    actions: np.ndarray  # (fleet, aircraft, component): what has been decided today
    supply: np.ndarray  # (fleet, day): spares on the shelf less leases, with no further work

    @classmethod
    def allocate(cls, scenario: FleetScenario, settings: SummarySettings, fleets: int) -> "Summary":
        aircraft = (fleets, scenario.aircraft)
        parts = (*aircraft, scenario.components)
        return cls(
            _rules(scenario, settings),
            1 / np.array(settings.memory_days, np.float32),
            np.array(settings.memory_weights, float),
            np.zeros(fleets, FLEET),
            np.zeros(aircraft, AIRCRAFT),
            np.zeros(aircraft, np.int64),
            np.zeros(parts, np.int64),
            np.zeros(parts),
            np.full(
                (fleets, scenario.parts, len(settings.memory_days)),
                scenario.lives.horizon,
                np.float32,
            ),
            np.zeros((fleets, scenario.parts), np.float32),
            np.zeros(parts, np.int64),
            np.zeros((fleets, scenario.repair_days)),
        )


def _rules(scenario: FleetScenario, settings: SummarySettings) -> np.ndarray:
    layout, slots, horizon = Layout(scenario), scenario.slots, scenario.lives.horizon
    no_generic = settings.skip and today_never_pays(scenario)
    whole = {
        "components": scenario.components,
        "columns": 1 + slots.listed,
        "redundancy": 0 if scenario.system.replace_on_failure else scenario.redundancy,
        "grace_days": as_number(scenario.system.grace_days),
        "notice_days": slots.notice_days,
        "tasks_per_day": as_number(slots.tasks_per_day),
        "aircraft_per_day": as_number(slots.aircraft_per_day),
        "generic_aircraft": 0 if no_generic else as_number(slots.generic_aircraft),
        "slots_shared": {slots.tasks_per_day, slots.aircraft_per_day} != {"unlimited"},
        "replace_healthy": settings.replace_healthy,
        "failed_stay": not scenario.system.replace_on_failure,
        "by_age": settings.by_age,
        "skip": settings.skip,
        "watch_spares": settings.watch_spares,
    } | {f"at_{name}": field.start for name, field in layout.fields.items()}
    real = {
        "horizon": horizon,
        "attention": min(settings.attention or horizon, horizon),
        "forecast_shift": settings.forecast_shift,
        "known_days": slots.known_days,
        "new_age": 1.5 / (1.5 + layout.fields["age"].scale),  # as stored: a day old at most
        "pool": layout.fields["stock"].scale,
        "failed_days_scale": layout.fields["failed_days"].scale,
    }
    return as_record(i8=whole, f8=real)
