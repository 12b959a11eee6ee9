"""All that is known at delivery: where each ground time is, the heavy checks, and maturity."""

import math
from typing import NamedTuple

import numpy as np

from fleet_env.lifecycle.programme import FIRST_LOCATION, HEAVY_CHECK, NO_MAINTENANCE
from fleet_env.lifecycle.scenario import DAYS_A_YEAR, HeavyCheck, LifecycleScenario

DAY = np.dtype(
    [
        ("year", "i8"),
        ("check_man_hours", "f8"),  # of a heavy check that begins today, for one aircraft
        ("check_material", "f8"),
    ]
)


class Timetable(NamedTuple):
    """It runs a horizon past the last day, so that an observation does not show the end."""

    days: np.ndarray  # (day)
    sites: np.ndarray  # (starting day of the rotation, leg); aircraft n starts on its n-th day
    maturity: np.ndarray  # (year, effort)

    @classmethod
    def of(cls, scenario: LifecycleScenario) -> "Timetable":
        days = np.zeros(scenario.days + scenario.horizon_days + 1, DAY)
        days["year"] = np.arange(len(days)) / DAYS_A_YEAR
        years, work = np.arange(days["year"][-1] + 1), scenario.scheduled
        curves = [
            np.take(each, years, mode="clip")
            for each in (work.routine_maturity, work.other_maturity)
        ]
        maturity = np.column_stack([*curves, np.ones(len(years))]).round(4)
        sites = _rotation_sites(scenario, len(days))
        for day, check in _heavy_checks(scenario, len(days)):
            cut = scenario.redundancy * check.redundant_share
            routine, other, _ = maturity[days["year"][day]]
            kept = 1 - cut * work.redundancy_cuts_check_labour
            man_hours = routine * kept * check.routine_man_hours + other * check.other_man_hours
            days["check_man_hours"][day], days["check_material"][day] = man_hours, check.material
            first = day * scenario.operation.flights
            sites[:, first : first + _legs_within(scenario, downtime(check, cut))] = HEAVY_CHECK
        return cls(days, sites, maturity)


def downtime(check: HeavyCheck, cut: float) -> float:
    """Eq. 2, in hours. `cut` is the share of the routine work that is eliminated."""
    man_hours = check.routine_man_hours + check.other_man_hours
    return check.hours * (1 - cut * check.routine_man_hours / (man_hours or 1))


def _rotation_sites(scenario: LifecycleScenario, days: int) -> np.ndarray:
    rotation = scenario.operation.rotation
    numbers = {name: site for site, name in enumerate(sorted(scenario.locations), FIRST_LOCATION)}
    cycle = np.array([[numbers.get(stop, NO_MAINTENANCE) for stop in day] for day in rotation])
    starts = np.arange(min(len(rotation), scenario.aircraft))
    sites = cycle.astype(np.int8)[(starts[:, None] + np.arange(days)) % len(rotation)]
    for name, site in numbers.items():
        unopened = sites[:, : scenario.locations[name].opens_day]  # Eq. 10
        unopened[unopened == site] = NO_MAINTENANCE
    return sites.reshape(len(starts), -1)


def _heavy_checks(scenario: LifecycleScenario, days: int) -> list[tuple[int, HeavyCheck]]:
    """Of checks that fall in one month, the rarest stands for all."""
    by_month: dict[int, HeavyCheck] = {}
    for check in sorted(scenario.scheduled.heavy_checks, key=lambda each: each.every_months):
        months = range(check.every_months, math.ceil(12 * days / DAYS_A_YEAR), check.every_months)
        by_month |= dict.fromkeys(months, check)
    return [(int(month * DAYS_A_YEAR / 12), check) for month, check in sorted(by_month.items())]


def _legs_within(scenario: LifecycleScenario, hours: float) -> int:
    """The departures in so many hours from a morning."""
    operation = scenario.operation
    days, rest = divmod(round(hours, 6), 24)
    last_day = math.ceil(rest / (operation.block_hours + operation.turnaround_hours))
    return int(days) * operation.flights + min(last_day, operation.flights)
