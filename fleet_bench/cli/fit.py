"""`fleet-env fit`."""

import datetime as dt
import json
import math
from pathlib import Path
from typing import Annotated, Any

import typer

from fleet_bench.cli.options import AsJson


def _repeatable(flag: str, metavar: str, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=f"{help} Repeatable.")


def fit(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Lives, logs or readings.")
    ],
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="A log's last day.  [default: its last date]")
    ] = None,
    column: Annotated[
        list[str] | None,
        _repeatable("--column", "ROLE=HEADER", "Say what a column is, such as life=TSN."),
    ] = None,
    status: Annotated[
        list[str] | None,
        _repeatable("--status", "WORD=MEANING", "Say what a status means, such as U=failed."),
    ] = None,
    threshold: Annotated[
        float | None, typer.Option(help="The wear reading at which a part counts as failed.")
    ] = None,
    planned_cost: Annotated[
        list[str] | None,
        _repeatable("--planned-cost", "[PART=]COST", "Of replacing a part before it fails."),
    ] = None,
    failure_cost: Annotated[
        list[str] | None,
        _repeatable("--failure-cost", "[PART=]COST", "Of a failure, with its replacement."),
    ] = None,
    per_day: Annotated[
        float | None,
        typer.Option(min=1e-6, max=1e6, help="For --out: the hours, miles or cycles in a day."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Save the plot alone, as a new file.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="A new folder for a scenario, the plot and the fit."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Fit each kind of part's lives, from your maintenance records."""
    from fleet_bench.fitting import report
    from fleet_bench.fitting.results import Prices, fit_records
    from fleet_bench.fitting.scenario import write_scenario
    from fleet_env.errors import InputError
    from fleet_env.files.storage import require_unused
    from fleet_env.records.options import Options
    from fleet_env.records.reading import read_records

    for flag, value in (("--threshold", threshold), ("--per-day", per_day)):
        if value is not None and not math.isfinite(value):
            raise typer.BadParameter("should be a finite number", param_hint=flag)
    prices = Prices(_costs(planned_cost, "--planned-cost"), _costs(failure_cost, "--failure-cost"))
    statuses = {word: meaning.lower() for word, meaning in _pairs(status, "--status")}
    options = Options(_columns(column), statuses, threshold, _date(as_of))
    if plot and (plot.exists() or plot.suffix.lower() != ".png"):
        raise InputError(f"{plot}: --plot takes the name of a new .png file")
    if out:
        require_unused(out, "choose another --out")
    records = read_records(files, options)
    result = fit_records(records, files, prices)
    if plot:
        report.write_plot(plot, result, records)
    if out:
        write_scenario(out, result, records, options.as_of, per_day)
        report.write_fit(out, result, records)
    if as_json:
        print(json.dumps(result))
        return
    report.print_fit(result)
    if out:
        print(f"\nThe files are in {out}. Check the guesses in its scenario, and then:")
        print(f"  fleet-env plan {out / 'scenario.toml'}")


def _pairs(assignments: list[str] | None, flag: str) -> list[tuple[str, str]]:
    """A status word may hold an equals sign, and so may a header."""
    split = str.rpartition if flag == "--status" else str.partition
    pairs = [split(each, "=") for each in assignments or []]
    for left, equals, right in pairs:
        if not equals:
            raise typer.BadParameter(f"{left or right!r} has no '='", param_hint=flag)
    return [(left.strip(), right.strip()) for left, _, right in pairs]


def _columns(assignments: list[str] | None) -> dict[str, str]:
    columns: dict[str, str] = {}
    for role, header in _pairs(assignments, "--column"):
        if role in columns and role != "ignore":
            raise typer.BadParameter(f"{role} is given twice", param_hint="--column")
        header = header.replace(",", "") if role == "ignore" else header
        columns[role] = f"{columns[role]},{header}" if role in columns else header
    return columns


def _costs(assignments: list[str] | None, flag: str) -> dict[str, float]:
    costs = {}
    for assignment in assignments or []:
        part, _, amount = assignment.rpartition("=")
        try:
            cost = float(amount)
        except ValueError:
            cost = math.nan
        if not 1e-6 <= cost <= 1e12:
            raise typer.BadParameter(f"{amount!r} should be a number above 0", param_hint=flag)
        costs[part.strip()] = cost
    return costs


def _date(text: str | None) -> dt.date | None:
    from fleet_env.files.tables.dates import Unclear, parse_dates
    from fleet_env.files.tables.values import EPOCH_1900

    try:
        return parse_dates([(text or "").strip()], EPOCH_1900)[0]
    except Unclear as unclear:
        raise typer.BadParameter(f"{text!r}, {unclear.why}", param_hint="--as-of") from None
