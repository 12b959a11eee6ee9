"""What each morning's observation comes to: slot capacity, spares and the ranking of parts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleet_env.fleet.observation import Layout
from fleet_env.fleet.scenario import FleetScenario, today_never_pays
from fleet_env.runtime.compilation import as_record, kernel
from fleet_env.scenarios.schema import as_number

FLEET = np.dtype(
    [
        ("queued", "i8"),  # aircraft that need a look
        ("served", "i8"),  # those of them that have had their turn
        ("tasks_left", "i8"),  # in the own slots that close today
        ("visits_left", "i8"),
        ("generic_left", "i8"),
        ("tail", "i8"),  # the question that is open: its aircraft, or NONE
        ("kind", "i8"),  # its kind of part
        ("generic", "i8"),  # whether it is about the generic slot
        ("accepted", "i8"),  # parts that this visit has taken so far
        ("paid", "i8"),  # whether it has any, those of an older booking included
    ]
)
SPARES = np.dtype([("claimed", "i8"), ("shelf", "f8"), ("leased", "f8")])  # after today's claims
AIRCRAFT = np.dtype(
    [
        ("failed", "i8"),  # its parts by state, leaving out the booked ones
        ("worn", "i8"),
        ("unbooked", "i8"),
        ("closing", "i8"),  # the column of the own slot that closes today, or NONE
        ("later", "i8"),  # the column of the first own slot that can still be had tomorrow
        ("slack", "f8"),  # days for which it can go without work, as forecast
        ("margin", "f8"),  # slack, less the wait for that later slot
        ("spread", "f8"),  # of its first working part's forecast: from the 5% quantile to it
        ("urgency", "f8"),  # the margin, in a form that compares between kinds of part
        ("least_urgency", "f8"),  # of all its kinds, in the first kind's record
        ("has_visit", "i8"),  # whether the closing slot has a booking; in that record too
        ("own_room", "i8"),  # set on its turn: 0 means the generic slot
        ("rank", "i8"),  # of the part to ask about next
        ("leads", "i8"),  # whether that is asked even while the visit has no other part
    ]
)


class SummarySettings(NamedTuple):
    """How observations are summarised. `agents.settings.EncoderSettings` explains most of it."""

    attention: float | None = None
    memory_days: Sequence[float] = ()
    memory_weights: Sequence[float] = ()
    forecast_shift: float = 0.0
    watch_spares: bool | None = None  # by default, where they are limited
    replace_healthy: bool = False
    by_age: bool = False  # whether parts that show no wear count too, the oldest first
    skip: bool = True  # whether to leave out the generic slot where it cannot pay


class Summary(NamedTuple):
    """The arrays that are marked * start with an axis of kinds of part, which `of_kind` removes."""

    rules: np.ndarray  # * one record
    spares: np.ndarray  # * (fleet)
    aircraft: np.ndarray  # * (fleet, aircraft)
    order: np.ndarray  # * (fleet, aircraft, rank): positions, first to fail first and booked last
    fails_in: np.ndarray  # * (fleet, aircraft, rank): days, below 0 once it has failed
    supply: np.ndarray  # * (fleet, day): spares on the shelf less leases, with no further work
    memory_rates: np.ndarray  # (average)
    memory_weights: np.ndarray
    horizons: np.ndarray  # (part)
    fleets: np.ndarray  # (fleet)
    queue: np.ndarray  # (fleet, place): tails, most urgent first
    averages: np.ndarray  # (fleet, part, average): of the forecast, in days
    jitter: np.ndarray  # (fleet, part): how far the forecast strays from its first average
    actions: np.ndarray  # (fleet, aircraft, component): what has been decided today

    @classmethod
    def allocate(cls, scenario: FleetScenario, settings: SummarySettings, fleets: int) -> "Summary":
        kinds, layout = scenario.part_kinds, Layout(scenario)
        pools = (len(kinds), fleets)
        ranks = (*pools, scenario.aircraft, max(kind.components for kind in kinds.values()))
        horizons = [kind.lives.horizon for kind in kinds.values() for _ in range(kind.components)]
        summary = cls(
            np.array([_rules(scenario, layout, name, settings) for name in kinds]),
            np.zeros(pools, SPARES),
            np.zeros((*pools, scenario.aircraft), AIRCRAFT),
            np.zeros(ranks, np.int64),
            np.zeros(ranks),
            np.zeros((*pools, max(kind.repair_days for kind in kinds.values()))),
            1 / np.array(settings.memory_days, np.float32),
            np.array(settings.memory_weights, float),
            np.tile(np.array(horizons, float), scenario.aircraft),
            np.zeros(fleets, FLEET),
            np.zeros((fleets, scenario.aircraft), np.int64),
            np.zeros((fleets, scenario.parts, len(settings.memory_days)), np.float32),
            np.zeros((fleets, scenario.parts), np.float32),
            np.zeros((fleets, scenario.aircraft, scenario.components), np.int64),
        )
        summary.forget(slice(None))
        return summary

    def forget(self, fleets: int | slice) -> None:
        """Clear the memory of past forecasts, for a new episode."""
        self.averages[fleets], self.jitter[fleets] = self.horizons[:, None], 0


@kernel
def of_kind(whole: Summary, kind: int) -> Summary:
    """One kind of part's summary, which shares the memory of the whole one."""
    return Summary(
        whole.rules[kind],
        whole.spares[kind],
        whole.aircraft[kind],
        whole.order[kind],
        whole.fails_in[kind],
        whole.supply[kind],
        whole.memory_rates,
        whole.memory_weights,
        whole.horizons,
        whole.fleets,
        whole.queue,
        whole.averages,
        whole.jitter,
        whole.actions,
    )


