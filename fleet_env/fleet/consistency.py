"""Check that a fleet scenario's tables agree with each other. Faults raise `ValueError`."""

from collections import Counter
from typing import TYPE_CHECKING

from fleet_env.errors import suggest
from fleet_env.scenarios.schema import as_number
from fleet_env.scenarios.start import Start

if TYPE_CHECKING:
    from fleet_env.fleet.scenario import FleetScenario


def check(scenario: "FleetScenario") -> None:
    for kind in scenario.part_kinds.values():
        if kind.redundancy < 0:
            raise ValueError(
                f"system.required {kind.required} is more than components {kind.components}, so "
                "no aircraft could fly"
            )
    if start := scenario.start:
        _check_kinds(scenario, start)
        _check_calendar(scenario, start)
        _check_bookings(scenario, start)
    elif scenario.slots.dates:
        raise ValueError("a calendar needs start.date")
    _check_usage(scenario)


def _check_kinds(scenario: "FleetScenario", start: Start) -> None:
    kinds = scenario.part_kinds
    for table in ("health", "in_repair"):
        named = {row.part for row in getattr(start, table)}
        if len(kinds) > 1 and None in named:
            raise ValueError(f"start.{table} should say each row's part: {', '.join(kinds)}")
        if scenario.version == 1 and len(named) > 1:
            raise ValueError(f"start.{table} has several kinds of part, which need version = 2")
        if scenario.version > 1 and (strays := sorted(filter(None, named - kinds.keys()))):
            raise ValueError(
                f"start.{table} has an unknown part {strays[0]!r}, {suggest(strays[0], kinds)}"
            )
    for name, kind in kinds.items():
        own, of_kind = (start.of(name), f" of {name}") if len(kinds) > 1 else (start, "")
        aircraft = len(start.aircraft_names)
        components = len(own.health) // max(aircraft, 1)
        if start.health and (aircraft, components) != (scenario.aircraft, kind.components):
            raise ValueError(
                f"start.health has {aircraft} aircraft of {components} components{of_kind}, but "
                f"the scenario has {scenario.aircraft} of {kind.components}"
            )
        for each in own.in_repair:
            if start.days_to(each.back) >= kind.repair_days:
                raise ValueError(
                    f"a spare{of_kind} is back on {each.back}, in {start.days_to(each.back)} days; "
                    f"repair_days {kind.repair_days} should be more than that"
                )


def _check_calendar(scenario: "FleetScenario", start: Start) -> None:
    """An aircraft of `start.health` that the calendar leaves out has no slot."""
    if not (calendar := scenario.slots.dates):
        return
    names = scenario.aircraft_names
    if strays := sorted(calendar.keys() - set(names)):
        raise ValueError(
            f"slots.calendar has {strays[0]!r}, which start.health has not, "
            f"{suggest(strays[0], names)}"
        )
    if len(names) != scenario.aircraft:
        raise ValueError(f"slots.calendar should name each of the {scenario.aircraft} aircraft")
    if max(date for own in calendar.values() for date in own) < start.date:
        raise ValueError(f"slots.calendar ends before start.date, {start.date}")


def _check_bookings(scenario: "FleetScenario", start: Start) -> None:
    """Each must be one that an agent could have made."""
    slots = scenario.slots
    tasks = Counter((row.aircraft, row.booked) for row in start.health if row.booked)
    a_day, aircraft_a_day = (
        Counter(date for _, date in tasks.elements()),
        Counter(d for _, d in tasks),
    )
    for (aircraft, date), count in tasks.items():
        booking, own = f"start.health books {aircraft} on {date}", slots.dates.get(aircraft, [])
        if date < start.date:
            raise ValueError(f"{booking}, which is before start.date, {start.date}")
        if date not in own:
            raise ValueError(f"{booking}, which should then be one of its days in slots.calendar")
        for key, needed in (
            ("known_days", start.days_to(date) + 1),
            ("listed", len({each for each in own if start.date < each <= date})),
            ("tasks_per_visit", count),
            ("tasks_per_day", a_day[date]),
            ("aircraft_per_day", aircraft_a_day[date]),
        ):
            if needed > as_number(getattr(slots, key)):
                raise ValueError(f"{booking}, so slots.{key} should be at least {needed}")


def _check_usage(scenario: "FleetScenario") -> None:
    for name, kind in scenario.part_kinds.items():
        key = "usage" if kind.usage is scenario.usage else f"parts.{name}.usage"
        if isinstance(kind.usage, list) and len(kind.usage) != scenario.aircraft:
            raise ValueError(f"{key} has {len(kind.usage)} values for {scenario.aircraft} aircraft")
        if isinstance(kind.usage, dict):
            names = scenario.aircraft_names
            if strays := sorted(map(str, kind.usage.keys() - set(names))):
                raise ValueError(f"{key}: no aircraft {strays[0]!r}, {suggest(strays[0], names)}")
            if lacking := [each for each in names if each not in kind.usage]:
                raise ValueError(f"{key} has no value for aircraft {lacking[0]!r}")
