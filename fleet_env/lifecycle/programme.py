"""The tasks, and the sites that can do them, as arrays for the simulator and for planners.

Time is counted in legs: flights as scheduled. Each leg is followed by one ground time.
"""

from typing import NamedTuple

import numpy as np

from fleet_env.fleet.state import Record
from fleet_env.lifecycle.prices import Prices
from fleet_env.lifecycle.scenario import REDUNDANT_GROUPS, ROUTINE_GROUPS, LifecycleScenario
from fleet_env.runtime.compilation import kernel

NEVER = 2**30
# A ground time's site. The scenario's locations follow, in order of their names.
NO_MAINTENANCE, HEAVY_CHECK, FIRST_LOCATION = 0, 1, 2
# Which maturity curve scales a task. A predicted repair follows neither.
ROUTINE, OTHER, PREDICTED = range(3)

TASK = np.dtype(
    [
        ("interval", "i4"),  # NEVER if it is predicted, or eliminated
        ("slack", "i4"),  # the most legs by which it may be early (Eq. 9)
        ("by_calendar", "i4"),  # its clock runs whether or not the aircraft flies
        ("effort", "i4"),
        ("man_hours", "f8"),
        ("material", "f8"),
        ("price", "f8"),  # labour and material
        ("hours", "f8"),
    ]
)
SITE = np.dtype(
    [
        ("man_hours", "f8"),
        ("visit_cost", "f8"),
        ("shift_cost", "f8"),
        ("places", "i4"),
        ("repairs", "i4"),  # it has the capability for unscheduled work
    ]
)


class Programme(NamedTuple):
    """Redundancy and escalation are already applied."""

    tasks: np.ndarray  # (task), in the order of one aircraft's entries of an action
    sites: np.ndarray  # (site)
    fits: np.ndarray  # (site, ground time of the day, task): capable, and long enough (Eq. 8, 12)

    @classmethod
    def of(cls, scenario: LifecycleScenario) -> "Programme":
        tasks, operation, repairs = _tasks(scenario), scenario.operation, scenario.unscheduled.needs
        needs = [task.needs for task in scenario.scheduled.tasks]
        needs += [repairs] * len(scenario.monitorable)
        lengths = [operation.turnaround_hours] * (operation.flights - 1) + [operation.night_hours]
        long_enough = tasks["hours"] <= np.array(lengths)[:, None] + 1e-9
        sites = [(0.0, 0.0, 0.0, 0, False), (np.inf, 0.0, 0.0, NEVER, True)]
        fits = [np.zeros_like(long_enough), np.zeros_like(long_enough)]
        fits[HEAVY_CHECK][-1] = True  # each of its days is one opportunity, for any task
        for _, at in sorted(scenario.locations.items()):
            able = repairs in at.capabilities
            sites.append((at.man_hours, at.visit_cost, at.shift_cost, at.places, able))
            fits.append(long_enough & np.isin(needs, at.capabilities) & (at.places > 0))
        return cls(tasks, np.array(sites, SITE), np.array(fits))


@kernel
def maturity_factor(task: Record, maturity: np.ndarray) -> float:
    """From one fleet's observed `maturity`."""
    return 1.0 if task.effort == PREDICTED else maturity[task.effort]


def _tasks(scenario: LifecycleScenario) -> np.ndarray:
    """Each task bundles many of the manufacturer's, so redundancy takes a share of each."""
    man_hour, rows = Prices.of(scenario.economy).man_hour, []
    for task in scenario.scheduled.tasks:
        kept = 1 - scenario.redundancy * (task.group in REDUNDANT_GROUPS)
        interval = scenario.interval_legs(task) if kept else NEVER
        slack = int(interval * (1 - scenario.scheduled.min_usage) + 1e-9) if kept else 0
        effort = ROUTINE if task.group in ROUTINE_GROUPS else OTHER
        man_hours, material = kept * task.man_hours, kept * task.material
        price = man_hours * man_hour + material
        by_calendar = task.unit == "days"
        rows.append((interval, slack, by_calendar, effort, man_hours, material, price, task.hours))
    # A prediction may be acted on as soon as it is made.
    warning = scenario.unscheduled.warning_days * scenario.operation.flights
    for part in scenario.monitorable:
        man_hours = part.man_hours * scenario.unscheduled.man_hour_scale
        price = man_hours * man_hour + part.material
        rows.append((NEVER, warning, False, PREDICTED, man_hours, part.material, price, part.hours))
    return np.array(rows, TASK)
