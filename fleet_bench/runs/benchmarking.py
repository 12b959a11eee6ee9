"""A benchmark's folder: what was asked for, and the episodes that have finished."""

import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from fleet_bench.evaluation import benchmark, check_run
from fleet_bench.jobs.agent_specs import usual_agents
from fleet_bench.jobs.episodes import STORE
from fleet_bench.output.exports import RESULTS_FILE
from fleet_bench.records import load_record
from fleet_bench.runs.folder import RUNS, folder_to_resume, new_folder, require_same
from fleet_env import InputError, Scenario
from fleet_env.files.storage import write_atomically
from fleet_env.files.validation import Table
from fleet_env.scenarios.loading import scenario_from

RUN_FILE = "run.json"


class BenchmarkRun(Table):
    """What a benchmark was asked for, which resuming may not change."""

    format: Literal["benchmark run"] = "benchmark run"
    version: Literal[1] = 1
    scenario: dict[str, Any]
    agents: list[str]
    episodes: int = 100
    seed: int = 0
    bound: bool = True

    @property
    def world(self) -> Scenario:
        return scenario_from(self.scenario, RUN_FILE)

    def play(
        self,
        folder: Path | None,
        workers: int | None,
        ray: str | None,
        on_progress: Callable[[int, int], None],
    ) -> dict[str, Any]:
        return benchmark(
            self.world,
            **self.model_dump(include={"agents", "episodes", "seed", "bound"}),
            workers=workers,
            ray=ray,
            store=folder / STORE if folder else None,
            on_progress=on_progress,
        )


def start(
    scenario: Scenario, given: dict[str, Any], out: Path | None
) -> tuple[BenchmarkRun, Path | None]:
    """Without `out` it takes a folder in runs/ while it lasts, or none if that cannot be made."""
    if "agents" not in given:
        given = given | {"agents": usual_agents(scenario, shipped=True)}
    run = BenchmarkRun(scenario=scenario.model_dump(mode="json"), **given)
    check_run(scenario, run.agents, run.episodes, run.seed)
    try:
        folder = new_folder(out, f"{scenario.name}-benchmark")
        write_atomically(folder / RUN_FILE, run.model_dump_json())
    except InputError:
        if out is not None:
            raise
        return run, None
    return run, folder


def resume(
    scenario: Scenario, overridden: bool, given: dict[str, Any], out: Path | None
) -> tuple[BenchmarkRun, Path | None]:
    folder = folder_to_resume(out, f"{scenario.name}-benchmark", RUN_FILE)
    run = load_record(BenchmarkRun, folder / RUN_FILE)
    values = scenario.model_dump(mode="json") if overridden else {"name": scenario.name}
    require_same(folder, run.scenario, values)
    require_same(folder, run.model_dump(), given)
    return run, folder


def discard(folder: Path) -> None:
    """Remove the folder of a finished benchmark, unless its results were asked to stay there."""
    if not (folder / RESULTS_FILE).exists():
        shutil.rmtree(folder / STORE, ignore_errors=True)
        with suppress(OSError):
            (folder / RUN_FILE).unlink()
            folder.rmdir()
            RUNS.rmdir()
