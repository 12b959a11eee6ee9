"""The report's pictures. Names are set as plain text, never as mathematics."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fleet_bench.output.timeline import Timeline

WIDTH = 9.5
MOST_AIRCRAFT = 30


def draw_ranking(costs: Mapping[str, dict[str, Any]], bound: float | None) -> Figure:
    figure, axes = _bars(list(costs), "cost of an episode, with its 95% interval")
    means = np.array([each["mean"] for each in costs.values()])
    highs = np.array([each["ci95"][1] for each in costs.values()], float)
    axes.barh(
        range(len(costs)), means, xerr=np.nan_to_num(highs - means), color="#7aa6d2", capsize=3
    )
    if bound:
        axes.axvline(bound, color="black", linestyle="--", linewidth=1, label="lower bound")
        figure.legend(loc="outside right upper")
    return figure


def draw_breakdown(parts: Mapping[str, Mapping[str, float]]) -> Figure:
    figure, axes = _bars(list(parts), "mean cost of an episode")
    left = np.zeros(len(parts))
    for label in next(iter(parts.values())):
        if (widths := np.array([each[label] for each in parts.values()])).any():
            axes.barh(range(len(parts)), widths, left=left, label=label)
            left += widths
    if left.any():
        axes.set_xlim(0, 1.03 * left.max())
        figure.legend(loc="outside right upper")
    return figure


def draw_schedule(timeline: Timeline, names: Sequence[str]) -> Figure:
    names, days, stocked = (
        names[:MOST_AIRCRAFT],
        len(timeline.spares),
        not np.isnan(timeline.spares).all(),
    )
    heights = [0.5 + 0.22 * max(3, len(names)), *[1.1] * stocked]
    figure = Figure(figsize=(WIDTH, 0.8 + sum(heights)), layout="constrained")
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    marks: list[tuple[str, Any, str, str]] = [
        ("slot", timeline.slots, "|", "#b8bcc2"),
        ("planned work", (timeline.replaced & ~timeline.generic).any(axis=2), "o", "#1f6fb4"),
        ("in a generic slot", timeline.generic.any(axis=2), "s", "#e69500"),
        ("failure", timeline.failed.any(axis=2), "x", "#cc2929"),
    ]
    for label, happened, marker, colour in marks:
        if (shown := happened[:, : len(names)]).any():
            panels[0].plot(*np.nonzero(shown), marker, color=colour, markersize=5, label=label)
    _name_rows(panels[0], names)
    if panels[0].lines:
        figure.legend(loc="outside upper center", ncols=4, frameon=False)
    if stocked:
        panels[1].stairs(timeline.spares, baseline=0, fill=True, color="#7fb58c")
        panels[1].axhline(0, color="black", linewidth=0.6)
        panels[1].set_ylabel("spares\nless leases")
        panels[1].locator_params(axis="y", integer=True)
    panels[-1].set(xlabel="day", xlim=(-1, days))
    return figure


def _bars(names: Sequence[str], label: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(WIDTH, max(2, 0.9 + 0.35 * len(names))), layout="constrained")
    axes = figure.subplots()
    _name_rows(axes, names)
    axes.set(xlabel=label, axisbelow=True)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.locator_params(axis="x", nbins=6)
    axes.grid(axis="x", alpha=0.3)
    return figure, axes


def _name_rows(axes: Axes, names: Sequence[str]) -> None:
    short = [name if len(name) <= 30 else f"...{name[-27:]}" for name in names]
    printable = ["".join(filter(str.isprintable, name)) for name in short]
    axes.set_yticks(range(len(names)), printable, parse_math=False)
    axes.set_ylim(len(names) - 0.4, -0.6)
