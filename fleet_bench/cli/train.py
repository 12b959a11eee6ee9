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
    Ray,
    Resume,
    ScenarioName,
    Workers,
    parse_overrides,
)

MAX_SEEDS = 256


def train(
    context: typer.Context,
    scenario: ScenarioName,
    algo: Annotated[
        str | None,
        typer.Option(help="ppo, sb3-ppo, sb3-dqn or generalist.  [default: ppo]"),
    ] = None,
    init: Annotated[
        str | None,
        typer.Option(
            metavar="WEIGHTS",
            help="Start from a shipped agent, a scenario's name, a run's folder or a model.zip.",
        ),
    ] = None,
    steps: Annotated[
        int | None,
        typer.Option(min=1, help="Fleet-days to learn from, in all.  [default: agents.ALGO.steps]"),
    ] = None,
    minutes: Annotated[float | None, typer.Option(help="Minutes to train instead, in all.")] = None,
    seed: Annotated[int | None, typer.Option(**SEED_RANGE, help="[default: 0]")] = None,
    seeds: Annotated[
        str | None,
        typer.Option(metavar="S,S,...", help="Train one run for each, side by side, in seed-S."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="The run's folder.  [default: runs/SCENARIO-N]")
    ] = None,
    resume: Resume = False,
    episodes: Annotated[
        int,
        typer.Option(
            min=0,
            max=10**6,
            show_default=False,
            help="For the closing benchmark; 0 skips it.  [default: 100, or what takes a minute]",
        ),
    ] = 100,
    tensorboard: Annotated[
        bool, typer.Option("--tensorboard", help="Log the curve to the run's folder as well.")
    ] = False,
    workers: Workers = None,
    ray: Ray = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Train an agent, then benchmark it beside the baselines."""
    if steps is not None and minutes is not None:
        raise typer.BadParameter("give --steps or --minutes, not both")
    if minutes is not None and not 0 < minutes < math.inf:
        raise typer.BadParameter("it should be above 0", param_hint="--minutes")
    if seed is not None and seeds is not None:
        raise typer.BadParameter("give --seed or --seeds, not both")
    several = None if seeds is None else _parse_seeds(seeds)
    from fleet_bench.jobs.agent_specs import check_settings
    from fleet_bench.jobs.workers import choose_workers
    from fleet_bench.output import terminal
    from fleet_env import load_scenario
    from fleet_env.errors import import_extra

    chosen = load_scenario(scenario, **parse_overrides(overrides))
    check_settings(chosen)
    if tensorboard:
        import_extra("tensorboard", "tensorboard")
    pool = choose_workers(workers, ray)

    from agents.checkpoint import Budget
    from fleet_bench.runs import training

    budget = Budget(steps=steps) if steps else Budget(minutes=minutes) if minutes else None
    request = training.Request(chosen, bool(overrides), algo, seed, budget, init)
    prepared, folder = training.prepare(request, several, out, resume)
    with folder:
        runs, results = {folder.path / place: run for place, run in prepared.items()}, {}
        for own, run in runs.items():
            spent = f"{own} has spent its budget; a larger --steps or --minutes adds to it."
            going = f"Training in {own}, from step {run.steps:,}."
            print(going if run.share_done < 1 else spent, file=sys.stderr)
        from fleet_bench.runs.training_segments import train_all  # slow, so after the checks

        with terminal.progress_bar("train") as advance:
            runs = train_all(runs, pool, tensorboard, advance)
        if episodes:
            source = context.get_parameter_source("episodes")
            quick = source is not None and source.name == "DEFAULT"
            with terminal.progress_bar("benchmark") as advance:
                results = training.closing_benchmark(
                    runs, folder.path, episodes, pool, advance, quick
                )
    summaries = [
        {"run": str(own), "steps": run.steps, "curve": run.curve} for own, run in runs.items()
    ]
    if as_json:
        by_seed = dict(zip(several or [], summaries, strict=False))
        document = {"run": str(folder.path), "seeds": by_seed} if several else summaries[0]
        print(json.dumps(document | results))
    elif results:
        terminal.print_results(results)
    if results and results["episodes"] < episodes:
        print(
            f"\nTo take about a minute, each agent played {results['episodes']} episodes. "
            f"For all {episodes}, add --resume --episodes {episodes} to this command.",
            file=sys.stderr if as_json else sys.stdout,
        )


def _parse_seeds(text: str) -> list[int]:
    words = [each.strip() for each in text.split(",")]
    seeds = [int(each) for each in words if each.isdecimal() and len(each) <= 10]
    if len(set(seeds)) < len(words) or len(seeds) > MAX_SEEDS or max(seeds) > SEED_RANGE["max"]:
        raise typer.BadParameter(
            f"{text!r} should be up to {MAX_SEEDS} different seeds, as in 0,1,2",
            param_hint="--seeds",
        )
    return seeds
