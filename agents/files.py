"""Where trained weights are. Finding them needs no torch."""

import os
from pathlib import Path

from fleet_env import InputError, Scenario

POLICY_FILE = "policy.npz"
SHIPPED = Path(__file__).with_name("shipped")


def policy_file(path: str | os.PathLike[str]) -> Path:
    """From a run's folder, or from the file itself."""
    return Path(path, POLICY_FILE) if os.path.isdir(path) else Path(path)


def shipped_weights(scenario: Scenario, seed: int = 0) -> Path:
    wanted = f"{scenario.name}-{seed}" if seed else scenario.name
    for path in SHIPPED.glob("*.npz"):
        if path.stem == wanted:
            return path
    raise InputError(
        f"no ppo weights ship for scenario {scenario.name}; train some, and give the run's folder "
        "as the agent"
    )
