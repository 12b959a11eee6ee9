"""A benchmark in a folder, which keeps the episodes that have finished."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, Literal

from fleet_bench.evaluation import check_run, evaluate
from fleet_bench.jobs.agent_specs import usual_agents
from fleet_bench.jobs.episodes import STORE
from fleet_bench.jobs.workers import Progress, Workers
from fleet_bench.output.exports import RESULTS_FILE
from fleet_bench.runs.folder import RUNS, RunFolder, RunRecord
from fleet_env import InputError, Scenario

RUN_FILE = "run.json"


class BenchmarkRun(RunRecord):
    format: Literal["benchmark run"] = "benchmark run"
    version: Literal[1] = 1
    agents: list[str]
    episodes: int = 100
    seed: int = 0
    bound: bool = True

    def play(self, store: Path | None, workers: Workers, on_progress: Progress) -> dict[str, Any]:
        scenario = self.load_scenario()
        specs = check_run(scenario, self.agents, self.episodes, self.seed)
        return evaluate(
            scenario, specs, self.episodes, self.seed, workers, self.bound, store, on_progress
        )


@contextmanager
def benchmark_run(
    scenario: Scenario, overridden: bool, given: dict[str, Any], out: Path | None, resume: bool
) -> Iterator[tuple[BenchmarkRun, Path | None]]:
    """Yields the run, and where its episodes are kept.

    Without `out` it takes a folder in runs/ until it succeeds, or none if that cannot be made.
    """
    folder = RunFolder(out, f"{scenario.name}-benchmark", RUN_FILE, resume)
    if folder.resumes:
        run = folder.load(BenchmarkRun)
        folder.require_same_scenario(run.load_scenario(), scenario, overridden)
        folder.require_same(run.model_dump(), given)
    else:
        if "agents" not in given:
            given = given | {"agents": usual_agents(scenario, shipped=True)}
        run = BenchmarkRun(scenario=scenario.model_dump(mode="json"), **given)
        check_run(scenario, run.agents, run.episodes, run.seed)
    with ExitStack() as stack:
        try:
            stack.enter_context(folder).save(run)
        except InputError:
            if out is not None or folder.resumes:
                raise
            folder.close()
        yield run, folder.path / STORE if folder.is_open else None
    if out is None and not (folder.path / RESULTS_FILE).exists():
        shutil.rmtree(folder.path / STORE, ignore_errors=True)
        with suppress(OSError):
            (folder.path / RUN_FILE).unlink()
            folder.path.rmdir()
            RUNS.rmdir()
