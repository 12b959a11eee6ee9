"""The `fleet-env` command. Commands import what they need as they run, to keep `--help` quick."""

import io
import sys
import warnings
from collections.abc import Sequence

import typer

from fleet_bench.cli import (
    benchmark,
    dispatch,
    export,
    leaderboard,
    lifecycle,
    plan,
    reproduce,
    rul,
    train,
    tune,
)

app = typer.Typer(
    help="Predictive maintenance of aircraft fleets: train agents, and benchmark them.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(train.train)
app.command()(benchmark.benchmark)
app.command()(leaderboard.leaderboard)
app.command()(tune.tune)
app.command()(plan.new)
app.command()(plan.plan)
app.command()(export.export)
app.command()(dispatch.dispatch)
app.command()(lifecycle.lifecycle)
app.command()(reproduce.reproduce)
app.command("list")(benchmark.list_names)
app.add_typer(rul.app, name="rul")


def main(arguments: Sequence[str] | None = None) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a table must survive an ASCII terminal
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    try:
        app(arguments, prog_name="fleet-env")
    except ValueError as error:
        from fleet_env import InputError

        if not isinstance(error, InputError):
            raise
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
