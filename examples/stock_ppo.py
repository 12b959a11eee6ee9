"""Stable-Baselines3's PPO, unchanged. Usage: python stock_ppo.py [STEPS]"""

import sys

import gymnasium as gym
from stable_baselines3 import PPO
from stable_baselines3.common.evaluation import evaluate_policy
from stable_baselines3.common.monitor import Monitor

ENV = "fleet_env:FleetEnv/Engines-v0"


def main(steps: int = 20_000) -> None:
    # Stock PPO knows no masks. That is safe: a request that cannot be met is dropped.
    model = PPO("MlpPolicy", gym.make(ENV, aircraft=2, days=200), n_steps=256, seed=0).learn(steps)
    unseen = Monitor(gym.make(ENV, aircraft=2, days=200, split="test"))
    print("mean reward:", evaluate_policy(model, unseen, n_eval_episodes=2)[0])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
