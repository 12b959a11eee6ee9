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
    ScenarioName,
    Workers,
    parse_overrides,
)


def benchmark(
    scenario: ScenarioName,
    agents: Annotated[
        str | None,
        typer.Option(
            help="Comma-separated names, run folders or module:Class. Differences are taken from "
            "the first.  [default: the published ones, and ppo]"
        ),
    ] = None,
    episodes: Annotated[int, typer.Option(min=1, help="Episodes for each agent.")] = 100,
    seed: Annotated[int, typer.Option(**SEED_RANGE, help="Chooses the episodes.")] = 0,
    workers: Workers = None,
    bound: Annotated[
        bool, typer.Option(help="On a fleet, show each agent's gap to a lower bound.")
    ] = True,
    out: Annotated[
        Path | None, typer.Option(help="A new folder for the report, JSON and CSV.")
    ] = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Compare agents on the same episodes of the test split."""
    from fleet_bench import evaluation, exports, roster, terminal
    from fleet_env import load_scenario
    from fleet_env.storage import require_unused

    chosen = load_scenario(scenario, **{"split": "test"} | parse_overrides(overrides))
    if agents is None:
        names = roster.usual_agents(chosen, shipped=True)
    else:
        names = [name.strip() for name in agents.split(",") if name.strip()]
    if out is not None:
        require_unused(out, "choose another --out")
    with terminal.progress_bar("benchmark") as advance, redirect_stdout(sys.stderr):
        results = evaluation.benchmark(
            chosen,
            names,
            episodes=episodes,
            seed=seed,
            workers=workers,
            bound=bound,
            on_progress=advance,
        )
    if as_json:
        print(json.dumps(results))
    else:
        terminal.print_results(results)
    if out is not None:
        from fleet_bench.report.page import write_report

        exports.write_results(results, out)
        with redirect_stdout(sys.stderr):
            write_report(results, chosen, out)


def list_names(as_json: AsJson = False) -> None:
    """Show the built-in scenarios, each with its agents."""
    from fleet_bench.roster import agent_names
    from fleet_env.scenarios.loading import BUILT_IN, load_scenario

    agents = {name: agent_names(load_scenario(name)) for name in BUILT_IN}
    if as_json:
        print(json.dumps({"scenarios": list(agents), "agents": agents}))
    else:
        print("\n".join(f"{name}: {', '.join(names)}" for name, names in agents.items()))
