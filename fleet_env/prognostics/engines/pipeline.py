"""From C-MAPSS to RUL models and a life bank, and from a model to forecasts and scores."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from fleet_env.errors import InputError, blaming
from fleet_env.files.storage import write_atomically
from fleet_env.files.text import read_bytes
from fleet_env.prognostics.bank import LifeBank, Lives
from fleet_env.prognostics.engines import BANKS, SHIPPED
from fleet_env.prognostics.engines.cmapss import RUL_CAP, Cmapss, Engine
from fleet_env.prognostics.engines.recipes import WINDOWS, Fitting, Forecaster, recipe_for
from fleet_env.prognostics.engines.splits import fold, hold_out
from fleet_env.runtime.torch_state import one_thread

FOLDS = 3
MIN_ENGINES = 5
CREDIT = "forecasts for engines of NASA's C-MAPSS data set (Saxena and Goebel, 2008)"


def train(
    data: Cmapss,
    subsets: Sequence[str],
    out: Path,
    *,
    model: str = "cnn",
    epochs: int | None = None,
    seed: int,
    workers: int,
    on_progress: Callable[[int, int], None],
) -> tuple[list[Path], Path]:
    """Write the models and their life bank into `out`, and name them. Finished networks are reused.

    A subset's model trains on all the train engines and forecasts the test ones. Three more each
    leave a third of the train engines out and forecast those, which gives the train lives and
    calibrates the intervals. So no engine is forecast by a network that saw it.
    """
    recipe = recipe_for(model)
    epochs = epochs or recipe.epochs
    splits = {subset: hold_out(_usable(data, subset)) for subset in subsets}
    settings: dict[str, Any] = {"epochs": epochs, "seed": seed}
    if model != "cnn":  # each CNN stands alone, but pooled networks depend on all the subsets
        settings |= {"model": model, "subsets": list(subsets)}
    _pin_settings(out / "networks" / "settings.json", settings)
    seen = {"all": {subset: engines for subset, (engines, _) in splits.items()}}
    for index in range(FOLDS):
        seen[f"fold{index}"] = {
            subset: fold(engines, index, FOLDS)[0] for subset, engines in seen["all"].items()
        }
    jobs: dict[Path, Fitting] = {}
    networks: dict[str, dict[str, Path]] = {role: {} for role in seen}
    for role, engines in seen.items():
        for name, fitting in recipe.fittings(engines, epochs, seed).items():
            networks[role][name] = out / "networks" / f"{name}-{role}.npz"
            jobs[networks[role][name]] = fitting
    _fit_missing(jobs, workers, on_progress)
    models, *folds = (recipe.assemble(each) for each in networks.values())
    train_lives, test_lives = [], []
    for subset, (train_engines, test_engines) in splits.items():
        unseen = [
            _life(each[subset], engine, subset)
            for index, each in enumerate(folds)
            for engine in fold(train_engines, index, FOLDS)[1]
        ]
        truth = np.concatenate([np.arange(len(each))[::-1] for each in unseen])
        models[subset].calibrate(np.concatenate(unseen), truth)
        train_lives += [models[subset].with_intervals(each) for each in unseen]
        test_lives += [_life(models[subset], engine, subset) for engine in test_engines]
    files, bank = recipe.save(models, out), out / BANKS[model]
    lives = Lives.from_forecasts(train_lives), Lives.from_forecasts(test_lives)
    LifeBank(*lives, f"{model.upper()} {CREDIT}").save(bank)
    return files, bank


def load_model(subset: str, folder: Path | None = None, model: str = "cnn") -> Forecaster:
    """Load a trained RUL model.

    Args:
        subset: One of "FD001" to "FD004".
        folder: One that `train` wrote. By default, the shipped models.
        model: "cnn" or "lstm".

    Returns:
        The forecaster of that subset's engines.

    Raises:
        InputError: The model is unknown, or the folder has no sound one for the subset.
    """
    recipe, folder = recipe_for(model), folder or SHIPPED
    for other, bank in BANKS.items():
        if (folder / bank).exists() and not (folder / BANKS[model]).exists():
            raise InputError(f"{folder}: holds {other} models, not {model}; add --model {other}")
    return recipe.load(subset, folder)


def predict(model: Forecaster, engines: Sequence[Engine], origin: str) -> list[dict[str, Any]]:
    """The forecast at each engine's last cycle. `padded` marks a history under one window."""
    units = []
    for engine in engines:
        with blaming(origin):
            rul, low, high = model.forecast(engine)[-1].tolist()
        cycle = len(engine.sensors)
        forecast = {"rul": rul, "rul_low": low, "rul_high": high}
        units.append(
            {"unit": engine.unit, "cycle": cycle, **forecast, "padded": cycle < model.window}
        )
    return units


def evaluate(
    model: Forecaster, engines: Sequence[Engine], truth: np.ndarray, origin: str
) -> dict[str, Any]:
    """Errors at the last cycle of NASA's test engines (Eq. 6), with truth capped and not."""
    with blaming(origin):
        rul, low, high = np.array([model.forecast(engine)[-1] for engine in engines]).T
    capped = np.minimum(truth, RUL_CAP)
    resampled = np.random.default_rng(0).choice((rul - capped) ** 2, (2000, len(rul)))
    return {
        "rmse_capped": float(np.sqrt(np.mean((rul - capped) ** 2))),
        "rmse_capped_ci95": np.quantile(np.sqrt(resampled.mean(axis=1)), [0.025, 0.975]).tolist(),
        "rmse": float(np.sqrt(np.mean((rul - truth) ** 2))),
        "coverage_90": float(np.mean((low <= capped) & (capped <= high))),
        "engines": len(engines),
    }


def _usable(data: Cmapss, subset: str) -> list[Engine]:
    engines, place = data.train(subset), f"{data.path}, train_{subset}"
    if len(engines) < MIN_ENGINES:
        raise InputError(f"{place}: {len(engines)} engines; training needs {MIN_ENGINES}")
    for engine in engines:
        if len(engine.sensors) < WINDOWS[subset]:
            raise InputError(f"{place}: unit {engine.unit} has under {WINDOWS[subset]} cycles")
    return engines


def _pin_settings(path: Path, settings: dict[str, Any]) -> None:
    """Keep a resumed run from mixing networks that were trained differently."""
    wanted = json.dumps(settings).encode()
    if not path.exists():
        write_atomically(path, wanted)
    elif (found := read_bytes(path, 2**20)) != wanted:
        raise InputError(f"{path}: this run began with {found.decode(errors='replace')}")


def _fit_missing(
    jobs: dict[Path, Fitting], workers: int, on_progress: Callable[[int, int], None]
) -> None:
    waiting = [path for path in jobs if not path.exists()]
    on_progress(len(jobs) - len(waiting), len(jobs))
    finished = Parallel(workers, return_as="generator_unordered")(
        delayed(_fit)(path, jobs[path]) for path in waiting
    )
    for done, _ in enumerate(finished, len(jobs) - len(waiting) + 1):
        on_progress(done, len(jobs))


def _fit(path: Path, fitting: Fitting) -> None:
    with one_thread():  # so that the weights do not depend on the number of workers
        fitting().save(path)


def _life(model: Forecaster, engine: Engine, subset: str) -> np.ndarray:
    """A life counts from the CNN's first full window in every bank, so that banks are paired."""
    return model.forecast(engine)[-(len(engine.sensors) - WINDOWS[subset] + 1) :]
