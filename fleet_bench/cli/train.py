"""`fleet-env train`."""

import json
import math
import sys
from pathlib import Path
from typing import Annotated

import typer

from fleet_bench.cli.options import (
    SEED_RANGE,
    AsJson,
    Overrides,
    Resume,
    ScenarioName,
    Workers,
    parse_overrides,
)


def train(
    scenario: ScenarioName,
    steps: Annotated[
        int | None,
        typer.Option(min=1, help="Fleet-days to learn from, in all.  [default: agents.ppo.steps]"),
    ] = None,
    minutes: Annotated[float | None, typer.Option(help="Minutes to train instead, in all.")] = None,
    seed: Annotated[int | None, typer.Option(**SEED_RANGE, help="[default: 0]")] = None,
    out: Annotated[
        Path | None, typer.Option(help="The run's folder.  [default: runs/SCENARIO-N]")
    ] = None,
    resume: Resume = False,
    episodes: Annotated[
        int, typer.Option(min=0, max=10**6, help="For the closing benchmark; 0 skips it.")
    ] = 100,
    tensorboard: Annotated[
        bool, typer.Option("--tensorboard", help="Log the curve to the run's folder as well.")
    ] = False,
    workers: Workers = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Train masked PPO, then benchmark it beside the baselines."""
    if steps is not None and minutes is not None:
        raise typer.BadParameter("give --steps or --minutes, not both")
    if minutes is not None and not 0 < minutes < math.inf:
        raise typer.BadParameter("it should be above 0", param_hint="--minutes")
    from fleet_bench import evaluation, exports, roster, terminal
    from fleet_env import load_scenario
    from fleet_env.errors import import_extra

    chosen = load_scenario(scenario, **parse_overrides(overrides))
    roster.check_settings(chosen)
    if tensorboard:
        import_extra("tensorboard", "tensorboard")

    from agents import training
    from agents.checkpoint import Budget, Checkpoint
    from fleet_bench import folders, training_runs
    from fleet_bench.learning_curve import log_points, write_curve

    budget = Budget(steps=steps) if steps else Budget(minutes=minutes) if minutes else None
    if resume:
        run, folder = training_runs.resume(chosen, bool(overrides), out, seed, budget)
    else:
        run, folder = training_runs.start(chosen, out, seed, budget)
    if run.share_done < 1:
        print(f"Training in {folder}, from step {run.steps:,}.", file=sys.stderr)
    else:
        print(
            f"{folder} has spent its budget; a larger --steps or --minutes adds to it.",
            file=sys.stderr,
        )
    with terminal.progress_bar("train") as advance:
        drawn, logged = 0, len(run.curve)

        def report(run: Checkpoint) -> None:
            nonlocal drawn
            if len(run.curve) > drawn:
                write_curve(run.curve, run.scenario.name, folder)
                if tensorboard:
                    log_points(run.curve[max(drawn, logged) :], folder)
                drawn = len(run.curve)
            note = "cost {cost:,.0f} at step {steps:,}".format(**run.curve[-1]) if run.curve else ""
            advance(run.share_done, 1, note)

        training.train(run, folder, report)
        report(run)

    document = {"run": str(folder), "steps": run.steps, "curve": run.curve}
    if episodes:
        test = load_scenario(run.scenario, split="test")
        # A folder that is called like a built-in agent must not be taken for it.
        trained = f"./{folder}" if str(folder) in roster.agent_names(test) else str(folder)
        names = [*roster.usual_agents(test, shipped=False), trained]
        with terminal.progress_bar("benchmark") as advance:
            results = evaluation.benchmark(
                test, names, episodes=episodes, workers=workers, on_progress=advance
            )
        exports.write_results(results, folders.unused_results_folder(folder))
        document |= results
        if not as_json:
            terminal.print_results(results)
    if as_json:
        print(json.dumps(document))
