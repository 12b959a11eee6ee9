"""The records that the kernel works on, and how a scenario fills them."""

from typing import NamedTuple

import numpy as np

from fleet_env.lifecycle.observation import LifecycleLayout
from fleet_env.lifecycle.prices import Prices
from fleet_env.lifecycle.programme import Programme
from fleet_env.lifecycle.scenario import LifecycleScenario
from fleet_env.lifecycle.timetable import Timetable
from fleet_env.runtime.compilation import as_record

NONE = -1
LEAVE = 0

COUNTS = (
    "flights", "cancellations", "flights_lost_to_checks", "delays", "delay_hours", "tasks",
    "predicted_tasks", "overdue_tasks", "visits", "wasted_life", "failures", "no_fault_found",
    "false_alarms", "deferrals", "rejected_actions",
)  # fmt: skip
SPENDING = (
    "planned_man_hours", "planned_material", "fixed_cost", "unscheduled_man_hours",
    "unscheduled_material", "check_man_hours", "check_material",
)  # fmt: skip
YEAR = np.dtype([(name, "f8") for name in COUNTS + SPENDING])

AIRCRAFT = np.dtype(
    [
        ("key", "u8"),  # all of an episode's random draws follow from it
        ("ready_at", "f8"),  # hours after today's first scheduled departure
        ("late_by", "f8"),  # the delay of today's last departure
        ("cost", "f8"),  # today's
        ("number", "i4"),
        ("flown", "i4"),  # the clock of everything but calendar tasks
        ("legs", "i4"),  # the clock of those
        ("next_fault", "i4"),  # the earliest event of any subsystem
        ("next_flown_limit", "i4"),
        ("next_calendar_limit", "i4"),
        ("deferred", "i4"),  # open defects
        ("working", "i4"),  # a bit for each of today's ground times that holds planned work
    ]
)
SUBSYSTEM_STATE = np.dtype(
    [
        ("fails_at", "i4"),
        ("alarm_at", "i4"),
        ("predicted_due", "i4"),
        ("installed_at", "i4"),
        ("no_fault_at", "i4"),
        ("false_alarm_at", "i4"),
        ("lives_drawn", "i4"),
        ("no_faults_drawn", "i4"),
        ("false_alarms_drawn", "i4"),
        ("deferred_until", "i4"),  # a leg
        ("deferred_hours", "f8"),  # of the repair that waits
        ("removals", "i4"),
        ("planned_removals", "i4"),
    ]
)
SUBSYSTEM = np.dtype(
    [
        ("task", "i4"),  # of its predicted repair, or NONE
        ("points", "i4"),  # of its row in `World.lives`
        ("mean_life", "f8"),
        ("deferrable", "f8"),
        ("hours", "f8"),
        ("man_hours", "f8"),
        ("material", "f8"),
    ]
)


class State(NamedTuple):
    """All that changes, for a batch of fleets."""

    aircraft: np.ndarray  # (fleet, aircraft)
    subsystems: np.ndarray  # (fleet, aircraft, subsystem)
    due: np.ndarray  # (fleet, aircraft, task), on the task's own clock
    life: np.ndarray  # (fleet, aircraft, task): legs from its last execution to `due`
    yearly: np.ndarray  # (fleet, year)
    # Scratch. Each fleet has its own, because threads run several at once.
    work: np.ndarray  # (fleet, aircraft, task): today's admitted choices
    man_hours_used: np.ndarray  # (fleet, site); below 0 until its shift is called in
    places_used: np.ndarray  # (fleet, site, ground time)

    @classmethod
    def allocate(cls, scenario: LifecycleScenario, world: "World", fleets: int) -> "State":
        shape, (sites, flights, tasks) = (fleets, scenario.aircraft), world.fits.shape
        return cls(
            np.zeros(shape, AIRCRAFT),
            np.zeros((*shape, len(world.subsystems)), SUBSYSTEM_STATE),
            np.tile(world.tasks["interval"], (*shape, 1)),
            np.tile(world.tasks["interval"], (*shape, 1)),
            np.zeros((fleets, scenario.years), YEAR),
            np.zeros((*shape, tasks), np.int8),
            np.zeros((fleets, sites)),
            np.zeros((fleets, sites, flights), np.int32),
        )


class World(NamedTuple):
    """All that stays the same: the `Programme`, the `Timetable`, and the subsystems."""

    rules: np.ndarray  # one record
    tasks: np.ndarray
    sites: np.ndarray
    fits: np.ndarray
    days: np.ndarray
    ground_sites: np.ndarray
    maturity: np.ndarray
    subsystems: np.ndarray
    lives: np.ndarray  # (subsystem, point), sorted, in legs
    by_calendar: np.ndarray  # that field of `tasks`, contiguous so that loops over it vectorise

    @classmethod
    def build(cls, scenario: LifecycleScenario, layout: LifecycleLayout) -> "World":
        programme = Programme.of(scenario)
        return cls(
            _rules(scenario, layout),
            *programme,
            *Timetable.of(scenario),
            *_subsystems(scenario),
            programme.tasks["by_calendar"].copy(),
        )


def _subsystems(scenario: LifecycleScenario) -> tuple[np.ndarray, np.ndarray]:
    work, task = scenario.unscheduled, len(scenario.scheduled.tasks)
    widest = max((len(each.lives) for each in work.subsystems), default=0)
    lives, rows = np.zeros((len(work.subsystems), widest + 1)), []
    for row, each in zip(lives, work.subsystems, strict=True):
        points = np.sort(each.lives) * work.life_scale / scenario.operation.flight_hours
        row[:] = np.take(points, np.arange(len(row)), mode="clip")
        steps = max(1, len(points) - 1)
        mean = np.mean(row[:steps] + row[1 : steps + 1]) / 2
        man_hours = each.man_hours * work.man_hour_scale
        own_task = task if each.monitorable else NONE
        rows.append(
            (own_task, len(points), mean, each.deferrable, each.hours, man_hours, each.material)
        )
        task += each.monitorable
    return np.array(rows, SUBSYSTEM), lives


def _rules(scenario: LifecycleScenario, layout: LifecycleLayout) -> np.ndarray:
    operation, work, prices = scenario.operation, scenario.unscheduled, Prices.of(scenario.economy)
    whole = {
        "flights": operation.flights,
        "horizon": scenario.horizon_days * operation.flights,
        "warning": work.warning_days * operation.flights,
        "margin": work.margin_days * operation.flights,
        "deferral": work.deferral_days * operation.flights,
        "scheduled_tasks": len(scenario.scheduled.tasks),
    } | {f"at_{name}": field.start for name, field in layout.fields.items()}
    real = {
        "block_hours": operation.block_hours,
        "turnaround_hours": operation.turnaround_hours,
        "last_arrival": 24 - operation.curfew_hours,
        "cancel_after_hours": operation.cancel_after_hours,
        "coverage": scenario.coverage,
        "false_alarms": scenario.false_alarms,
        "missed_failures": scenario.missed_failures,
        "no_faults_a_failure": work.no_fault_found / (1 - work.no_fault_found),
        "bench_test_share": work.bench_test_share,
        "repair_spread": work.repair_spread,
        "outstation_wait_hours": work.outstation_wait_hours,
        "stock_out_wait_hours": work.stock_out_wait_hours,
        "service_level": scenario.inventory.service_level,
        "call_out_cost": scenario.scheduled.call_out_cost,
        "man_hour_cost": prices.man_hour,
        "delay_hour_cost": prices.delay_hour,
        "lost_flight_cost": prices.lost_flight,
    }
    return as_record(i8=whole, f8=real)
