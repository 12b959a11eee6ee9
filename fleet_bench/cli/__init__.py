"""The `fleet-env` command. Commands import what they need as they run, to keep `--help` quick."""

import io
import logging
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from fleet_bench.cli import (
    animate,
    benchmark,
    dispatch,
    export,
    fit,
    leaderboard,
    lifecycle,
    plan,
    reproduce,
    rul,
    score,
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
COMMANDS: dict[str, Callable[..., None]] = {
    "train": train.train,
    "benchmark": benchmark.benchmark,
    "leaderboard": leaderboard.leaderboard,
    "score": score.score,
    "score-table": score.score_table,
    "tune": tune.tune,
    "new": plan.new,
    "fit": fit.fit,
    "plan": plan.plan,
    "animate": animate.animate,
    "export": export.export,
    "dispatch": dispatch.dispatch,
    "lifecycle": lifecycle.lifecycle,
    "reproduce": reproduce.reproduce,
    "list": benchmark.list_names,
}
for _name, _command in COMMANDS.items():
    app.command(_name)(_command)
app.add_typer(rul.app, name="rul", short_help=rul.app.info.help)
# A summary that is given is wrapped, and one that is left to the library is cut short.
for _each in (*app.registered_commands, *rul.app.registered_commands):
    _each.short_help = (_each.callback.__doc__ or "").partition("\n")[0]


class _TableReports(logging.Handler):
    """Prints how each table was read, once however often a command loads it."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._said:
            self._said.add(message)
            print("warning: " * (record.levelno >= logging.WARNING) + message, file=sys.stderr)


def _print_version(asked: bool) -> None:
    if asked:
        from fleet_env import __version__

        print(f"fleet-env {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    logger, handler = logging.getLogger("fleet_env.tables"), _TableReports()
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    context.call_on_close(lambda: logger.removeHandler(handler))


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
