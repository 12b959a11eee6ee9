import pickle

import gymnasium as gym
import numpy as np
import pytest
from sb3_contrib import MaskablePPO
from stable_baselines3 import PPO
from stable_baselines3.common.evaluation import evaluate_policy
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize
from stable_baselines3.common.vec_env.base_vec_env import tile_images

from fleet_env import InputError
from fleet_env.adapters.sb3 import DecisionVecEnv, FleetVecEnv
from tests.support.views import VIEWS, make
from tests.support.worlds import random_action

SMALL = {"aircraft": 2, "days": 20}
both_views = pytest.mark.parametrize("view", ["Cooling", "Decisions"])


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


def batch_of(view, **keywords):
    kind = DecisionVecEnv if view == "Decisions" else FleetVecEnv
    return kind(num_envs=3, **{"scenario": "cooling"} | VIEWS[view] | keywords)


@both_views
@pytest.mark.parametrize(
    "options",
    [{}, {"max_episode_steps": 7, "info_keys": ["action_mask", "cost"], "dict_observation": True}],
)
def test_the_batch_equals_monitors_in_a_dummy_vec_env(view, options):
    batch = batch_of(view, **options)
    singles = DummyVecEnv([lambda: Monitor(make(view, **options))] * 3)
    for env, seed in zip(singles.envs, batch.seed(2), strict=True):
        env.unwrapped.np_random = np.random.default_rng(seed)
    np.testing.assert_equal(batch.reset(), singles.reset())
    episodes = 0
    while episodes < 7:
        np.testing.assert_equal(batch.reset_infos, singles.reset_infos)
        actions = np.array([batch.action_space.sample() for _ in range(3)])
        ours, theirs = batch.step(actions), singles.step(actions)
        for done, own, other in zip(ours[2], ours[3], theirs[3], strict=True):
            if done:
                report = {key: other["episode"][key] for key in "rl"}
                assert own.pop("episode") == pytest.approx(report, abs=1e-5)
            del other["episode" if done else "TimeLimit.truncated"]
        np.testing.assert_equal(ours, theirs)
        episodes += ours[2].sum()
        batch = pickle.loads(pickle.dumps(batch)) if ours[2].any() else batch


@both_views
@pytest.mark.filterwarnings("error")
def test_evaluate_policy_sees_true_rewards_through_vec_normalize(view):
    model, found = PPO("MlpPolicy", batch_of(view), seed=0), []
    for env in (batch_of(view), VecNormalize(batch_of(view), norm_obs=False)):
        env.seed(0)
        found.append(evaluate_policy(model, env, 3, return_episode_rewards=True))
    assert found[0] == found[1]
    assert any(found[0][0])
    assert env.env_is_wrapped(Monitor, [0, 2]) == [True, True]
    assert env.env_is_wrapped(gym.wrappers.ClipAction) == [False] * 3


@both_views
@pytest.mark.parametrize("algorithm", [PPO, MaskablePPO])
def test_stock_algorithms_train_on_dictionary_observations(view, algorithm):
    env = batch_of(view, dict_observation=True, max_episode_steps=5)
    model = algorithm("MultiInputPolicy", env, n_steps=8, batch_size=24, n_epochs=1, seed=0)
    assert model.learn(24).ep_info_buffer[0]["l"] == 5


@both_views
def test_the_batch_is_drawn_as_tiles(view):
    batch = batch_of(view, render_mode="rgb_array")
    batch.reset()
    images = batch.get_images()
    np.testing.assert_equal(batch.render(), tile_images(images))
    np.testing.assert_equal(batch.env_method("render", indices=[2, 0]), [images[2], images[0]])
    assert not np.array_equal(images[0], images[2])


@both_views
def test_attributes_and_methods_go_by_indices(view):
    batch = batch_of(view)
    batch.reset()
    batch.set_attr("label", "own", indices=1)
    assert not batch.has_attr("label")
    batch.set_attr("label", "all")
    batch.set_attr("label", "own", indices=[-1])
    batch.env_method("set_wrapper_attr", "label", "first", indices=0)
    assert batch.get_attr("label") == ["first", "all", "own"]
    assert batch.env_method("get_wrapper_attr", "label", indices=[2, 1]) == ["own", "all"]
    np.testing.assert_equal(batch.env_method("action_masks", indices=1), batch.action_masks()[1:2])
    with pytest.raises(IndexError):
        batch.get_attr("label", 3)


def test_one_fleet_can_be_reset_alone_only_in_the_decision_view():
    daily, batch, twin = batch_of("Cooling"), batch_of("Decisions"), batch_of("Decisions")
    for each in (daily, batch, twin):
        each.seed(0)
        each.reset()
    with pytest.raises(InputError, match="only be reset together"):
        daily.env_method("reset", indices=0)
    first = batch.env_method("reset", seed=7, indices=0)
    np.testing.assert_equal(first, [make("Decisions").reset(seed=7)])
    np.testing.assert_equal(*(each.step(np.zeros(3, int))[0][1:] for each in (batch, twin)))
