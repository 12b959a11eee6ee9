"""A network and its Adam optimiser as plain arrays, which a checkpoint can hold."""

import numpy as np
import torch

from agents.files import as_weights

MOMENTS = ("step", "exp_avg", "exp_avg_sq")


def capture(network: torch.nn.Module, optimiser: torch.optim.Optimizer) -> dict[str, np.ndarray]:
    """The weights by name, and each one's moments as `name:moment`."""
    arrays = {}
    for name, weights in network.named_parameters():
        arrays[name] = weights.detach().numpy().copy()
        for key, moment in optimiser.state.get(weights, {}).items():
            arrays[f"{name}:{key}"] = moment.numpy().copy()
    return arrays


def restore(
    network: torch.nn.Module, optimiser: torch.optim.Optimizer, arrays: dict[str, np.ndarray]
) -> None:
    trained = {id(each) for group in optimiser.param_groups for each in group["params"]}
    has_moments = any(":" in label for label in arrays)  # Adam has none before its first update
    for name, weights in network.named_parameters():
        keys = MOMENTS if has_moments and id(weights) in trained else ()
        shapes = {f"{name}:{key}": () if key == "step" else tuple(weights.shape) for key in keys}
        found = as_weights(arrays, {name: tuple(weights.shape)} | shapes)
        weights.data.copy_(torch.from_numpy(found[name]))
        for key in keys:
            optimiser.state[weights][key] = torch.from_numpy(found[f"{name}:{key}"])
