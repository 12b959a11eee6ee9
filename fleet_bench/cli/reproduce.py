"""`fleet-env reproduce`."""

import json
import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer

from fleet_bench.cli.options import SEED_RANGE, AsJson, Workers


def reproduce(
    scenario: Annotated[
        str | None, typer.Argument(help="A built-in scenario.  [default: all]")
    ] = None,
    episodes: Annotated[
        int | None, typer.Option(min=2, help="[default: 20 to 1,000, by scenario]")
    ] = None,
    seed: Annotated[int, typer.Option(**SEED_RANGE)] = 0,
    cmapss: Annotated[
        Path | None, typer.Option(envvar="CMAPSS_DIR", help="NASA's data, for the CNN's test RMSE.")
    ] = None,
    workers: Workers = None,
    as_json: AsJson = False,
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", help="Show instead how results depend on assumptions.")
    ] = False,
    pictures: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Draw the papers' figures here, over earlier ones."),
    ] = None,
) -> None:
    """Set each published figure beside ours."""
    from fleet_bench import reproduction
    from fleet_bench.output import terminal
    from fleet_env import InputError
    from fleet_env.errors import suggest
    from fleet_env.prognostics.engines.cmapss import Cmapss

    if scenario is not None and scenario not in reproduction.PUBLISHED:
        raise InputError(
            f"no paper for scenario {scenario!r}, {suggest(scenario, reproduction.PUBLISHED)}"
        )
    known = reproduction.SENSITIVITIES if sensitivity else reproduction.RESULTS
    if scenario is not None and scenario not in known:
        raise InputError(f"--sensitivity has no study of {scenario}, only of {', '.join(known)}")
    names = [scenario] if scenario else list(known)
    if pictures:
        if sensitivity or not {"engines", "dispatch"} & set(names):
            raise InputError(
                "--pictures: only engines and dispatch have any, without --sensitivity"
            )
        try:
            pictures.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{pictures}: cannot make that folder: {error.strerror}") from error
    data = Cmapss(cmapss) if cmapss and "engines" in names else None
    figures = {}
    for name in names:
        with terminal.progress_bar(name) as advance:
            figures[name] = reproduction.reproduce(
                name, episodes, seed, workers, data, advance, sensitivity, pictures
            )
            advance(1, 1)
        if not as_json:
            header = [name, "source", "published", "ours", "95% interval", "calibrated"]
            terminal.print_table(header, [_row(each) for each in figures[name]])
            print()
            for each in figures[name]:
                if each["cause"]:
                    print(textwrap.fill(f"Missed, {each['figure']}. {each['cause']}", 100))
    if as_json:
        print(json.dumps(figures))


def _row(figure: dict[str, Any]) -> list[str]:
    ours, cells = figure["ours"], ["needs --cmapss", ""]
    if ours is not None:
        mean, low, high = map(_number, (ours["mean"], *ours["ci95"]))
        cells = [mean, f"{low} to {high}" if low != high else ""]
    return [
        figure["figure"],
        figure["source"],
        "" if figure["published"] is None else f"{figure['published']:g}",
        *cells,
        "yes" if figure["calibrated"] else "no",
    ]


def _number(value: float | None) -> str:
    return "" if value is None else f"{value:.1f}" if abs(value) >= 1000 else f"{value:.4g}"
