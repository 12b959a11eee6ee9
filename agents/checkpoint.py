"""All that a training run needs to carry on, in one file."""

import math
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from pydantic import Field

from agents.files import NetworkShape, as_weights
from agents.settings import PpoSettings
from fleet_env import InputError, Scenario
from fleet_env.errors import quote
from fleet_env.files.storage import open_archive, save_archive
from fleet_env.files.validation import Header, Table, validate
from fleet_env.scenarios.loading import scenario_from

if TYPE_CHECKING:  # slow to import, and a faulty file is refused without it
    import torch

FORMAT, VERSION = "checkpoint", 1
CHECKPOINT_FILE = "checkpoint.npz"


@dataclass(frozen=True)
class Budget:
    """How long to train in all: so many fleet-days, or else so many minutes."""

    steps: int | None = None
    minutes: float = 3.0

    def __post_init__(self) -> None:
        amounts = [self.minutes] if self.steps is None else [self.steps, self.minutes]
        if not all(isinstance(each, int | float) and 0 < each < math.inf for each in amounts):
            raise InputError(f"{quote(self)}: steps and minutes should be numbers above 0")


class _Point(Table):
    steps: int
    seconds: float
    cost: float
    cost_error: float
    score: float


class _Header(Header):
    scenario: dict[str, Any]
    settings: PpoSettings
    seed: int = Field(ge=0)
    steps: int = Field(ge=0)
    seconds: float = Field(ge=0)
    curve: list[_Point]


@dataclass
class Checkpoint:
    scenario: Scenario
    settings: PpoSettings
    seed: int
    budget: Budget
    steps: int = 0
    seconds: float = 0.0
    # One entry an evaluation: steps, seconds, the mean cost with its standard error, and the score.
    curve: list[dict[str, float]] = field(default_factory=list)
    arrays: dict[str, np.ndarray] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.settings.require_room(self.scenario)

    @property
    def share_done(self) -> float:
        if self.budget.steps is not None:
            return min(1.0, self.steps / self.budget.steps)
        return min(1.0, self.seconds / (60 * self.budget.minutes))

    def capture(self, network: "torch.nn.Module", optimiser: "torch.optim.Optimizer") -> None:
        """Copy the weights, and Adam's moments for each."""
        for name, weights in network.named_parameters():
            self.arrays[name] = weights.detach().numpy().copy()
            for key, moment in optimiser.state[weights].items():
                self.arrays[f"{name}:{key}"] = moment.numpy().copy()

    def restore(self, network: "torch.nn.Module", optimiser: "torch.optim.Optimizer") -> None:
        import torch

        network.load_state_dict(
            {name: torch.tensor(self.arrays[name]) for name in network.state_dict()}
        )
        for label, moment in self.arrays.items():
            name, _, key = label.partition(":")
            if key:
                optimiser.state[network.get_parameter(name)][key] = torch.tensor(moment)

    def save(self, folder: Path) -> None:
        header = {
            "scenario": self.scenario.model_dump(mode="json"),
            "settings": self.settings.model_dump(),
            "seed": self.seed,
            "budget": asdict(self.budget),
            "steps": self.steps,
            "seconds": self.seconds,
            "curve": self.curve,
        }
        save_archive(folder / CHECKPOINT_FILE, FORMAT, VERSION, header, self.arrays)

    @classmethod
    def load(cls, folder: Path) -> Self:
        with open_archive(folder / CHECKPOINT_FILE, FORMAT, VERSION) as (header, arrays):
            budget = Budget(**header.pop("budget"))
            stored = validate(_Header, header, "its header")
            scenario = scenario_from(stored.scenario, "its scenario")
            curve = [point.model_dump() for point in stored.curve]
            run = cls(
                scenario, stored.settings, stored.seed, budget, stored.steps, stored.seconds, curve
            )
            if run.steps or arrays:
                has_moments = any(":" in label for label in arrays)
                run.arrays = as_weights(arrays, run._shapes(has_moments))
            return run

    def _shapes(self, with_moments: bool) -> dict[str, tuple[int, ...]]:
        """What `capture` keeps. Adam has no moments until a rollout has held a decision."""
        from agents.encoders import make_encoder

        encoder = make_encoder(self.scenario, self.settings)
        weights = NetworkShape(
            features=encoder.features, choices=encoder.choices, width=self.settings.width
        ).of_weights()
        moments = {
            f"{name}:{key}": () if key == "step" else shape
            for name, shape in weights.items()
            for key in ("step", "exp_avg", "exp_avg_sq")
        }
        return weights | moments if with_moments else weights
