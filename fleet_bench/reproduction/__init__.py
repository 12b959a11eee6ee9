"""Each published figure beside ours."""

import tomllib
from collections.abc import Callable
from pathlib import Path

from fleet_bench.reproduction import brakes, cooling, dispatch, engine_search, engines, lifecycle
from fleet_bench.reproduction.figures import Figure, Run
from fleet_env.prognostics.engines.cmapss import Cmapss

PUBLISHED = tomllib.loads(Path(__file__).with_name("published.toml").read_text("utf-8"))
RESULTS = {
    "cooling": [cooling.results],
    "engines": [engines.results, engines.forecasts],
    "brakes": [brakes.results],
    "dispatch": [dispatch.results],
    "lifecycle": [lifecycle.results],
}
SENSITIVITIES = {
    "cooling": [cooling.warning_times],
    "engines": [engines.other_engines, engine_search.table_8],
    "dispatch": [dispatch.operators],
    "lifecycle": [lifecycle.fuel_prices],
}


def reproduce(
    name: str,
    episodes: int | None,
    seed: int,
    workers: int | None,
    cmapss: Cmapss | None,
    on_progress: Callable[[int, int], None],
    sensitivity: bool = False,
    pictures: Path | None = None,
) -> list[Figure]:
    """One scenario's results, or with `sensitivity` how they depend on what was assumed."""
    table = PUBLISHED[name]
    usual = (table["sensitivity"] if sensitivity else table)["episodes"]
    run = Run(episodes or usual, seed, workers, cmapss, on_progress, pictures)
    studies = (SENSITIVITIES if sensitivity else RESULTS)[name]
    return [figure for study in studies for figure in study(table, run)]
