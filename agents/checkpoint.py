"""All that a training run needs to carry on, in one file."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

import numpy as np
import torch

from agents.settings import PpoSettings
from fleet_env import Scenario
from fleet_env.scenarios.loading import scenario_from
from fleet_env.storage import open_archive, save_archive

FORMAT, VERSION = "checkpoint", 1
CHECKPOINT_FILE = "checkpoint.npz"


@dataclass(frozen=True)
class Budget:
    """How long to train in all: so many fleet-days, or else so many minutes."""

    steps: int | None = None
    minutes: float = 3.0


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

    @property
    def share_done(self) -> float:
        if self.budget.steps is not None:
            return min(1.0, self.steps / self.budget.steps)
        return min(1.0, self.seconds / (60 * self.budget.minutes))

    def capture(self, network: torch.nn.Module, optimiser: torch.optim.Optimizer) -> None:
        """Copy the weights, and Adam's moments for each."""
        for name, weights in network.named_parameters():
            self.arrays[name] = weights.detach().numpy().copy()
            for key, moment in optimiser.state[weights].items():
                self.arrays[f"{name}:{key}"] = moment.numpy().copy()

    def restore(self, network: torch.nn.Module, optimiser: torch.optim.Optimizer) -> None:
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
            return cls(
                scenario_from(header["scenario"], "its scenario"),
                PpoSettings.model_validate(header["settings"]),
                header["seed"],
                Budget(**header["budget"]),
                header["steps"],
                header["seconds"],
                header["curve"],
                arrays,
            )
