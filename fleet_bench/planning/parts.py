"""The parts that are fitted today, and what a planner should be warned of."""

from collections.abc import Iterator
from typing import NamedTuple

from fleet_env.fleet.part_kinds import PartKind
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.start import forecasts_by_age
from fleet_env.fleet.world import rates_and_limits
from fleet_env.prognostics.sources import load_banks
from fleet_env.scenarios.start import Part

MOST_NAMED = 5


class Fitted(NamedTuple):
    row: Part
    tail: int
    label: str
    number: int  # of its kind
    kind_name: str
    kind: PartKind
    days_to_limit: int
    is_oldest: bool  # older than any life of the bank

    @property
    def has_failed(self) -> bool:
        return self.row.failed_days is not None or self.days_to_limit < 0


def fitted_parts(scenario: FleetScenario) -> list[Fitted]:
    """In the order of an action."""
    health, names, found = scenario.health, scenario.component_names, {}
    kinds = zip(scenario.part_kinds.items(), load_banks(scenario), strict=True)
    for number, ((name, kind), bank) in enumerate(kinds):
        longest, own = (
            max(bank.train.length.max(), bank.test.length.max()),
            scenario.positions[name],
        )
        for tail, (rate, limit) in enumerate(zip(*rates_and_limits(scenario, kind), strict=True)):
            for position in range(own.start, own.stop):
                row = health[entry := tail * scenario.components + position]
                label, is_oldest = f"{row.aircraft} {names[position]}", row.age * rate >= longest
                found[entry] = Fitted(
                    row, tail, label, number, name, kind, int(limit) - row.age, bool(is_oldest)
                )
    return [found[entry] for entry in range(len(health))]


def warnings_for(scenario: FleetScenario, parts: list[Fitted]) -> Iterator[str]:
    old = [part for part in parts if part.is_oldest and not part.has_failed]
    for by_age, basis in (
        (False, "the risk is a guess from the oldest records"),
        (True, "the risk is that of the Weibull curve, far from its data"),
    ):
        if own := [part for part in old if forecasts_by_age(part.kind) == by_age]:
            yield f"{_named(own)}: older than any record, so {basis}. Check the age."
    if past := [x for x in parts if x.days_to_limit < 0 and x.row.failed_days is None]:
        yield f"{_named(past)}: past the life limit, and so counted as failed."
    if not scenario.slots.dates:
        yield (
            "The scenario has no slots.calendar, so the dates of own slots are drawn at random. "
            "Give your own before you book."
        )


def _named(parts: list[Fitted]) -> str:
    names = ", ".join(f"{x.label} ({x.row.age:,} days)" for x in parts[:MOST_NAMED])
    return names + f" and {len(parts) - MOST_NAMED} more" * (len(parts) > MOST_NAMED)
