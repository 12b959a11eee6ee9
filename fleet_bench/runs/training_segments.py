"""Train runs side by side, a segment at a time. Workers only compute; this process saves."""

import pickle
from collections.abc import Callable
from pathlib import Path

from agents.checkpoint import Checkpoint
from agents.training import Training
from fleet_bench.jobs.cluster import Cluster
from fleet_bench.jobs.workers import Workers, as_finished
from fleet_bench.output.learning_curve import log_points, write_curve
from fleet_env import Scenario


def train_all(
    runs: dict[Path, Checkpoint],
    workers: Workers,
    tensorboard: bool,
    on_progress: Callable[[float, float, str], None],
) -> dict[Path, Checkpoint]:
    """Spend what is left of each run's budget, and keep its folder up to date."""
    trainings = {folder: Training(run) for folder, run in runs.items()}
    logged = {folder: len(run.curve) for folder, run in runs.items()}

    def show(run: Checkpoint) -> None:
        note = "cost {cost:,.0f} at step {steps:,}".format(**run.curve[-1]) if run.curve else ""
        on_progress(sum(each.run.share_done for each in trainings.values()), len(runs), note)

    def keep(folder: Path) -> None:
        run = trainings[folder].run
        trainings[folder].save(folder)
        if run.curve:
            write_curve(run.curve, f"{run.algo} on {run.scenario.name}", folder)
        if tensorboard:
            log_points(run.curve[logged[folder] :], folder)
            logged[folder] = len(run.curve)
        show(run)

    for folder in trainings:
        keep(folder)
    while going := [folder for folder, each in trainings.items() if each.run.share_done < 1]:
        if len(going) == 1 and not isinstance(workers, Cluster):
            trainings[going[0]].advance(show)
            keep(going[0])
            continue
        jobs = [
            (pickle.dumps(trainings[each]), *trainings[each].learner.scenarios) for each in going
        ]
        for index, packed in as_finished(_segment, jobs, workers):
            trainings[going[index]] = pickle.loads(packed)
            keep(going[index])
    return {folder: each.run for folder, each in trainings.items()}


def _segment(packed: bytes, *scenarios: Scenario) -> bytes:
    """As bytes, or Ray would make its arrays read-only. `scenarios` says which banks to send."""
    training = pickle.loads(packed)
    training.advance()
    return pickle.dumps(training)
