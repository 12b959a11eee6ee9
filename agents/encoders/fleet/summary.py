"""What the encoder works out each morning: slot capacity, spares and the ranking of parts."""

from typing import NamedTuple

import numpy as np

from agents.settings import EncoderSettings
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


class Summary(NamedTuple):
    rules: np.ndarray  # one record
    options: np.ndarray  # (choice, 2): how many working and how many failed parts it replaces
    memory_rates: np.ndarray  # (average)
    memory_weights: np.ndarray
    fleets: np.ndarray  # (fleet)
    aircraft: np.ndarray  # (fleet, aircraft)
    queue: np.ndarray  # (fleet, place): tails, least margin first
    order: np.ndarray  # (fleet, aircraft, rank): positions, first to fail first and booked last
    fails_in: np.ndarray  # (fleet, aircraft, rank): days, below 0 once it has failed
    averages: np.ndarray  # (fleet, part, average): of the forecast, in days
    jitter: np.ndarray  # (fleet, part): how far the forecast strays from its first average
    displaced_risk: (
        np.ndarray
    )  # (fleet, aircraft): the risk of failure that its choice put on a rival
    supply: np.ndarray  # (fleet, day): spares on the shelf less leases, with no further work

    @classmethod
    def allocate(cls, scenario: FleetScenario, settings: EncoderSettings, fleets: int) -> "Summary":
        aircraft = (fleets, scenario.aircraft)
        parts = (*aircraft, scenario.components)
        return cls(
            _rules(scenario, settings),
            _options(scenario),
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
            np.zeros(aircraft),
            np.zeros((fleets, scenario.repair_days)),
        )


def _options(scenario: FleetScenario) -> np.ndarray:
    parts = scenario.components
    most_failed = 0 if scenario.system.replace_on_failure else min(parts, scenario.redundancy + 1)
    return np.array(
        [
            (working, failed)
            for failed in range(most_failed + 1)
            for working in range(parts - failed + 1)
        ]
    )


def _rules(scenario: FleetScenario, settings: EncoderSettings) -> np.ndarray:
    layout, slots, horizon = Layout(scenario), scenario.slots, scenario.lives.horizon
    whole = {
        "components": scenario.components,
        "columns": 1 + slots.listed,
        "redundancy": 0 if scenario.system.replace_on_failure else scenario.redundancy,
        "grace_days": as_number(scenario.system.grace_days),
        "notice_days": slots.notice_days,
        "tasks_per_day": as_number(slots.tasks_per_day),
        "aircraft_per_day": as_number(slots.aircraft_per_day),
        "generic_aircraft": 0 if today_never_pays(scenario) else as_number(slots.generic_aircraft),
        "slots_shared": {slots.tasks_per_day, slots.aircraft_per_day} != {"unlimited"},
        "replace_healthy": settings.replace_healthy,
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
