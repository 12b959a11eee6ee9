"""MaskablePPO on two worker processes. Usage: python maskable_ppo.py [STEPS]"""

import sys

import gymnasium as gym
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.evaluation import evaluate_policy
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import SubprocVecEnv


def make(split: str = "train") -> gym.Env:
    # The "fleet_env:" makes each worker import the package, which registers the ID.
    return Monitor(gym.make("fleet_env:FleetEnv/Engines-v0", aircraft=2, days=200, split=split))


def main(steps: int = 20_000) -> None:
    workers = SubprocVecEnv([make, make], start_method="spawn")
    model = MaskablePPO("MlpPolicy", workers, n_steps=128, seed=0).learn(steps)
    workers.close()
    # This evaluate_policy is sb3-contrib's. Stable-Baselines3's would ignore the masks.
    print("mean reward:", evaluate_policy(model, make("test"), n_eval_episodes=2)[0])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
