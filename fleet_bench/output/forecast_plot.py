"""A picture of a life bank's forecasts against the truth."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from fleet_bench.output.exports import write_picture
from fleet_env import Lives
from fleet_env.prognostics.metrics import Pairs

LIVES_DRAWN = 40


def write_forecast_plot(lives: Lives, horizon: int, title: str, path: Path) -> None:
    pairs = Pairs.of(lives, horizon)
    days, error = np.arange(pairs.truth.max() + 1), pairs.rul - pairs.truth
    figure = Figure(figsize=(12, 3.8), layout="constrained")
    figure.suptitle(title, parse_math=False)
    forecasts, errors, coverage = figure.subplots(1, 3)

    drawn = np.unique(pairs.life)
    for life in drawn[:: -(-len(drawn) // LIVES_DRAWN)]:
        own = pairs.life == life
        (line,) = forecasts.plot(
            pairs.truth[own], pairs.rul[own], color="C0", alpha=0.35, linewidth=0.7
        )
    line.set_label("single lives")
    band = (pairs.mean_by_truth(each) for each in (pairs.low, pairs.high))
    forecasts.fill_between(days, *band, color="C1", alpha=0.25, label="mean 90% interval")
    forecasts.plot(days, days, "k--", label="truth")
    forecasts.set_ylabel("forecast RUL, days")

    errors.plot(days, np.sqrt(pairs.mean_by_truth(error**2)), label="RMSE")
    errors.plot(days, pairs.mean_by_truth(error), label="bias (above 0 is too late)")
    errors.set_ylabel("days")

    coverage.plot(days, pairs.mean_by_truth(pairs.covered), label="measured")
    coverage.axhline(0.9, color="k", linestyle="--", label="claimed")
    coverage.set(ylabel="share within the 90% interval", ylim=(0, 1.02))

    for axes in figure.axes:
        axes.set_xlabel("true RUL, days")
        axes.invert_xaxis()
        axes.grid(alpha=0.3)
        axes.legend()
    write_picture(path, figure)
