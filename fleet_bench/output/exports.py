"""Results as JSON, CSV and picture files."""

import csv
import io
import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fleet_env.files.storage import write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RESULTS_FILE = "benchmark.json"


def write_results(results: dict[str, Any], folder: Path) -> None:
    """`benchmark.json` holds everything; `summary.csv` and `episodes.csv` are for spreadsheets."""
    scenario = results["scenario"]
    origin = {"scenario": scenario["name"], "split": scenario["split"], "seed": results["seed"]}
    versions = " ".join(f"{name}={number}" for name, number in results["versions"].items())
    record = {"format_version": results["version"], "versions": versions}
    summary, episodes = [], []
    for name, agent in results["agents"].items():
        for metric, value in agent["metrics"].items():
            figures = dict(
                zip(("mean", "ci95_low", "ci95_high"), (value["mean"], *value["ci95"]), strict=True)
            )
            summary.append(
                {"agent": name, "metric": metric, **figures, "episodes": results["episodes"]}
                | origin
                | record
                | {"scenario_json": json.dumps(scenario)}
            )
        for index, seed in enumerate(results["episode_seeds"]):
            totals = {metric: values[index] for metric, values in agent["per_episode"].items()}
            episodes.append({"agent": name, "episode_seed": seed} | origin | totals | record)
    write_csv(folder / "summary.csv", summary)
    write_csv(folder / "episodes.csv", episodes)
    write_atomically(folder / RESULTS_FILE, json.dumps(results))  # last: it marks them complete


def write_csv(path: Path, rows: Sequence[dict[str, Any]], columns: Sequence[str] = ()) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(
        text, columns or list(dict.fromkeys(key for row in rows for key in row))
    )
    writer.writerow({key: _as_text(key) for key in writer.fieldnames})
    writer.writerows({key: _as_text(value) for key, value in row.items()} for row in rows)
    write_atomically(path, text.getvalue())


def _as_text(value: Any) -> Any:
    """Keep a spreadsheet from running a user's name as a formula."""
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky else value


def write_picture(path: Path, figure: "Figure") -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=120)
    write_atomically(path, picture.getvalue())
