"""The actor and the critic that every aircraft shares."""

import torch
from torch import nn

from fleet_env.fleet.state import LEAVE


class AircraftNetwork(nn.Module):
    def __init__(
        self, features: int, units: int, choices: int, width: int, leave_bias: float
    ) -> None:
        super().__init__()
        self.shape = {"features": features, "units": units, "choices": choices, "width": width}
        self.actor = _perceptron(features, width, units * choices, last_gain=0.01)
        self.critic = _perceptron(features, width, 1, last_gain=1.0)
        with torch.no_grad():
            self.actor.get_parameter("4.bias").view(units, choices)[:, LEAVE] = leave_bias

    def logits(self, features: torch.Tensor, masks: torch.Tensor) -> torch.Tensor:
        """(row, unit, choice). One masked tensor, where sb3-contrib would loop over the units."""
        return torch.where(masks, self.actor(features).view(masks.shape), -1e9)


def _perceptron(inputs: int, width: int, outputs: int, last_gain: float) -> nn.Sequential:
    layers = [nn.Linear(inputs, width), nn.Linear(width, width), nn.Linear(width, outputs)]
    for layer, gain in zip(layers, (2**0.5, 2**0.5, last_gain), strict=True):
        nn.init.orthogonal_(layer.weight, gain)
        nn.init.zeros_(layer.bias)
    return nn.Sequential(layers[0], nn.ReLU(), layers[1], nn.ReLU(), layers[2])
