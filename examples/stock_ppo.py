"""Stable-Baselines3's PPO, unchanged. Usage: python stock_ppo.py [STEPS]"""

import sys
from pathlib import Path

import gymnasium as gym
from stable_baselines3 import PPO
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.evaluation import evaluate_policy

SCENARIO = Path(__file__).with_name("one_engine.toml")


def make(split: str = "train") -> gym.Env:
    return gym.make("fleet_env:FleetEnv/Fleet-v0", scenario=SCENARIO, split=split)


def main(steps: int = 20_000) -> None:
    # Stock PPO knows no masks. That is safe: a request that cannot be met is dropped.
    settings = {"n_steps": 16, "batch_size": 512, "gamma": 0.5, "learning_rate": 5e-3}
    model = PPO("MlpPolicy", make_vec_env(make, 32), seed=0, **settings).learn(steps)
    unseen = make_vec_env(make, 10, seed=7, env_kwargs={"split": "test"})
    print("mean reward:", evaluate_policy(model, unseen)[0])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
