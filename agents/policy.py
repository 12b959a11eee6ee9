"""A trained network as a policy, and its file."""

import os
from pathlib import Path
from typing import Self

import numpy as np
import torch

from agents.network import AircraftNetwork
from agents.rows import make_encoder
from fleet_env import InputError, Policy, Scenario
from fleet_env.storage import open_archive, save_archive

__all__ = ["TrainedPolicy"]

FORMAT, VERSION = "policy", 1
POLICY_FILE = "policy.npz"
SHIPPED = Path(__file__).with_name("shipped")


class TrainedPolicy(Policy):
    """Takes each unit's likeliest choice. It runs on any number of aircraft, spares and days."""

    def __init__(
        self, scenario: Scenario, network: AircraftNetwork, attention: float | None
    ) -> None:
        super().__init__(scenario)
        self._network, self._attention = network, attention
        self._encoder = make_encoder(scenario, attention)
        wanted = {
            "units": self._encoder.units,
            "choices": self._encoder.choices,
            "features": self._encoder.features,
        }
        for name, count in wanted.items():
            if network.shape[name] != count:
                raise InputError(
                    f"it was trained with {network.shape[name]} {name}, but {scenario.name} has "
                    f"{count}; components, slots.listed and the need to book must match"
                )

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        rows = self._encoder.encode(observations, masks, deciding_only=True)
        with torch.inference_mode():
            logits = self._network.logits(
                torch.from_numpy(rows.features), torch.from_numpy(rows.masks)
            )
        return self._encoder.decode(rows, logits.numpy().argmax(axis=2), len(observations))

    def save(self, path: str | os.PathLike[str]) -> None:
        header = {"shape": self._network.shape, "attention": self._attention}
        weights = {name: each.numpy() for name, each in self._network.state_dict().items()}
        save_archive(Path(path), FORMAT, VERSION, header, weights)

    @classmethod
    def load(cls, scenario: Scenario, path: str | os.PathLike[str] | None = None) -> Self:
        """From a run's folder or a policy file; by default, the scenario's shipped weights."""
        if path is None:
            shipped = {each.stem: each for each in SHIPPED.glob("*.npz")}
            if scenario.name not in shipped:
                raise InputError(
                    f"no ppo weights ship for scenario {scenario.name}; train some, and give the "
                    "run's folder as the agent"
                )
            path = shipped[scenario.name]
        file = Path(path, POLICY_FILE) if os.path.isdir(path) else Path(path)
        with open_archive(file, FORMAT, VERSION) as (header, weights), torch.random.fork_rng():
            network = AircraftNetwork(**header["shape"], leave_bias=0)
            network.load_state_dict({name: torch.tensor(each) for name, each in weights.items()})
            return cls(scenario, network, header["attention"])
