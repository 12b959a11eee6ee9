"""A lifecycle as a grid: where each aircraft is tonight, and its next tasks."""

import numpy as np

from fleet_env.lifecycle.observation import LifecycleObservation
from fleet_env.lifecycle.scenario import LifecycleScenario
from fleet_env.rendering.grid import Cell, Drawing

NEXT_TASKS = 6


def draw(scenario: LifecycleScenario, seen: LifecycleObservation, tails: range) -> Drawing:
    names, flights, rows = scenario.task_names, scenario.operation.flights, []
    sites = ["away", "check", *sorted(scenario.locations)]
    for tail in tails:
        days = seen.due_in[tail] // flights
        tasks = [
            Cell(f"{names[task][:6]} {days[task]}", max(0, 1 - days[task] / 14))
            if days[task] < scenario.horizon_days
            else Cell("")
            for task in np.argsort(seen.due_in[tail], kind="stable")[:NEXT_TASKS]
        ]
        rows.append([Cell(sites[seen.ground_site[tail, flights - 1]]), *tasks])
    header = ["tonight", "next due", *[""] * (len(rows[0]) - 2)]
    return header, rows, ["The tasks due soonest, with their days left."]
