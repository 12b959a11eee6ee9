"""Every combination of settings against the reference. Each is saved as it finishes."""

import itertools
import math
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fleet_bench.evaluation import check_run
from fleet_bench.jobs.agent_specs import AgentSpec, agent_spec
from fleet_bench.jobs.episodes import MAX_EPISODES, episode_seeds, warn_of_fallbacks
from fleet_bench.jobs.workers import Progress, Workers, in_batches, join_batches, run_unsaved
from fleet_bench.lifecycle.assessment import (
    NO_PROGNOSTICS,
    SETTINGS,
    differences,
    require_lifecycle,
    run_setting,
)
from fleet_bench.output.exports import write_csv
from fleet_bench.runs.folder import RunFolder, RunRecord
from fleet_bench.statistics import estimate
from fleet_env import InputError, Scenario, load_scenario
from fleet_env.files.storage import (
    open_archive,
    require_arrays,
    save_archive,
)

SWEEP_FILE = "sweep.json"
PART_FORMAT, PART_VERSION = "sweep setting", 1
MAX_SETTINGS = 100_000
RUNS_PER_BATCH = 100
QUARTERS = [0.0, 0.25, 0.5, 0.75, 1.0]
PAPER_GRID = {  # Table 8
    "coverage": QUARTERS,
    "redundancy": [tenths / 10 for tenths in range(11)],
    "escalation": QUARTERS,
}


class Sweep(RunRecord):
    format: Literal["sweep"] = "sweep"
    version: Literal[1] = 1
    grid: dict[str, list[float]]
    agent: str = "heuristic"
    runs: int = Field(default=100, ge=1, le=MAX_EPISODES)
    seed: int = Field(default=0, ge=0, lt=2**32)

    @model_validator(mode="after")
    def _whole_grid(self) -> Self:
        size = math.prod(map(len, self.grid.values()))
        if self.grid.keys() != {*SETTINGS} or not 1 <= size <= MAX_SETTINGS:
            axes = ", ".join(SETTINGS)
            raise ValueError(f"grid should cross {axes} in 1 to {MAX_SETTINGS:,} ways")
        return self

    def settings(self) -> list[dict[str, float]]:
        """The reference, and then the grid, less the reference if that is in it."""
        grid = (
            dict(zip(self.grid, each, strict=True))
            for each in itertools.product(*self.grid.values())
        )
        return [NO_PROGNOSTICS, *(each for each in grid if each != NO_PROGNOSTICS)]


def prepare(
    scenario: Scenario,
    overridden: bool,
    axes: dict[str, list[float]],
    options: dict[str, Any],
    out: Path | None,
    resume: bool,
) -> tuple[Sweep, RunFolder]:
    """In a new sweep, an axis that is not given takes the paper's values, or the scenario's own."""
    folder = RunFolder(out, f"{scenario.name}-sweep", SWEEP_FILE, resume)
    if folder.resumes:
        sweep = folder.load(Sweep)
        folder.require_same_scenario(sweep.load_scenario(), scenario, overridden)
        folder.require_same(sweep.model_dump() | sweep.grid, axes | options)
        return sweep, folder
    own = {name: [getattr(require_lifecycle(scenario), name)] for name in SETTINGS}
    grid = own | PAPER_GRID | axes
    if (size := math.prod(map(len, grid.values()))) > MAX_SETTINGS:
        raise InputError(f"that makes {size:,} settings, and a sweep takes {MAX_SETTINGS:,}")
    for name, values in grid.items():
        for value in values:
            load_scenario(scenario, **{name: value})
    sweep = Sweep(scenario=scenario.model_dump(mode="json"), grid=grid, **options)
    check_run(scenario, [sweep.agent], sweep.runs, sweep.seed)
    return sweep, folder


def finish(
    sweep: Sweep, folder: Path, workers: Workers, on_progress: Progress
) -> list[dict[str, Any]]:
    """Run what is missing. Returns each setting of the grid with its metrics and differences."""
    scenario, settings = sweep.load_scenario(), sweep.settings()
    paths = [folder / "settings" / f"{number}.npz" for number in range(len(settings))]
    seeds, agent = episode_seeds(sweep.seed, sweep.runs), agent_spec(sweep.agent, scenario)
    jobs = [(scenario, setting, agent, seeds) for setting in settings]
    for number, metrics in run_unsaved(_run, jobs, paths, workers, on_progress):
        warn_of_fallbacks(sweep.agent, metrics)
        save_archive(paths[number], PART_FORMAT, PART_VERSION, settings[number], metrics)

    reference, results = _load(paths[0], NO_PROGNOSTICS, sweep.runs), []
    for setting, path in zip(settings, paths, strict=True):
        if all(setting[name] in values for name, values in sweep.grid.items()):
            metrics = _load(path, setting, sweep.runs)
            means = {name: estimate(values) for name, values in metrics.items()}
            gains = differences(metrics, reference)
            results.append({"setting": setting, "metrics": means, "difference": gains})
    write_csv(folder / "sweep.csv", [_row(each, sweep.version) for each in results])
    return results


def _run(
    scenario: Scenario, setting: dict[str, float], agent: AgentSpec, seeds: list[int]
) -> dict[str, np.ndarray]:
    batches = in_batches(seeds, RUNS_PER_BATCH)
    return join_batches([run_setting(scenario, setting, agent, each).metrics for each in batches])


def _load(path: Path, setting: dict[str, float], runs: int) -> dict[str, np.ndarray]:
    with open_archive(path, PART_FORMAT, PART_VERSION) as (header, metrics):
        if {name: header[name] for name in setting} != setting:
            raise ValueError("it holds another setting than the sweep's; delete it and resume")
        require_arrays(metrics, dict.fromkeys(["npv", *metrics], (runs,)))
        return metrics


def _row(result: dict[str, Any], version: int) -> dict[str, Any]:
    # A bare `false_alarms` is the metric that counts them.
    row = {f"setting_{name}": value for name, value in result["setting"].items()}
    for name, change in result["difference"].items():
        low, high = change["ci95"]
        row[name] = result["metrics"][name]["mean"]
        row |= {
            f"{name}_change": change["mean"],
            f"{name}_change_low": low,
            f"{name}_change_high": high,
        }
    return row | {"format_version": version}
