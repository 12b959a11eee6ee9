import gymnasium as gym
import numpy as np
import pytest
from sb3_contrib import MaskablePPO
from stable_baselines3 import PPO

from fleet_env.adapters.sb3 import FleetVecEnv
from tests.support.worlds import random_action

SMALL = {"aircraft": 2, "days": 20}


@pytest.mark.parametrize("algorithm", [PPO, MaskablePPO])
@pytest.mark.parametrize("name", ["cooling", "engines"])
@pytest.mark.parametrize("native", [False, True])
def test_stock_algorithms_train_with_no_wrapper(algorithm, name, native):
    single = gym.make(f"fleet_env:FleetEnv/{name.title()}-v0", **SMALL)
    env = FleetVecEnv(name, 3, **SMALL) if native else single
    model = algorithm("MlpPolicy", env, n_steps=32, batch_size=32, n_epochs=1, seed=0)
    before = model.policy.parameters_to_vector()
    model.learn(32)
    assert not np.array_equal(before, model.policy.parameters_to_vector())
    assert model.ep_info_buffer[0]["l"] == 20


def test_an_algorithm_can_make_the_environment_from_its_id():
    model = PPO("MlpPolicy", "fleet_env:FleetEnv/Engines-v0")
    assert model.action_space.shape == (40,)


def test_the_batch_equals_single_environments_and_resets_on_the_last_step():
    batch, rng = FleetVecEnv("engines", 2, **SMALL), np.random.default_rng(0)
    singles = [gym.make("FleetEnv/Engines-v0", **SMALL).unwrapped for _ in range(2)]
    expected = [env.reset(seed=seed)[0] for env, seed in zip(singles, batch.seed(5), strict=True)]
    np.testing.assert_equal(batch.reset(), expected)
    for _ in range(45):
        np.testing.assert_equal(
            batch.env_method("action_masks"), [env.action_masks() for env in singles]
        )
        actions = np.array([random_action(rng, batch.scenario) for _ in singles])
        for env, action, *got in zip(singles, actions, *batch.step(actions), strict=True):
            observation, reward, _, truncated, info = env.step(action)
            if truncated:
                np.testing.assert_equal(got[3]["terminal_observation"], observation)
                assert got[3]["TimeLimit.truncated"]
                assert got[3]["metrics"] == info["metrics"]
                observation = env.reset()[0]
            np.testing.assert_equal(got[:3], [observation, np.float32(reward), truncated])


def test_neighbouring_seeds_share_no_episode():
    batch = FleetVecEnv("engines", 8)
    assert not set(batch.seed(0)) & set(batch.seed(1))
