"""Arguments that several commands share."""

import tomllib
from typing import Annotated, Any

import typer

ScenarioName = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO", help="A name from `fleet-env list`, such as cooling, or a TOML file."
    ),
]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Override a value, such as costs.lease=0. Repeatable."
    ),
]
Workers = Annotated[int | None, typer.Option(min=1, help="Processes to use.  [default: all cores]")]
Ray = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on this Ray cluster, such as head:6379 or auto."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
Resume = Annotated[bool, typer.Option("--resume", help="Carry on the run in --out, or the latest.")]
SEED_RANGE: dict[str, Any] = {"min": 0, "max": 2**32 - 1}


def given(**options: Any) -> dict[str, Any]:
    """Those that the user gave. A resumed run keeps its own values for the others."""
    return {name: value for name, value in options.items() if value is not None}


def parse_overrides(assignments: list[str] | None) -> dict[str, Any]:
    """Values are read as TOML, and a bare word as text."""
    overrides = {}
    for assignment in assignments or []:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not key or not equals:
            raise typer.BadParameter(f"{assignment!r} should be KEY=VALUE", param_hint="--set")
        overrides[key] = parse_value(text)
    return overrides


def parse_value(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):  # TOML's own errors, or a value beyond its parser
        return text
