"""The part of a lifecycle's cost that no way of planning the work removes."""

from collections.abc import Sequence

from fleet_bench.jobs.episodes import Job
from fleet_env import load_scenario
from fleet_env.lifecycle.scenario import LifecycleScenario


def unavoidable_job(scenario: LifecycleScenario, seeds: Sequence[int]) -> Job:
    """The same episodes with nothing left to plan.

    Each scheduled task is done at its very limit, at no cost but its own and with no delay. Each
    predicted repair is done in the last ground time that fits it, and visits are free. What remains
    is the heavy checks, the tasks and repairs themselves, and the faults that nobody could foresee.
    """
    free = {"visit_cost": 0, "shift_cost": 0, "man_hours": 1_000_000, "places": scenario.aircraft}
    scheduled = {
        "tasks": [task.model_dump() | {"hours": 0} for task in scenario.scheduled.tasks],
        "min_usage": 1 - 1e-9,
        "call_out_cost": 0,
    }
    locations = dict.fromkeys(scenario.locations, free)
    return Job(load_scenario(scenario, scheduled=scheduled, locations=locations), "due", seeds)
