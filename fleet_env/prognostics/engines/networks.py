"""What the CNN and the LSTM share: weights as plain arrays, and the error under a capped RUL."""

from collections.abc import Mapping

import numpy as np
import torch
from torch import nn

from fleet_env.files.storage import require_arrays


def weights(network: nn.Module) -> dict[str, np.ndarray]:
    return {f"network.{name}": each.numpy() for name, each in network.state_dict().items()}


def load_weights(network: nn.Module, arrays: Mapping[str, np.ndarray]) -> None:
    require_arrays(arrays, {name: each.shape for name, each in weights(network).items()})
    network.load_state_dict(
        {name: torch.tensor(arrays[f"network.{name}"]) for name in network.state_dict()}
    )


def shortfall(forecast: torch.Tensor, target: torch.Tensor) -> torch.Tensor:
    """Target minus forecast, both as shares of the cap.

    Forecasts are clipped at the cap, so passing it for a healthy engine is no error.
    """
    return target - torch.where(target >= 1, forecast.clamp(max=1), forecast)
