"""Each kind of RUL model: which networks it trains, and how they become its forecasters."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Protocol, TypeVar

import numpy as np

from fleet_env.errors import InputError, suggest
from fleet_env.prognostics.engines import model_file
from fleet_env.prognostics.engines.cmapss import Engine
from fleet_env.prognostics.engines.cnn import RulModel
from fleet_env.prognostics.engines.lstm import Ensemble, LstmModel

WINDOWS = {"FD001": 30, "FD002": 21, "FD003": 30, "FD004": 19}
MEMBERS = 5

Engines = Mapping[str, Sequence[Engine]]
Fitting = Callable[[], RulModel | Ensemble]


class Forecaster(Protocol):
    """The model of one subset. A history under `window` flights gives it incomplete inputs."""

    window: int

    def forecast(self, engine: Engine) -> np.ndarray:
        """Rows of (RUL, low, high), one a flight, ending at the engine's last."""

    def calibrate(self, rows: np.ndarray, truth: np.ndarray) -> None:
        """Set the intervals from what uncalibrated models forecast for engines they never saw."""

    def with_intervals(self, rows: np.ndarray) -> np.ndarray:
        """An uncalibrated model's rows, given this model's calibration."""


Model = TypeVar("Model", bound=Forecaster)


class Recipe(Protocol[Model]):
    """`epochs` is the default length of training."""

    epochs: int

    def fittings(self, engines: Engines, epochs: int, seed: int) -> dict[str, Fitting]:
        """The networks to train on these engines, by name. Each can run in its own process."""

    def assemble(self, networks: Mapping[str, Path]) -> dict[str, Model]:
        """Each subset's uncalibrated model, from the files of those networks."""

    def save(self, models: Mapping[str, Model], folder: Path) -> list[Path]: ...

    def load(self, subset: str, folder: Path) -> Model: ...


class CnnRecipe:
    """The paper's: one network and one file for each subset."""

    epochs = 30

    def fittings(self, engines: Engines, epochs: int, seed: int) -> dict[str, Fitting]:
        return {
            subset: partial(RulModel.fit, members, WINDOWS[subset], epochs, seed)
            for subset, members in engines.items()
        }

    def assemble(self, networks: Mapping[str, Path]) -> dict[str, RulModel]:
        return {subset: RulModel.load(path) for subset, path in networks.items()}

    def save(self, models: Mapping[str, RulModel], folder: Path) -> list[Path]:
        for subset, model in models.items():
            model.save(model_file(folder, "cnn", subset))
        return [model_file(folder, "cnn", subset) for subset in models]

    def load(self, subset: str, folder: Path) -> RulModel:
        return RulModel.load(model_file(folder, "cnn", subset))


class LstmRecipe:
    """One ensemble, in one file, for all the subsets together."""

    epochs = 80

    def fittings(self, engines: Engines, epochs: int, seed: int) -> dict[str, Fitting]:
        return {
            f"lstm{member}": partial(Ensemble.fit, engines, epochs, seed * MEMBERS + member)
            for member in range(MEMBERS)
        }

    def assemble(self, networks: Mapping[str, Path]) -> dict[str, LstmModel]:
        ensemble = Ensemble.join([Ensemble.load(path) for path in networks.values()])
        return {subset: LstmModel(ensemble, subset) for subset in ensemble.stretches}

    def save(self, models: Mapping[str, LstmModel], folder: Path) -> list[Path]:
        next(iter(models.values())).ensemble.save(file := model_file(folder, "lstm"))
        return [file]

    def load(self, subset: str, folder: Path) -> LstmModel:
        ensemble = Ensemble.load(file := model_file(folder, "lstm"))
        if subset not in ensemble.stretches:
            trained = ", ".join(ensemble.stretches)
            raise InputError(f"{file}: trained on {trained}, and not on {subset}")
        return LstmModel(ensemble, subset)


def recipe_for(model: str) -> Recipe[Any]:
    recipes: dict[str, Recipe[Any]] = {"cnn": CnnRecipe(), "lstm": LstmRecipe()}
    if model not in recipes:
        raise InputError(f"unknown model {model!r}, {suggest(model, recipes)}")
    return recipes[model]
