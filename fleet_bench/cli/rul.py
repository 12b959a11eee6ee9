"""`fleet-env rul train`, `evaluate`, `predict` and `metrics`."""

import json
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from fleet_bench.cli.options import SEED_RANGE, AsJson, Workers

app = typer.Typer(
    help="RUL forecasts: the engines' models, and the scores of any life bank.",
    no_args_is_help=True,
)

Data = Annotated[Path, typer.Argument(help="A folder of C-MAPSS files, or NASA's zip.")]
Subsets = Annotated[
    list[str] | None,
    typer.Option("--subset", help="FD001 to FD004. Repeatable.  [default: all in DATA]"),
]
Models = Annotated[
    Path | None, typer.Option(help="The --out of `rul train`.  [default: the shipped models]")
]


class Model(StrEnum):
    cnn = "cnn"
    lstm = "lstm"


Kind = Annotated[Model, typer.Option(help="The paper's CNN, or the more accurate LSTM ensemble.")]


class Split(StrEnum):
    train = "train"
    test = "test"


@app.command()
def train(
    data: Data,
    out: Annotated[
        Path, typer.Option(help="A new folder for the models and the life bank.")
    ] = Path("runs/rul"),
    subsets: Subsets = None,
    model: Kind = Model.cnn,
    epochs: Annotated[
        int | None, typer.Option(min=1, max=100_000, help="[default: 30 for cnn, 80 for lstm]")
    ] = None,
    seed: Annotated[int, typer.Option(**SEED_RANGE)] = 0,
    workers: Workers = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Keep the networks finished in --out.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Train the models, and forecast held-out engines into a life bank."""
    from fleet_bench.output.terminal import progress_bar
    from fleet_bench.runs.folder import RunFolder
    from fleet_env.prognostics.engines.cmapss import Cmapss

    source = Cmapss(data)
    chosen = source.subsets("train", subsets)
    with RunFolder(out, "rul train", "networks", resume), progress_bar("train") as advance:
        from fleet_env.prognostics.engines import pipeline

        files, bank = pipeline.train(
            source, chosen, out, model=model, epochs=epochs, seed=seed, workers=workers or -1,
            on_progress=lambda done, total: advance(done, total, f"{done} of {total} networks"),
        )  # fmt: skip
    written = {"models": list(map(str, files)), "bank": str(bank)}
    print(json.dumps(written) if as_json else f"The models and {bank.name} are in {out}.")


@app.command()
def evaluate(
    data: Data,
    subsets: Subsets = None,
    model: Kind = Model.cnn,
    models: Models = None,
    as_json: AsJson = False,
) -> None:
    """Score the models on NASA's test engines."""
    from fleet_bench.output.terminal import print_table
    from fleet_env.prognostics.engines.cmapss import Cmapss

    source = Cmapss(data)
    tests = {subset: source.test(subset) for subset in source.subsets("test", subsets)}
    _check_models(models, model, tests)
    from fleet_env.prognostics.engines import pipeline

    scores = {
        subset: pipeline.evaluate(
            pipeline.load_model(subset, models, model), *test, origin=f"{data}, test_{subset}"
        )
        for subset, test in tests.items()
    }
    if as_json:
        print(json.dumps(scores))
        return
    cells = (
        "{engines}",
        "{rmse_capped:.2f}",
        "{rmse_capped_ci95[0]:.2f} to {rmse_capped_ci95[1]:.2f}",
        "{rmse:.2f}",
        "{coverage_90:.0%}",
    )
    print_table(
        ["subset", "engines", "RMSE, capped", "95% interval", "RMSE", "in 90% interval"],
        [[subset, *(cell.format(**score) for cell in cells)] for subset, score in scores.items()],
    )


@app.command()
def predict(
    file: Annotated[Path, typer.Argument(help="Engines' flights so far, in C-MAPSS's form.")],
    subset: Annotated[str, typer.Option(help="Whose model to use: FD001 to FD004.")],
    model: Kind = Model.cnn,
    models: Models = None,
    as_json: AsJson = False,
) -> None:
    """Forecast each engine's RUL at its last cycle."""
    from fleet_bench.output.terminal import print_table
    from fleet_env.prognostics.engines.cmapss import known_subset, read_engines

    subset, engines = known_subset(subset), read_engines(file)
    _check_models(models, model, [subset])
    from fleet_env.prognostics.engines import pipeline

    units = pipeline.predict(pipeline.load_model(subset, models, model), engines, origin=str(file))
    if as_json:
        print(json.dumps({"subset": subset, "units": units}))
        return
    cells = ("{unit}", "{cycle}", "{rul:.1f}", "{rul_low:.1f} to {rul_high:.1f}")
    print_table(
        ["unit", "cycle", "RUL", "90% interval", ""],
        [
            [*(cell.format(**unit) for cell in cells), "short history" * unit["padded"]]
            for unit in units
        ],
    )


@app.command()
def metrics(
    source: Annotated[str, typer.Argument(help="A fleet scenario, or a life bank's .npz file.")],
    split: Annotated[Split, typer.Option()] = Split.test,
    part: Annotated[
        str | None, typer.Option(help="The kind of part, if the scenario has several.")
    ] = None,
    horizon: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=36_500,
            help="Score so many last days of each life.  [default: the scenario's, or 125]",
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="A new folder for the metrics and their plot.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Score any life bank's forecasts against the truth."""
    from fleet_bench.output.terminal import print_table
    from fleet_env import LifeBank, load_bank, load_scenario
    from fleet_env.errors import require_at_most
    from fleet_env.files.storage import require_unused, write_atomically
    from fleet_env.fleet.scenario import FleetScenario
    from fleet_env.prognostics.bank import MAX_FORECAST_DAYS
    from fleet_env.prognostics.metrics import score_lives

    if source.endswith(".npz"):
        bank, horizon = LifeBank.load(source), horizon or 125
    else:
        scenario = load_scenario(source)
        bank = load_bank(scenario, part)
        assert isinstance(scenario, FleetScenario)
        horizon = horizon or scenario.only(part or next(iter(scenario.part_kinds))).lives.horizon
    lives = getattr(bank, split)
    scored = (lives.length - lives.onset).clip(max=horizon + 1).sum()
    require_at_most(MAX_FORECAST_DAYS, scored, f"{source}, forecasts to score")
    scores = {"source": source, "split": split, "horizon": horizon} | score_lives(lives, horizon)
    if out is not None:
        from fleet_bench.output.forecast_plot import write_forecast_plot

        require_unused(out, "choose another --out")
        write_atomically(out / "metrics.json", json.dumps(scores))
        write_forecast_plot(lives, horizon, f"{source}, {split} split", out / "forecasts.png")
    if as_json:
        print(json.dumps(scores))
        return
    cells = {
        name: f"{value:.3f}"
        if isinstance(value, float)
        else str("none" if value is None else value)
        for name, value in scores.items()
    }
    print_table(["metric", "value"], list(cells.items()))


def _check_models(folder: Path | None, model: Model, subsets: Iterable[str]) -> None:
    """Refuse a faulty file without the seconds that importing torch takes."""
    from fleet_env.files.storage import check_archive
    from fleet_env.prognostics.engines import FORMATS, model_file

    for subset in subsets:
        if folder and (file := model_file(folder, model, subset)).exists():
            check_archive(file, *FORMATS[model])
