"""Fleet-days learned from a second, against stock MaskablePPO, and the memory that it takes."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import gymnasium as gym
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.vec_env import DummyVecEnv

from agents.settings import PpoSettings
from benchmarks.measure import Row
from fleet_env import load_scenario

TRAIN = Path(__file__).parents[1] / "train.py"
STOCK_ENVS, STOCK_DAYS = 8, 256  # one rollout of MaskablePPO's usual 2,048 steps


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        _train(Path(folder, "warm"), "--steps", "1", "--episodes", "0")
        run, peak = _train(Path(folder, "run"))
    # The clock covers the evaluations and checkpoints too.
    ours, theirs = run["steps"] / run["curve"][-1]["seconds"], _stock_rate()
    figures = (f"{ours:,.0f} fleet-days/s", f"MaskablePPO, {theirs:,.0f} fleet-days/s")
    yield Row("`train.py cooling`", *figures, [ours / theirs], at_least=10)
    work = "its largest process, with the closing benchmark"
    yield Row(work, f"{peak:.2f} GB", "", [peak], " GB", at_most=2)


def _train(out: Path, *options: str) -> tuple[dict, float]:
    """A run's document, and its peak in gigabytes."""
    command = [sys.executable, str(TRAIN), "cooling", "--out", str(out), "--json", *options]
    document, log = out.with_suffix(".json"), out.with_suffix(".log")
    with document.open("wb") as stdout, log.open("wb") as stderr:
        process = subprocess.Popen(command, stdout=stdout, stderr=stderr)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise RuntimeError(f"train.py exited with {process.returncode}:\n{log.read_text()}")
    unit = 1 if sys.platform == "darwin" else 1024
    return json.loads(document.read_bytes()), usage.ru_maxrss * unit / 1e9


def _stock_rate() -> float:
    """With its defaults but for the epochs, on one thread as ours is."""
    torch.set_num_threads(1)
    envs = DummyVecEnv([lambda: gym.make("FleetEnv/Cooling-v0")] * STOCK_ENVS)
    epochs = PpoSettings(**load_scenario("cooling").agents["ppo"]).epochs
    model = MaskablePPO("MlpPolicy", envs, n_steps=STOCK_DAYS, n_epochs=epochs, seed=0)
    model.learn(1)
    started = time.perf_counter()
    model.learn(1)
    return STOCK_ENVS * STOCK_DAYS / (time.perf_counter() - started)
