"""MaskablePPO on two worker processes. Usage: python maskable_ppo.py [STEPS]"""

import sys
from pathlib import Path

import gymnasium as gym
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.evaluation import evaluate_policy
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import SubprocVecEnv

START_METHOD = "spawn"


def make(split: str = "train") -> gym.Env:
    # The "fleet_env:" makes each worker import the package, which registers the ID.
    scenario = Path(__file__).with_name("one_engine.toml")
    return gym.make("fleet_env:FleetEnv/Fleet-v0", scenario=scenario, split=split)


def main(steps: int = 10_000) -> None:
    workers = SubprocVecEnv([make, make], START_METHOD)
    settings = {"n_steps": 64, "batch_size": 128, "gamma": 0.5, "learning_rate": 5e-3}
    model = MaskablePPO("MlpPolicy", workers, seed=0, **settings)
    model.learn(steps)
    workers.close()
    # This evaluate_policy is sb3-contrib's. Stable-Baselines3's would ignore the masks.
    unseen = make_vec_env(make, 10, seed=7, env_kwargs={"split": "test"})
    print("mean reward:", evaluate_policy(model, unseen)[0])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
