"""`fleet-env export`."""

import json
import sys
from contextlib import redirect_stdout
from typing import Annotated

import typer

from fleet_bench.cli.options import SEED_RANGE, AsJson, Overrides, ScenarioName, parse_overrides


def export(
    scenario: ScenarioName,
    dataset: Annotated[str, typer.Argument(help="A new Minari name, such as cooling/milp-v0.")],
    agent: Annotated[str, typer.Option(help="A name, run folder or module:Class.")] = "milp",
    view: Annotated[
        str, typer.Option(help="daily, or decisions for an agent such as sb3-ppo.")
    ] = "daily",
    episodes: Annotated[int, typer.Option(min=1, max=10**6)] = 10,
    seed: Annotated[int, typer.Option(**SEED_RANGE)] = 0,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Store an agent's episodes on the train split as a Minari dataset."""
    from fleet_env import load_scenario

    chosen = load_scenario(scenario, **parse_overrides(overrides))
    from fleet_bench import datasets
    from fleet_bench.output import terminal  # slow, so after the checks

    with terminal.progress_bar("export") as advance, redirect_stdout(sys.stderr):
        made = datasets.export_episodes(
            chosen, agent, dataset, episodes=episodes, seed=seed, view=view, on_progress=advance
        )
    where = str(made.storage.data_path.parent)
    summary = {
        "dataset": made.id,
        "path": where,
        "episodes": episodes,
        "steps": int(made.total_steps),
    }
    print(json.dumps(summary) if as_json else f"{episodes} episodes are in {where}.")
