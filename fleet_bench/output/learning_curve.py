"""A run's evaluations, as a table and a picture."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from fleet_bench.output.exports import write_csv, write_picture


def write_curve(curve: Sequence[dict[str, float]], title: str, folder: Path) -> None:
    write_csv(folder / "curve.csv", curve)
    steps, cost, error = (
        np.array([point[key] for point in curve]) for key in ("steps", "cost", "cost_error")
    )
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    axes.errorbar(steps, cost, error, marker="o", capsize=3)
    if cost.max() > 10 * cost.min() > 0:
        axes.set_yscale("log")
    axes.set_title(f"{title}, train split", parse_math=False)
    axes.set(xlabel="fleet-days learned from", ylabel="cost of an episode ± standard error")
    axes.locator_params("x", nbins=5)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.grid(alpha=0.3)
    write_picture(folder / "curve.png", figure)


def log_points(points: Sequence[dict[str, float]], folder: Path) -> None:
    """Add them to the TensorBoard log in a run's folder."""
    from torch.utils.tensorboard import SummaryWriter

    with SummaryWriter(folder / "tensorboard") as writer:
        for point in points:
            for name in point.keys() - {"steps"}:
                writer.add_scalar(name, point[name], point["steps"])
