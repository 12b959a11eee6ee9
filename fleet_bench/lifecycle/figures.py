"""A sweep's pictures, after the paper's Figures 5 to 11."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fleet_bench.output.exports import write_picture

Results = list[dict[str, Any]]


class Chart(NamedTuple):
    """One metric along a setting, with a line and a panel for each value of two others."""

    table: str
    metric: str
    per: float
    label: str
    along: str = "redundancy"
    lines: str = "escalation"
    panels: str | None = "coverage"


CHARTS = {
    "npv": Chart("difference", "npv", 1e6, "gain in net present value, millions"),
    "utilisation": Chart(
        "difference", "flights", 1, "extra flights", lines="coverage", panels=None
    ),
    "man_hours": Chart("metrics", "planned_man_hours", 1e3, "planned man-hours, thousands"),
    "maintenance_cost": Chart("metrics", "maintenance_cost", 1e6, "maintenance cost, millions"),
}
ERRORS = CHARTS["npv"]._replace(along="false_alarms", lines="missed_failures")
COSTS = {
    "check_cost": "heavy checks",
    "planned_cost": "planned work",
    "unscheduled_cost": "unscheduled work",
    "inventory_cost": "inventory",
    "delay_cost": "delays",
}


def draw_sweep(results: Results, grid: dict[str, list[float]], folder: Path) -> None:
    """A setting that a picture does not show is held at its lowest value."""
    charts = dict(CHARTS)
    if len(grid["false_alarms"]) * len(grid["missed_failures"]) > 1:
        swapped = ERRORS._replace(along=ERRORS.lines, lines=ERRORS.along)
        charts["errors"] = ERRORS if len(grid["false_alarms"]) > 1 else swapped
    for name, chart in charts.items():
        write_picture(folder / f"{name}.png", _draw_chart(results, grid, chart))
    write_picture(folder / "costs.png", _draw_costs(results, grid))


def _draw_chart(results: Results, grid: dict[str, list[float]], chart: Chart) -> Figure:
    panels = [{chart.panels: value} for value in grid[chart.panels]] if chart.panels else [{}]
    figure = Figure(figsize=(max(6.5, 1.5 + 2.2 * len(panels)), 3.6), layout="constrained")
    row = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    colours = colormaps["viridis"](np.linspace(0, 0.9, len(grid[chart.lines])))
    for axes, panel in zip(row, panels, strict=True):
        for value, colour in zip(grid[chart.lines], colours, strict=True):
            line = _select(results, grid, chart.along, panel | {chart.lines: value})
            points = [each[chart.table][chart.metric] for each in line]
            means = np.array([point["mean"] for point in points]) / chart.per
            low, high = np.array([point["ci95"] for point in points], float).T / chart.per
            axes.plot(grid[chart.along], means, ".-", color=colour, label=f"{value:g}")
            axes.fill_between(grid[chart.along], low, high, color=colour, alpha=0.25, linewidth=0)
        _finish(axes, chart.along, ", ".join(f"{name} {value:g}" for name, value in panel.items()))
    row[0].set_ylabel(chart.label)
    handles, labels = row[0].get_legend_handles_labels()
    figure.legend(handles, labels, title=chart.lines.replace("_", "\n"), loc="outside right center")
    return figure


def _draw_costs(results: Results, grid: dict[str, list[float]]) -> Figure:
    figure = Figure(figsize=(6.5, 3.6), layout="constrained")
    axes, line = figure.subplots(), _select(results, grid, "coverage", {})
    labels, bottom = [f"{value:g}" for value in grid["coverage"]], np.zeros(len(line))
    for metric, label in COSTS.items():
        costs = np.array([each["metrics"][metric]["mean"] for each in line]) / 1e6
        axes.bar(labels, costs, bottom=bottom, label=label)
        bottom += costs
    _finish(axes, "coverage", "")
    axes.set(ylabel="cost over the life, millions", ylim=(0, 1.05 * bottom.max() or 1))
    figure.legend(loc="outside right center", reverse=True)
    return figure


def _select(
    results: Results, grid: dict[str, list[float]], along: str, fixed: dict[str, float]
) -> Results:
    held = {name: values[0] for name, values in grid.items() if name != along} | fixed
    return [each for each in results if held.items() <= each["setting"].items()]


def _finish(axes: Axes, along: str, title: str) -> None:
    axes.set(xlabel=along.replace("_", " "), title=title, axisbelow=True)
    axes.grid(alpha=0.3)
    if along != "coverage":  # whose bars are labelled one by one
        axes.xaxis.set_major_formatter("{x:g}")
