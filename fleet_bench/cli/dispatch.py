"""`fleet-env dispatch`."""

import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from fleet_bench.cli.options import SEED_RANGE, AsJson, Overrides, parse_overrides


class Planner(StrEnum):
    milp = "milp"
    genetic = "genetic"


def dispatch(
    rul: Annotated[
        Path | None,
        typer.Option(help="A table of aircraft, module, mean, variance.  [default: the paper's]"),
    ] = None,
    scenario: Annotated[
        str, typer.Option(help="The mission, limits and modules: a TOML file.")
    ] = "dispatch",
    agent: Planner = Planner.milp,
    eq1: Annotated[
        bool,
        typer.Option("--eq1", help="Count only failures during the mission, as the paper does."),
    ] = False,
    seed: Annotated[int, typer.Option(**SEED_RANGE, help="For the genetic algorithm.")] = 0,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Plan one mission: what to renew, where, and who flies. Exits 1 if there is no plan."""
    from fleet_bench.planning.mission import load_case, print_plan, solve_case

    changes = parse_overrides(overrides) | ({"risk_model": "during_mission"} if eq1 else {})
    document = solve_case(*load_case(scenario, rul, changes), agent.value, seed)
    if as_json:
        print(json.dumps(document))
    else:
        print_plan(document)
    raise typer.Exit(0 if document["feasible"] else 1)
