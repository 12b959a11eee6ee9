"""An ensemble of LSTMs that read an engine's whole history, and forecast its RUL and quantiles."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Self

import numpy as np
import torch
from pydantic import Field
from torch import nn
from torch.nn.utils.rnn import pad_sequence

from fleet_env.files.storage import open_archive, save_archive
from fleet_env.files.validation import Header, validate
from fleet_env.prognostics.bank import QUANTILES
from fleet_env.prognostics.engines import FORMATS, drift
from fleet_env.prognostics.engines.cmapss import RUL_CAP, Engine
from fleet_env.prognostics.engines.drift import Drift
from fleet_env.prognostics.engines.networks import load_weights, shortfall, weights
from fleet_env.prognostics.engines.spread import Stretch
from fleet_env.runtime.torch_state import seeded

__all__ = ["Ensemble", "LstmModel"]

FORMAT, VERSION = FORMATS["lstm"]
HIDDEN = 32
MAX_NETWORKS = 100
BATCH_ENGINES = 16
PEAK_LEARNING_RATE = 1e-2
WEIGHT_DECAY = 0.15
MAX_GRADIENT_NORM = 0.1
QUANTILE_WEIGHT = 0.2
BASELINE_JITTER = 0.05
LENGTH_JITTER = 0.15


class _Header(Header):
    networks: int
    stretches: dict[str, Annotated[float, Field(ge=0)]]


class HistoryNetwork(nn.Module):
    """(flight, engine, feature) in; RUL and its two quantiles out, as shares of `RUL_CAP`."""

    def __init__(self) -> None:
        super().__init__()
        self.mix = nn.Linear(drift.WIDTH, HIDDEN)
        self.memory = nn.LSTM(HIDDEN, HIDDEN)
        self.head = nn.Sequential(nn.Linear(HIDDEN, HIDDEN), nn.SiLU(), nn.Linear(HIDDEN, 3))

    def forward(self, flights: torch.Tensor) -> torch.Tensor:
        return self.head(self.memory(self.mix(flights))[0]) + 0.7  # start near the mean target


@dataclass
class Ensemble:
    """Networks trained on the same pooled subsets.

    Args:
        drift: Turns readings into their inputs.
        networks: Their forecasts are averaged.
        stretches: How far to widen each subset's intervals.
    """

    drift: Drift
    networks: list[HistoryNetwork]
    stretches: dict[str, Stretch]

    @classmethod
    def fit(cls, engines: Mapping[str, Sequence[Engine]], epochs: int, seed: int) -> Self:
        """Train one network.

        Args:
            engines: Run-to-failure histories, by subset.
            epochs: The passes over the data.
            seed: Seeds the random draws.

        Returns:
            An ensemble of one. Calibrating it needs other engines.

        Raises:
            InputError: A flight is in none of C-MAPSS's operating conditions.
        """
        features = Drift.fit(engines)
        histories = [
            torch.from_numpy(features(engine, subset))
            for subset, members in engines.items()
            for engine in members
        ]
        with seeded(seed):
            network = HistoryNetwork()
            _descend(network, histories, epochs)
        return cls(features, [network], dict.fromkeys(engines, Stretch()))

    @classmethod
    def join(cls, members: Sequence[Self]) -> Self:
        """Return one ensemble from `members` that were fitted to the same engines."""
        networks = [network for member in members for network in member.networks]
        return cls(members[0].drift, networks, dict(members[0].stretches))

    def save(self, path: Path) -> None:
        """Write the ensemble to `path`, or raise `InputError` if that cannot be done."""
        header = {
            "networks": len(self.networks),
            "stretches": {subset: each.factor for subset, each in self.stretches.items()},
        }
        arrays = weights(nn.ModuleList(self.networks)) | asdict(self.drift)
        save_archive(path, FORMAT, VERSION, header, arrays)

    @classmethod
    def load(cls, path: Path) -> Self:
        """Return the ensemble saved at `path`, or raise `InputError` if it holds no sound one."""
        with open_archive(path, FORMAT, VERSION) as (header, arrays):
            stored = validate(_Header, header, "its header")
            if not 1 <= stored.networks <= MAX_NETWORKS:
                raise ValueError(f"it cannot hold {stored.networks} networks")
            with seeded():
                networks = [HistoryNetwork() for _ in range(stored.networks)]
            load_weights(nn.ModuleList(networks), arrays)
            stretches = {subset: Stretch(factor) for subset, factor in stored.stretches.items()}
            return cls(Drift.restore(arrays), networks, stretches)


@dataclass
class LstmModel:
    """An ensemble as the forecaster of one subset's engines.

    Args:
        ensemble: The trained networks.
        subset: One that they were trained on.
        window: A history of fewer flights has an incomplete baseline.
    """

    ensemble: Ensemble
    subset: str
    window: int = drift.BASELINE_FLIGHTS

    def forecast(self, engine: Engine) -> np.ndarray:
        """Forecast after each flight, from the first on.

        Args:
            engine: Its history so far.

        Returns:
            Rows of the RUL, its 5% and its 95% quantile.

        Raises:
            InputError: It flew in an operating condition that the subset does not have.
        """
        flights = torch.from_numpy(self.ensemble.drift(engine, self.subset))[:, None]
        with torch.no_grad():
            shares = torch.stack([network(flights)[:, 0] for network in self.ensemble.networks])
        rows = np.clip(shares.mean(dim=0).numpy() * RUL_CAP, 0, RUL_CAP)
        return self.with_intervals(rows)

    def calibrate(self, rows: np.ndarray, truth: np.ndarray) -> None:
        """Set the intervals from `rows` forecast for unseen engines, whose RULs were `truth`."""
        self.ensemble.stretches[self.subset] = Stretch.fit(rows, truth)

    def with_intervals(self, rows: np.ndarray) -> np.ndarray:
        """Return an uncalibrated model's `rows` with this model's intervals."""
        return self.ensemble.stretches[self.subset](rows)


def _descend(network: HistoryNetwork, histories: list[torch.Tensor], epochs: int) -> None:
    """AdamW on every flight of whole histories, over one cycle of the learning rate."""
    lengths = torch.tensor([len(each) for each in histories])
    batches = -(-len(histories) // BATCH_ENGINES)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, PEAK_LEARNING_RATE, total_steps=epochs * batches + 20, pct_start=0.15
    )
    for _ in range(epochs):
        # Engines of about one length share a batch, so that little of it is padding.
        order = (lengths.log() + LENGTH_JITTER * torch.randn(len(lengths))).argsort()
        groups = order.tensor_split(batches)
        for index in torch.randperm(batches).tolist():
            flights = pad_sequence([histories[each] for each in groups[index].tolist()])
            # An exact baseline names its engine, and would let the network learn each by heart.
            baselines = flights[:, :, drift.BASELINE_COLUMNS]
            baselines += BASELINE_JITTER * torch.randn_like(baselines[0])
            remaining = lengths[groups[index]] - 1 - torch.arange(len(flights))[:, None]
            flown = remaining >= 0
            optimiser.zero_grad()
            _loss(network(flights)[flown], remaining[flown]).backward()
            nn.utils.clip_grad_norm_(network.parameters(), MAX_GRADIENT_NORM)
            optimiser.step()
            schedule.step()


def _loss(forecasts: torch.Tensor, remaining: torch.Tensor) -> torch.Tensor:
    """Squared error for the RUL, and the pinball loss for its quantiles."""
    error = shortfall(forecasts, (remaining[:, None] / RUL_CAP).clamp(max=1))
    levels = torch.tensor(QUANTILES)
    pinball = torch.maximum(levels * error[:, 1:], (levels - 1) * error[:, 1:])
    return error[:, 0].square().mean() + QUANTILE_WEIGHT * pinball.mean()
