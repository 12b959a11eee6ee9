"""Read a Stable-Baselines3 `model.zip` from its plain JSON and its tensors, unpickling nothing."""

import base64
import io
import json
import pickletools
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from agents.sb3.network import ACTIVATIONS, SKIP_KEY, Network
from fleet_env import InputError
from fleet_env.files.storage import MAX_ARCHIVE_BYTES
from fleet_env.files.text import open_file, open_zip

ADVICE = (
    "load it yourself, and in Python give fleet_bench.benchmark the policy "
    "fleet_env.DecisionPolicy(scenario, lambda x: model.predict(x, deterministic=True)[0]), or "
    "for the daily view a subclass of fleet_env.Policy"
)
# Each stock policy class's module, with its default activation.
_STOCK = {
    "stable_baselines3.common.policies": "Tanh",
    "sb3_contrib.common.maskable.policies": "Tanh",
    "stable_baselines3.dqn.policies": "ReLU",
}


def read_model(path: Path) -> Network:
    data, tensors = _read_members(path)
    try:
        module, options = data["policy_class"]["__module__"], data["policy_kwargs"]
        if module not in _STOCK or "features_extractor_class" in options:
            raise InputError("its policy is no stock MlpPolicy of PPO, A2C, MaskablePPO or DQN")
        named = options.get("activation_fn", f"torch.nn.modules.activation.{_STOCK[module]}")
        activation = re.search(r"torch\.nn\.modules\.activation\.(\w+)", named)
        if not activation or activation[1] not in ACTIVATIONS:
            raise InputError(f"its activation is none of {', '.join(ACTIVATIONS)}")
        skip, masked = data.get(SKIP_KEY) is not False, "maskable" in module
        network = Network.of(tensors, activation[1], skip, masked)
        if data.get("_last_original_obs") and _were_normalised(data):
            raise InputError("it saw observations through VecNormalize, whose file is a pickle")
    except InputError as error:
        raise InputError(f"{path}: {error}; {ADVICE}") from None
    except (KeyError, TypeError, AttributeError, ValueError, RuntimeError) as error:
        raise InputError(f"{path}: damaged Stable-Baselines3 model: {error!r}") from None
    return network


def _read_members(path: Path) -> tuple[Any, Any]:
    with open_file(path, MAX_ARCHIVE_BYTES) as file:
        try:
            archive = open_zip(file, str(path), MAX_ARCHIVE_BYTES)
            data, weights = json.loads(archive.read("data")), archive.read("policy.pth")
            open_zip(io.BytesIO(weights), f"{path}, policy.pth", MAX_ARCHIVE_BYTES)
            import torch

            return data, torch.load(io.BytesIO(weights), map_location="cpu", weights_only=True)
        except InputError:
            raise
        except Exception as error:  # what torch raises depends on the damage
            raise InputError(
                f"{path}: not a Stable-Baselines3 model of plain weights, or a truncated one"
            ) from error


def _were_normalised(data: dict[str, Any]) -> bool:
    """By its last observations, whose bytes are listed from their pickle without running it.

    In both views many fields are exactly 0 or 1, and after normalising none is 1.
    """
    with suppress(KeyError, TypeError, ValueError):
        listed = pickletools.genops(base64.b64decode(data["_last_obs"][":serialized:"]))
        raw = max((each for _, each, _ in listed if isinstance(each, bytes | bytearray)), key=len)
        return not (np.frombuffer(raw, np.float32) == 1).any()
    return False
