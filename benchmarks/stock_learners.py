"""Train the leaderboard's two agents that have every default of their library, on cooling.

python -m benchmarks.stock_learners sb3-defaults|maskable-ppo SEED FOLDER
"""

import sys
import time
from pathlib import Path
from typing import Any

import gymnasium as gym
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3 import PPO

from agents.files import POLICY_FILE
from agents.sb3.model_zip import read_model
from agents.sb3.network import MODEL_FILE
from fleet_env.files.storage import require_unused

# The steps that each takes in about five minutes on one core.
LEARNERS: dict[str, tuple[Any, str, dict[str, Any], int]] = {
    "sb3-defaults": (PPO, "Decisions-v0", {"scenario": "cooling"}, 300_000),
    "maskable-ppo": (MaskablePPO, "Cooling-v0", {}, 20_000),
}


def main(name: str, seed: str, out: str) -> None:
    algorithm, env_id, arguments, steps = LEARNERS[name]
    require_unused(folder := Path(out), "choose another folder")
    torch.set_num_threads(1)
    model = algorithm("MlpPolicy", gym.make(f"FleetEnv/{env_id}", **arguments), seed=int(seed))
    started = time.process_time()
    model.learn(steps).save(folder / MODEL_FILE)
    print(f"{steps:,} steps in {time.process_time() - started:.0f} s of processor time")
    read_model(folder / MODEL_FILE).save(folder / POLICY_FILE)


if __name__ == "__main__":
    main(*sys.argv[1:])
