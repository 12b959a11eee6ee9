"""The actor and the critic that every aircraft shares."""

import torch
from torch import nn


class AircraftNetwork(nn.Module):
    def __init__(self, features: int, choices: int, width: int, leave_bias: float = 0) -> None:
        super().__init__()
        self.shape = {"features": features, "choices": choices, "width": width}
        self.actor = _perceptron(features, width, choices, last_gain=0.01)
        self.critic = _perceptron(features, width, 1, last_gain=0.1)
        with torch.no_grad():
            self.actor.get_parameter("4.bias")[0] = leave_bias

    def logits(self, features: torch.Tensor, masks: torch.Tensor) -> torch.Tensor:
        """(choice, row), because a softmax over a short last axis is several times slower."""
        return torch.where(masks, self.actor(features), -1e9).T.contiguous()

    def values(self, features: torch.Tensor) -> torch.Tensor:
        return self.critic(features)[:, 0]


def _perceptron(inputs: int, width: int, outputs: int, last_gain: float) -> nn.Sequential:
    layers = [nn.Linear(inputs, width), nn.Linear(width, width), nn.Linear(width, outputs)]
    for layer, gain in zip(layers, (2**0.5, 2**0.5, last_gain), strict=True):
        nn.init.orthogonal_(layer.weight, gain)
        nn.init.zeros_(layer.bias)
    return nn.Sequential(layers[0], nn.ReLU(True), layers[1], nn.ReLU(True), layers[2])
