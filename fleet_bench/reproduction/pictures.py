"""Our versions of the papers' pictures."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from fleet_bench.output.exports import write_picture


def draw_tasks(path: Path, tasks: Mapping[str, np.ndarray], episodes: int, label: str) -> None:
    """A histogram of each agent's tasks, by whole days."""
    days = {name: np.ceil(values) for name, values in tasks.items()}
    low, high = np.quantile(np.concatenate(list(days.values())), [0.0005, 0.9995]).round()
    figure = Figure(figsize=(7, 3), layout="constrained")
    axes = figure.subplots()
    for name, values in days.items():
        counts, edges = np.histogram(values, np.arange(low - 0.5, high + 1))
        axes.stairs(counts / episodes, edges, fill=True, alpha=0.6, label=name)
    axes.set(xlabel=label, ylabel="tasks in ten years")
    axes.legend()
    write_picture(path, figure)


def draw_progress(path: Path, costs: np.ndarray, printed: float, optimum: float) -> None:
    """The cheapest safe plan so far, from (seed, generation) costs."""
    figure = Figure(figsize=(7, 3.5), layout="constrained")
    axes, generations = figure.subplots(), 1 + np.arange(costs.shape[1])
    axes.plot(generations, costs.T, color="C0", alpha=0.25, linewidth=0.8)
    median = np.quantile(costs, 0.5, axis=0, method="lower")
    axes.plot(generations, median, color="C0", linewidth=2, label=f"median of {len(costs)} seeds")
    axes.axhline(printed, color="C1", linestyle="--", label=f"the paper's result, {printed:,.1f}")
    axes.axhline(optimum, color="black", linestyle=":", label=f"the optimum, {optimum:,.1f}")
    axes.set(xlabel="generation", ylabel="cheapest safe plan so far")
    axes.set_ylim(0.97 * optimum, 1.6 * optimum)
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.legend()
    write_picture(path, figure)
