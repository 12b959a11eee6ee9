"""Where trained weights are, and what their files hold. Checking them needs no torch."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import Field

from agents.conditions import Conditions, conditions_of
from agents.settings import MAX_WIDTH, ONE_KIND_ONLY, PpoSettings
from fleet_env import InputError, Scenario, load_scenario
from fleet_env.files.storage import open_archive, require_arrays
from fleet_env.files.validation import Header, Table, validate
from fleet_env.fleet.scenario import FleetScenario, as_one_kind

FORMAT, VERSION = "policy", 1
POLICY_FILE = "policy.npz"
SHIPPED = Path(__file__).with_name("shipped")
SAME_WEIGHTS = {"brakes-v1": "brakes"}  # a scenario, and the one whose files it uses


class NetworkShape(Table):
    features: int = Field(ge=1, le=10_000)
    choices: int = Field(ge=1, le=10_000)
    width: int = Field(ge=1, le=MAX_WIDTH)

    def of_weights(self) -> dict[str, tuple[int, ...]]:
        """The shape of each parameter of such an `AircraftNetwork`."""
        shapes: dict[str, tuple[int, ...]] = {}
        for half, last in (("actor", self.choices), ("critic", 1)):
            layers = {0: (self.width, self.features), 2: (self.width,) * 2, 4: (last, self.width)}
            for layer, shape in layers.items():
                shapes |= {f"{half}.{layer}.weight": shape, f"{half}.{layer}.bias": shape[:1]}
        return shapes


class TrainedOn(Header):
    """The training scenario, without the user's own tables and paths."""

    name: str
    conditions: list[Conditions] = Field(min_length=1)  # its own, and those of each variant

    @classmethod
    def of(cls, scenario: Scenario, variants: Sequence[Mapping[str, Any]] = ()) -> Self:
        met = [scenario]
        for changes in variants:
            with suppress(InputError):  # which training would have refused
                met.append(load_scenario(scenario, **changes))
        return cls(name=scenario.name, conditions=[conditions_of(each) for each in met])


class PolicyHeader(Header):
    shape: NetworkShape
    settings: PpoSettings
    trained_on: TrainedOn | None = None


def read_policy(file: Path) -> tuple[PolicyHeader, dict[str, np.ndarray]]:
    """A policy file's header, and weights that are finite and fit it."""
    with open_archive(file, FORMAT, VERSION) as (header, weights):
        stored = validate(PolicyHeader, header, "its header")
        return stored, as_weights(weights, stored.shape.of_weights())


def as_weights(
    arrays: dict[str, np.ndarray], shapes: dict[str, tuple[int, ...]]
) -> dict[str, np.ndarray]:
    """Inside `open_archive`: just these arrays, in the form that torch takes unchecked."""
    require_arrays(arrays, shapes)
    return {name: arrays[name].astype(np.float32, order="C") for name in shapes}


def policy_file(path: str | os.PathLike[str]) -> Path:
    """From a run's folder, or from the file itself."""
    return Path(path, POLICY_FILE) if os.path.isdir(path) else Path(path)


def shipped_name(scenario_name: str) -> str:
    """How the names of a scenario's shipped files begin."""
    return SAME_WEIGHTS.get(scenario_name, scenario_name)


def shipped_weights(scenario: Scenario, seed: int = 0) -> Path:
    if isinstance(scenario, FleetScenario):
        as_one_kind(scenario, ONE_KIND_ONLY)
    wanted = shipped_name(scenario.name) + (f"-{seed}" if seed else "")
    for path in SHIPPED.glob("*.npz"):
        if path.stem == wanted:
            return path
    raise InputError(
        f"no ppo weights ship for scenario {scenario.name}; train some, and give the run's folder "
        "as the agent"
    )
