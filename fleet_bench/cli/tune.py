"""`fleet-env tune`."""

import json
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
    given,
    parse_overrides,
)


def tune(
    scenario: ScenarioName = "engines",
    agent: Annotated[
        str | None, typer.Option(help="The baseline to tune.  [default: alarm, or else milp]")
    ] = None,
    population: Annotated[int | None, typer.Option(min=2, max=10_000, help="[default: 30]")] = None,
    generations: Annotated[int | None, typer.Option(min=1, help="[default: 20]")] = None,
    episodes: Annotated[
        int | None, typer.Option(min=1, max=10**6, help="For each candidate.  [default: 100]")
    ] = None,
    seed: Annotated[int | None, typer.Option(**SEED_RANGE, help="[default: 0]")] = None,
    out: Annotated[
        Path | None, typer.Option(help="The run's folder.  [default: runs/SCENARIO-AGENT-N]")
    ] = None,
    resume: Resume = False,
    workers: Workers = None,
    ray: Ray = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Search a baseline's settings on the train split, with a genetic algorithm."""
    from fleet_bench.jobs.agent_specs import check_settings
    from fleet_bench.jobs.workers import choose_workers
    from fleet_bench.output import terminal
    from fleet_bench.runs import tuning
    from fleet_env import load_scenario

    chosen = load_scenario(scenario, **parse_overrides(overrides))
    check_settings(chosen)
    sizes = given(population=population, generations=generations, episodes=episodes, seed=seed)
    pool = choose_workers(workers, ray)
    record, folder = tuning.prepare(chosen, bool(overrides), agent, sizes, out, resume)
    with folder, terminal.progress_bar(f"tune {folder.path}") as advance:
        tuning.tune(
            record, folder, pool,
            lambda done, total: advance(done, total, f"best cost {record.best()['cost']:,.2f}"),
        )  # fmt: skip
    start, best = record.trials[0].model_dump(), record.best()
    if as_json:
        summary = {"run": str(folder.path), "agent": record.agent, "trials": len(record.trials)}
        print(json.dumps(summary | best | {"start": start}))
        return
    terminal.print_table(
        ["", *best["settings"], "cost on the tuning episodes"],
        [
            [label, *map(str, trial["settings"].values()), f"{trial['cost']:,.2f}"]
            for label, trial in ((record.agent, start), ("tuned", best))
        ],
    )
    print(f"\nJudge it with: fleet-env benchmark {scenario} --agents {record.agent},{folder.path}")
