"""From C-MAPSS to RUL models and a life bank, and from a model to forecasts and scores."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from joblib import Parallel, delayed

from fleet_env.errors import InputError, blaming
from fleet_env.prognostics.bank import LifeBank, Lives
from fleet_env.prognostics.engines import SHIPPED
from fleet_env.prognostics.engines.cmapss import RUL_CAP, Cmapss, Engine
from fleet_env.prognostics.engines.cnn import RulModel
from fleet_env.prognostics.engines.splits import fold, hold_out
from fleet_env.prognostics.engines.spread import Spread
from fleet_env.storage import write_atomically
from fleet_env.text import read_bytes

WINDOWS = {"FD001": 30, "FD002": 21, "FD003": 30, "FD004": 19}
FOLDS = 3
MIN_ENGINES = 5
CREDIT = "CNN forecasts for engines of NASA's C-MAPSS data set (Saxena and Goebel, 2008)"


def train(
    data: Cmapss,
    subsets: Sequence[str],
    out: Path,
    *,
    epochs: int,
    seed: int,
    workers: int,
    on_progress: Callable[[int, int], None],
) -> None:
    """Write `out/SUBSET.npz` for each subset, and `out/bank.npz`. Finished networks are reused.

    The subset's model trains on all the train engines and forecasts the test ones. Three more each
    leave a third of the train engines out and forecast those, which gives the train lives and the
    spread. So no engine is forecast by a network that saw it.
    """
    splits = {subset: hold_out(_usable(data, subset)) for subset in subsets}
    _pin_settings(out / "networks" / "settings.json", {"epochs": epochs, "seed": seed})
    jobs = {}
    for subset, (engines, _) in splits.items():
        jobs[_network(out, subset, "all")] = (engines, WINDOWS[subset])
        for index in range(FOLDS):
            seen, _ = fold(engines, index, FOLDS)
            jobs[_network(out, subset, f"fold{index}")] = (seen, WINDOWS[subset])
    waiting = [path for path in jobs if not path.exists()]
    on_progress(len(jobs) - len(waiting), len(jobs))
    finished = Parallel(workers, return_as="generator_unordered")(
        delayed(_fit)(path, *jobs[path], epochs, seed) for path in waiting
    )
    for done, _ in enumerate(finished, len(jobs) - len(waiting) + 1):
        on_progress(done, len(jobs))
    forecasts = [_assemble(out, subset, *splits[subset]) for subset in subsets]
    train_lives, test_lives = (
        Lives.from_forecasts([life for each in forecasts for life in each[split]])
        for split in (0, 1)
    )
    LifeBank(train_lives, test_lives, CREDIT).save(out / "bank.npz")


def load_model(subset: str, folder: Path | None = None) -> RulModel:
    """A subset's model from a folder that `train` wrote, or else the shipped one."""
    return RulModel.load((folder or SHIPPED) / f"{subset}.npz")


def predict(model: RulModel, engines: Sequence[Engine], origin: str) -> list[dict[str, Any]]:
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
    model: RulModel, engines: Sequence[Engine], truth: np.ndarray, origin: str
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


def _pin_settings(path: Path, settings: dict[str, int]) -> None:
    """Keep a resumed run from mixing networks that were trained differently."""
    wanted = json.dumps(settings).encode()
    if not path.exists():
        write_atomically(path, wanted)
    elif (found := read_bytes(path, 2**20)) != wanted:
        raise InputError(f"{path}: this run began with {found.decode(errors='replace')}")


def _network(out: Path, subset: str, role: str) -> Path:
    return out / "networks" / f"{subset}-{role}.npz"


def _fit(path: Path, engines: list[Engine], window: int, epochs: int, seed: int) -> None:
    torch.set_num_threads(1)  # so that the weights do not depend on the number of workers
    RulModel.fit(engines, window, epochs, seed).save(path)


def _assemble(
    out: Path, subset: str, train_engines: list[Engine], test_engines: list[Engine]
) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Give the subset's model its spread, save it, and forecast the train and test engines."""
    points: list[np.ndarray] = []
    for index in range(FOLDS):
        model = RulModel.load(_network(out, subset, f"fold{index}"))
        points += [model.forecast(each)[:, 0] for each in fold(train_engines, index, FOLDS)[1]]
    truth = np.concatenate([np.arange(len(each))[::-1] for each in points])
    model = RulModel.load(_network(out, subset, "all"))
    model.spread = Spread.fit(np.concatenate(points), truth)
    model.save(out / f"{subset}.npz")
    return list(map(model.spread.around, points)), list(map(model.forecast, test_engines))
