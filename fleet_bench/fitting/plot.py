"""Each part's fitted Weibull, against the estimate that assumes no distribution."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from fleet_env.records.fitting import share_failed
from fleet_env.records.lives import Lives, Records

MOST_PANELS = 12
_MOST_STEPS = 2000


def draw_fit(result: dict[str, Any], records: Records) -> Figure:
    """Of many kinds of part, those with the most failures."""
    fitted = {name: part for name, part in result["parts"].items() if part["shape"]}
    names = sorted(sorted(fitted, key=lambda name: -fitted[name]["failures"])[:MOST_PANELS])
    columns = min(3, math.ceil(math.sqrt(len(names))))
    rows = math.ceil(len(names) / columns)
    figure = Figure(figsize=(1.4 + 4.6 * columns, 0.5 + 3.4 * rows), layout="constrained")
    for place, name in enumerate(names, 1):
        axes = figure.add_subplot(rows, columns, place)
        _draw_part(axes, fitted[name], records.parts[name])
        counts = f"{fitted[name]['failures']:,} failures among {fitted[name]['units']:,}"
        axes.set_title(f"{name[:30]}: {counts}", parse_math=False, fontsize=11)
        axes.set(xlabel=f"age in {result['unit']}" if result["unit"] else "age", ylabel="failed")
    if len(names) < len(fitted):
        figure.suptitle(f"The {len(names)} of {len(fitted)} kinds of part with the most failures")
    return figure


def _draw_part(axes: Axes, part: dict[str, Any], lives: Lives) -> None:
    def failed_by(ages: np.ndarray) -> np.ndarray:
        return -np.expm1(-((ages / part["scale"]) ** part["shape"]))

    ages, shares, estimator = share_failed(lives)
    # The records say nothing of ages before the first entry, so the estimate starts on the fit.
    start = lives.entry.min()
    shares = 1 - (1 - np.r_[0, shares]) * (1 - failed_by(start))
    shown = np.unique(np.linspace(0, len(ages), _MOST_STEPS).astype(int))
    axes.step(np.r_[start, ages][shown], shares[shown], where="post", color="#444", label=estimator)
    smooth = np.linspace(0, 1.05 * lives.oldest, 300)
    label = f"Weibull, shape {part['shape']:.3g}"
    axes.plot(smooth, failed_by(smooth), color="#1f6fb4", linewidth=2, label=label)
    if (age := (part["replacement"] or {}).get("age")) and age < smooth[-1]:
        axes.axvline(age, color="#e69500", linestyle="--", label="cheapest replacement")
    axes.set(xlim=(0, smooth[-1]), ylim=(0, None))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.locator_params(axis="x", nbins=6)
    axes.legend(loc="best", framealpha=1, edgecolor="none")