def _rules(
    scenario: FleetScenario, layout: Layout, name: str, settings: SummarySettings
) -> np.ndarray:
    kinds, slots, fields = scenario.part_kinds, scenario.slots, layout.fields
    kind, number, horizon = kinds[name], list(kinds).index(name), kinds[name].lives.horizon
    no_generic = settings.skip and today_never_pays(scenario, kind)
    whole = {
        "components": kind.components,
        "first": scenario.positions[name].start,
        "all_components": scenario.components,
        "columns": 1 + slots.listed,
        "redundancy": 0 if kind.replace_on_failure else kind.redundancy,
        "grace_days": as_number(kind.grace_days),
        "repair_days": kind.repair_days,
        "notice_days": slots.notice_days,
        "starts_booked": any(
            row.booked for row in (scenario.start.health if scenario.start else [])
        ),
        "tasks_per_day": as_number(slots.tasks_per_day),
        "aircraft_per_day": as_number(slots.aircraft_per_day),
        "generic_aircraft": 0 if no_generic else as_number(slots.generic_aircraft),
        "slots_shared": {slots.tasks_per_day, slots.aircraft_per_day} != {"unlimited"},
        "replace_healthy": settings.replace_healthy,
        "failed_stay": not kind.replace_on_failure,
        "by_age": settings.by_age,
        "skip": settings.skip,
        "watch_spares": (
            kind.spares != "unlimited" if settings.watch_spares is None else settings.watch_spares
        ),
    } | {f"at_{name}": field.start for name, field in fields.items()}
    for pooled, size in (("stock", 1), ("leased", 1), ("returns", fields["returns"].shape[-1])):
        whole[f"at_{pooled}"] += number * size
    real = {
        "horizon": horizon,
        "longest_horizon": max(each.lives.horizon for each in kinds.values()),
        "attention": min(settings.attention or horizon, horizon),
        "forecast_shift": settings.forecast_shift,
        "known_days": slots.known_days,
        "new_age": 1.5 / (1.5 + fields["age"].scale),  # as stored: a day old at most
        "pool": fields["stock"].scale,
        "failed_days_scale": fields["failed_days"].scale,
    }
    return as_record(i8=whole, f8=real)
