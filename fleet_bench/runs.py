"""Start a training run in a folder of its own, or pick an earlier one up."""

import re
from dataclasses import replace
from pathlib import Path

from agents.checkpoint import CHECKPOINT_FILE, Budget, Checkpoint
from agents.settings import PpoSettings
from fleet_env import InputError, Scenario
from fleet_env.storage import require_unused

RUNS = Path("runs")


def start_run(
    scenario: Scenario, folder: Path | None, seed: int | None, budget: Budget | None
) -> tuple[Checkpoint, Path]:
    if scenario.split != "train":
        raise InputError("split = 'test': training uses the train split only")
    settings = scenario.agent_settings("ppo", PpoSettings)
    if folder is None:
        folder = RUNS / f"{_stem(scenario)}-{max(_numbered_runs(scenario), default=0) + 1}"
    require_unused(folder, "add --resume to carry it on, or choose another --out")
    return Checkpoint(scenario, settings, seed or 0, budget or Budget()), folder


def resume_run(
    scenario: Scenario,
    overridden: bool,
    folder: Path | None,
    seed: int | None,
    budget: Budget | None,
) -> tuple[Checkpoint, Path]:
    """The run in `folder`, or the scenario's latest. It keeps its overrides, seed and budget."""
    if folder is None:
        runs = {
            n: path
            for n, path in _numbered_runs(scenario).items()
            if (path / CHECKPOINT_FILE).exists()
        }
        if not runs:
            raise InputError(
                f"no run of {scenario.name} in {RUNS}/ to resume; give its folder as --out"
            )
        folder = runs[max(runs)]
    run = Checkpoint.load(folder)
    began = run.scenario.model_dump() | {"seed": run.seed}
    asked = scenario.model_dump() if overridden else {"name": scenario.name}
    for key, value in (asked | {"seed": run.seed if seed is None else seed}).items():
        if began[key] != value:
            raise InputError(f"{folder}: this run began with {key} = {began[key]!r}, not {value!r}")
    return replace(run, budget=budget or run.budget), folder


def unused_results_folder(run_folder: Path) -> Path:
    """Each benchmark of a run keeps its own results."""
    folder, number = run_folder / "benchmark", 1
    while folder.exists():
        number += 1
        folder = run_folder / f"benchmark-{number}"
    return folder


def _stem(scenario: Scenario) -> str:
    return re.sub(r"[^\w-]", "_", scenario.name)


def _numbered_runs(scenario: Scenario) -> dict[int, Path]:
    stem = _stem(scenario)
    suffixes = {path.name[len(stem) + 1 :]: path for path in RUNS.glob(f"{stem}-*")}
    return {int(suffix): path for suffix, path in suffixes.items() if suffix.isdecimal()}
