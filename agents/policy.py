"""A trained network as a policy, and its file."""

import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
import torch

from agents.encoder import Rows
from agents.encoders import make_encoder, require_fit
from agents.files import FORMAT, VERSION, TrainedOn, policy_file, read_policy, shipped_weights
from agents.ppo.network import AircraftNetwork
from agents.provenance import trained_on, warn_if_far
from agents.settings import PpoSettings
from fleet_env import Policy, Scenario
from fleet_env.errors import blaming
from fleet_env.files.storage import save_archive
from fleet_env.runtime.torch_state import one_thread, seeded
from fleet_env.scenarios.loading import ScenarioLike, as_scenario

__all__ = ["TrainedPolicy"]


class TrainedPolicy(Policy):
    """The `ppo` agent, which takes its network's likeliest choices. Get one with `load`.

    It runs on any number of aircraft, spares and days.
    """

    def __init__(
        self, scenario: ScenarioLike, network: AircraftNetwork, settings: PpoSettings
    ) -> None:
        super().__init__(scenario)
        self.network, self.settings = network, settings
        self._encoder = make_encoder(self.scenario, settings)
        self._fleets = 0
        require_fit(network, self._encoder, self.scenario)

    def reset(self, seeds: Sequence[int]) -> None:
        self._fleets = len(seeds)
        self._encoder.reset(self._fleets)

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        observations = self.layout.as_batch(observations)
        if len(observations) != self._fleets:
            self.reset(range(len(observations)))
        with torch.inference_mode(), one_thread():
            return self._encoder.act(observations, masks, self._choose)

    def _choose(self, rows: Rows) -> np.ndarray:
        logits = self.network.logits(torch.from_numpy(rows.features), torch.from_numpy(rows.masks))
        return logits.numpy().argmax(axis=0)

    @cached_property
    def _trained_on(self) -> TrainedOn | None:
        """Its own scenario, unless it was loaded."""
        return TrainedOn.of(self.scenario, self.settings.variants)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the weights, their settings and what they were trained on.

        Args:
            path: The file, usually `policy.npz`.

        Raises:
            InputError: The file cannot be written.
        """
        header = {
            "shape": self.network.shape,
            "settings": self.settings.model_dump(),
            "trained_on": self._trained_on and self._trained_on.model_dump(),
        }
        weights = {name: each.numpy() for name, each in self.network.state_dict().items()}
        save_archive(Path(path), FORMAT, VERSION, header, weights)

    @classmethod
    def load(cls, scenario: ScenarioLike, path: str | os.PathLike[str] | None = None) -> Self:
        """Read trained weights, with a warning if the scenario is far from what they learned.

        Args:
            scenario: Where the policy will act: a name, a path or a `Scenario`.
            path: A training run's folder or a policy file. The default is the shipped weights.

        Returns:
            The policy.

        Raises:
            InputError: There are no such weights, or they do not fit the scenario.
        """
        scenario = as_scenario(scenario)
        file = shipped_weights(scenario) if path is None else policy_file(path)
        policy = cls._read(scenario, file)
        warn_if_far("ppo" if path is None else os.fspath(path), policy._trained_on, scenario)
        return policy

    @classmethod
    def _read(cls, scenario: Scenario, file: Path) -> Self:
        header, weights = read_policy(file)
        with blaming(f"{file} is a sound {FORMAT} file, but does not fit this scenario"), seeded():
            network = AircraftNetwork(**header.shape.model_dump())
            network.load_state_dict({name: torch.tensor(each) for name, each in weights.items()})
            policy = cls(scenario, network, header.settings)
        policy._trained_on = trained_on(file)
        return policy
