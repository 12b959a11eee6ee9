"""The report's pictures. Names are set as plain text, never as mathematics."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fleet_bench.output.timeline import Timeline

WIDTH = 9.5
MOST_AIRCRAFT = 30
KIND_COLOURS = (
    "#1f6fb4",
    "#2e9e5b",
    "#8a55c2",
    "#6b4a2f",
    "#17a9b8",
    "#d468b0",
    "#555555",
    "#99991f",
)
MOST_KINDS = len(KIND_COLOURS)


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
    widths = {
        key: np.array([each[key] for each in parts.values()]) for key in next(iter(parts.values()))
    }
    widths = {label: each for label, each in widths.items() if each.any()}
    figure, axes = _bars(list(parts), "mean cost of an episode")
    figure.set_figheight(max(figure.get_figheight(), 0.4 + 0.22 * len(widths)))
    if len(widths) > 10:  # which is all that the usual colours tell apart
        axes.set_prop_cycle(color=colormaps["tab20"](range(20)))
    left, bars = np.zeros(len(parts)), {}
    for label, each in widths.items():
        bars[label] = axes.barh(range(len(parts)), each, left=left)
        left += each
    if left.any():
        axes.set_xlim(0, 1.03 * left.max())
        _legend(figure, bars, loc="outside right upper")
    return figure


def draw_schedule(timeline: Timeline, names: Sequence[str], kinds: Mapping[str, slice]) -> Figure:
    """`kinds` holds the positions of each kind of part. Each has a line of an aircraft's row."""
    names, kinds = names[:MOST_AIRCRAFT], dict(islice(kinds.items(), MOST_KINDS))
    stocked = np.flatnonzero(~np.isnan(timeline.spares[0, : len(kinds)])).tolist()
    heights = [0.5 + (0.14 + 0.08 * len(kinds)) * max(3, len(names)), *[1.1] * len(stocked)]
    figure = Figure(figsize=(WIDTH, 0.8 + sum(heights)), layout="constrained")
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]

    def mark(happened: Any, offset: float, marker: str, colour: str, label: str) -> None:
        days, tails = np.nonzero(happened[:, : len(names)])
        if len(days):
            panels[0].plot(days, tails + offset, marker, color=colour, markersize=5, label=label)

    mark(timeline.slots, 0, "|", "#b8bcc2", "slot")
    for number, (kind, own) in enumerate(kinds.items()):
        offset = 0.8 * ((number + 0.5) / len(kinds) - 0.5)
        planned = (timeline.replaced & ~timeline.generic)[..., own].any(axis=2)
        label = f"{_shown(kind)} replaced" if len(kinds) > 1 else "planned work"
        mark(planned, offset, "o", KIND_COLOURS[number], label)
        mark(timeline.generic[..., own].any(axis=2), offset, "s", "#e69500", "in a generic slot")
        mark(timeline.failed[..., own].any(axis=2), offset, "x", "#cc2929", "failure")
    _name_rows(panels[0], names)
    if lines := {str(line.get_label()): line for line in panels[0].lines}:
        _legend(figure, lines, loc="outside upper center", ncols=6, frameon=False)
    for panel, number in zip(panels[1:], stocked, strict=True):
        panel.stairs(timeline.spares[:, number], baseline=0, fill=True, color="#7fb58c")
        panel.axhline(0, color="black", linewidth=0.6)
        whose = f"{_shown(list(kinds)[number])}\n" * (len(kinds) > 1)
        panel.set_ylabel(f"{whose}spares\nless leases", parse_math=False)
        panel.locator_params(axis="y", integer=True)
    panels[-1].set(xlabel="day", xlim=(-1, len(timeline.spares)))
    return figure


def _legend(figure: Figure, entries: Mapping[str, Any], **style: Any) -> None:
    for text in figure.legend(entries.values(), entries.keys(), **style).get_texts():
        text.set_parse_math(False)


def _shown(name: str) -> str:
    return "".join(filter(str.isprintable, name if len(name) <= 30 else f"...{name[-27:]}"))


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
    axes.set_yticks(range(len(names)), [*map(_shown, names)], parse_math=False)
    axes.set_ylim(len(names) - 0.4, -0.6)
