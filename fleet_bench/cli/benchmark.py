"""`fleet-env benchmark` and `fleet-env list`."""

import json
import sys
from contextlib import redirect_stdout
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


def benchmark(
    scenario: ScenarioName,
    agents: Annotated[
        str | None,
        typer.Option(
            help="Comma-separated names, run folders, sb3:model.zip or module:Class. Differences "
            "are taken from the first.  [default: the usual baselines, and ppo]"
        ),
    ] = None,
    episodes: Annotated[
        int | None, typer.Option(min=1, max=10**6, help="Episodes for each agent.  [default: 100]")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(**SEED_RANGE, help="Chooses the episodes.  [default: 0]")
    ] = None,
    bound: Annotated[
        bool | None,
        typer.Option(help="Show each agent's gap to a lower bound, if any.  [default: bound]"),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="A new folder for the report, JSON and CSV.")
    ] = None,
    resume: Resume = False,
    workers: Workers = None,
    ray: Ray = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Compare agents on the same episodes of the test split."""
    from fleet_env import InputError, load_scenario

    chosen = load_scenario(scenario, **{"split": "test"} | parse_overrides(overrides))
    # These are slow to import, so they come after the checks.
    from fleet_bench import evaluation
    from fleet_bench.jobs.workers import choose_workers
    from fleet_bench.output import exports, terminal
    from fleet_bench.runs.benchmarking import benchmark_run

    names = None if agents is None else [x.strip() for x in agents.split(",") if x.strip()]
    asked = given(agents=names, episodes=episodes, seed=seed, bound=bound)
    stdout = sys.stdout  # which is kept clear of what an agent prints
    with redirect_stdout(sys.stderr):
        pool = choose_workers(workers, ray)
        with benchmark_run(chosen, bool(overrides), asked, out, resume) as (run, store):
            with terminal.progress_bar("benchmark") as advance:
                results = run.play(store, pool, advance)
            with redirect_stdout(stdout):
                print(json.dumps(results)) if as_json else terminal.print_results(results)
            if out is not None:
                from fleet_bench.output.report import write_report

                exports.write_results(results, out)
                write_report(results, run.load_scenario(), out)
            if failures := evaluation.describe_failures(results):
                raise InputError("\n".join(failures))


def list_names(as_json: AsJson = False) -> None:
    """Show the built-in scenarios, each with its agents."""
    from fleet_bench.jobs.agent_specs import agent_names
    from fleet_env.scenarios.loading import BUILT_IN, load_scenario

    agents = {name: agent_names(load_scenario(name)) for name in BUILT_IN}
    if as_json:
        print(json.dumps({"scenarios": list(agents), "agents": agents}))
    else:
        print("\n".join(f"{name}: {', '.join(names)}" for name, names in agents.items()))
