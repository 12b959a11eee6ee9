"""The convolutional network of de Pater, Reijns and Mitici (2022), Section 2.1, and its fitting."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import pairwise
from pathlib import Path
from typing import Self

import numpy as np
import torch
from pydantic import Field
from torch import nn

from fleet_env.files.storage import open_archive, save_archive
from fleet_env.files.validation import Header, validate
from fleet_env.prognostics.engines import FORMATS
from fleet_env.prognostics.engines.cmapss import RUL_CAP, Engine
from fleet_env.prognostics.engines.features import VARYING_SENSORS, Normaliser, windows
from fleet_env.prognostics.engines.networks import load_weights, shortfall, weights
from fleet_env.prognostics.engines.spread import Spread
from fleet_env.runtime.torch_state import seeded

__all__ = ["RulModel"]

FORMAT, VERSION = FORMATS["cnn"]
BATCH_SIZE = 256
PEAK_LEARNING_RATE = 6e-3
MAX_GRADIENT_NORM = 0.1
COUNT_JITTER = 0.15


class _Header(Header):
    window: int = Field(ge=1, le=500)


class TimeConvolution(nn.Conv1d):
    """A convolution with same padding on rows of flattened (map, flight) values.

    It runs as one product with a banded matrix, which at these sizes suits a CPU better than
    torch's convolution does.
    """

    taps: torch.Tensor

    def __init__(self, inputs: int, outputs: int, length: int, window: int) -> None:
        super().__init__(inputs, outputs, length)
        offsets = torch.arange(window)[:, None] - torch.arange(window) + (length - 1) // 2
        taps = offsets == torch.arange(length)[:, None, None]
        self.register_buffer("taps", taps.float(), persistent=False)

    def forward(self, input: torch.Tensor) -> torch.Tensor:
        assert self.bias is not None
        band = torch.einsum("oik,kst->isot", self.weight, self.taps).reshape(input.shape[1], -1)
        return torch.addmm(self.bias.repeat_interleave(self.taps.shape[1]), input, band)


class RulNetwork(nn.Module):
    """Five convolutions along time, dropout and 100 neurons; the output is RUL / `RUL_CAP`."""

    def __init__(self, window: int, width: int) -> None:
        super().__init__()
        maps, lengths = (1, 10, 10, 10, 10, 1), (10, 10, 10, 10, 3)
        self.convolutions = nn.Sequential()
        for (inputs, outputs), length in zip(pairwise(maps), lengths, strict=True):
            self.convolutions.extend([TimeConvolution(inputs, outputs, length, window), nn.Tanh()])
        self.head = nn.Sequential(nn.Dropout(0.5), nn.Linear(window * width, 100), nn.Tanh())
        for layer in self.modules():
            if isinstance(layer, nn.Conv1d | nn.Linear) and layer.bias is not None:
                nn.init.xavier_normal_(layer.weight)
                nn.init.zeros_(layer.bias)
        # Start as a constant near the mean target, so that the first steps are not wild.
        self.output = nn.Linear(100, 1)
        nn.init.zeros_(self.output.weight)
        nn.init.constant_(self.output.bias, 0.7)

    def forward(self, flights: torch.Tensor) -> torch.Tensor:
        """(sample, flight, feature) in; every feature goes through the same kernels."""
        # bfloat16 halves the training time where the processor has it. Forecasts use float32.
        halve = self.training and torch.cpu.get_capabilities().get("avx512_bf16", False)
        with torch.autocast("cpu", enabled=bool(halve)):
            maps = self.convolutions(flights.transpose(1, 2).flatten(0, 1))
        return self.output(self.head(maps.float().reshape(len(flights), -1)))[:, 0]


@dataclass
class RulModel:
    """A trained network with all it needs to forecast from raw C-MAPSS readings.

    Args:
        window: The flights that one forecast reads.
        normaliser: Scales the readings.
        network: Forecasts the RUL.
        spread: Gives the intervals.
    """

    window: int
    normaliser: Normaliser
    network: RulNetwork
    spread: Spread

    @classmethod
    def fit(cls, engines: Sequence[Engine], window: int, epochs: int, seed: int) -> Self:
        """Train a network.

        Args:
            engines: Run-to-failure histories.
            window: The flights that one forecast reads.
            epochs: The passes over the data.
            seed: Seeds the random draws.

        Returns:
            The model. Its spread is zero, since `calibrate` needs other engines.

        Raises:
            InputError: A flight is in none of C-MAPSS's operating conditions.
        """
        normaliser = Normaliser.fit(engines)
        samples = [windows(normaliser(engine), window) for engine in engines]
        remaining = np.concatenate([np.arange(len(each))[::-1] for each in samples])
        targets = torch.from_numpy(np.minimum(remaining, RUL_CAP) / RUL_CAP).float()
        with seeded(seed):
            network = RulNetwork(window, normaliser.width)
            _descend(network, torch.from_numpy(np.concatenate(samples)), targets, epochs)
        return cls(window, normaliser, network, Spread.zero())

    def forecast(self, engine: Engine) -> np.ndarray:
        """Forecast after each flight, from the first full window on.

        Args:
            engine: Its history so far.

        Returns:
            Rows of the RUL, its 5% and its 95% quantile.

        Raises:
            InputError: It flew in an operating condition that the model never saw.
        """
        flights = torch.tensor(windows(self.normaliser(engine), self.window))
        with torch.no_grad():
            rul = self.network.eval()(flights).numpy() * RUL_CAP
        return self.spread.around(np.clip(rul, 0, RUL_CAP))

    def calibrate(self, rows: np.ndarray, truth: np.ndarray) -> None:
        """Set the intervals from `rows` forecast for unseen engines, whose RULs were `truth`."""
        self.spread = Spread.fit(rows[:, 0], truth)

    def with_intervals(self, rows: np.ndarray) -> np.ndarray:
        """Return an uncalibrated model's `rows` with this model's intervals."""
        return self.spread.around(rows[:, 0])

    def save(self, path: Path) -> None:
        """Write the model to `path`, or raise `InputError` if that cannot be done."""
        arrays = weights(self.network) | asdict(self.normaliser) | asdict(self.spread)
        save_archive(path, FORMAT, VERSION, {"window": self.window}, arrays)

    @classmethod
    def load(cls, path: Path) -> Self:
        """Return the model saved at `path`, or raise `InputError` if it holds no sound one."""
        with open_archive(path, FORMAT, VERSION) as (header, arrays):
            window = validate(_Header, header, "its header").window
            normaliser = Normaliser.restore(arrays)
            with seeded():
                network = RulNetwork(window, normaliser.width)
            load_weights(network, arrays)
            return cls(window, normaliser, network, Spread.restore(arrays))


def _descend(network: RulNetwork, inputs: torch.Tensor, targets: torch.Tensor, epochs: int) -> None:
    """Adam on the squared error. One cycle of the learning rate needs no validation engines."""
    batches = -(-len(inputs) // BATCH_SIZE)
    optimiser = torch.optim.Adam(network.parameters(), fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, PEAK_LEARNING_RATE, total_steps=epochs * batches + 20, pct_start=0.1
    )
    for _ in range(epochs):
        for batch in torch.randperm(len(inputs)).tensor_split(batches):
            optimiser.zero_grad()
            error = shortfall(network(_jitter_counts(inputs[batch])), targets[batch])
            error.square().mean().backward()
            nn.utils.clip_grad_norm_(network.parameters(), MAX_GRADIENT_NORM)
            optimiser.step()
            schedule.step()


def _jitter_counts(flights: torch.Tensor) -> torch.Tensor:
    """Exact flight counts tell engines apart, and would let the network learn each by heart."""
    counts = flights[:, :, len(VARYING_SENSORS) :]
    counts += COUNT_JITTER * torch.randn_like(counts[:, :1])
    return flights
