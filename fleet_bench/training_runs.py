"""Start a training run in a folder of its own, or pick an earlier one up."""

from dataclasses import replace
from pathlib import Path

from agents.checkpoint import CHECKPOINT_FILE, Budget, Checkpoint
from fleet_bench.folders import folder_to_resume, new_folder, require_same
from fleet_bench.roster import ppo_settings
from fleet_env import InputError, Scenario


def start(
    scenario: Scenario, folder: Path | None, seed: int | None, budget: Budget | None
) -> tuple[Checkpoint, Path]:
    if scenario.split != "train":
        raise InputError("split = 'test': training uses the train split only")
    settings = ppo_settings(scenario)
    run = Checkpoint(scenario, settings, seed or 0, budget or Budget(steps=settings.steps))
    return run, new_folder(folder, scenario.name)


def resume(
    scenario: Scenario,
    overridden: bool,
    folder: Path | None,
    seed: int | None,
    budget: Budget | None,
) -> tuple[Checkpoint, Path]:
    """The run in `folder`, or the scenario's latest. It keeps its overrides, seed and budget."""
    folder = folder_to_resume(folder, scenario.name, CHECKPOINT_FILE)
    run = Checkpoint.load(folder)
    asked = scenario.model_dump() if overridden else {"name": scenario.name}
    require_same(folder, run.scenario.model_dump() | {"seed": run.seed}, asked | {"seed": seed})
    return replace(run, budget=budget or run.budget), folder
