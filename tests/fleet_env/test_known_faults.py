"""Faults that users of similar environments have reported."""

import pickle
import random
import subprocess
import sys

import gymnasium as gym
import numpy as np
import pytest

from fleet_env import InputError, sampling_mask

NAMES = ["Cooling", "Engines", "Brakes", "Dispatch", "Lifecycle"]
each_env = pytest.mark.parametrize("name", NAMES)


def make(name, **keywords):
    return gym.make(f"fleet_env:FleetEnv/{name}-v0", **{"days": 12} | keywords)


@each_env
def test_observations_have_their_spaces_type_and_random_actions_are_safe(name):
    env = make(name)
    env.action_space.seed(0)
    observations = [
        env.reset(seed=0)[0],
        *(env.step(env.action_space.sample())[0] for _ in range(12)),
    ]
    assert all(each in env.observation_space and each.dtype == np.float32 for each in observations)


@each_env
def test_the_global_random_state_is_left_alone(name):
    def states():
        return random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002

    before, env = states(), make(name)
    env.reset()
    env.step(env.action_space.sample())
    assert states() == before


@each_env
def test_masks_pickle_and_steer_sampling(name):
    env = make(name)
    env.reset(seed=0)
    mask, space = pickle.loads(pickle.dumps(env.unwrapped.action_masks))(), env.action_space
    action = space.sample(mask=sampling_mask(mask, space))
    assert mask[space.nvec.cumsum() - space.nvec + action].all()
    with pytest.raises(InputError, match=r"the mask has shape \(3,\)"):
        sampling_mask(np.ones(3), space)


@each_env
def test_episode_statistics_survive_a_vector_autoreset(name):
    batch = gym.make_vec(f"FleetEnv/{name}-v0", 3, days=5)
    envs, ends = gym.wrappers.vector.RecordEpisodeStatistics(batch), []
    envs.reset(seed=0)
    for _ in range(12):
        if "episode" in (info := envs.step(envs.action_space.sample())[4]):
            ends.append(info)
    assert len(ends) == 2
    for info in ends:
        assert info["episode"]["l"].tolist() == [5] * 3
        assert info["episode"]["r"] == pytest.approx(
            -info["metrics"]["cost"] * batch.scenario.reward_scale
        )


def test_a_spawned_worker_finds_the_id():
    code = (
        "import gymnasium as gym, functools\n"
        "make = functools.partial(gym.make, 'fleet_env:FleetEnv/Engines-v0')\n"
        "envs = gym.vector.AsyncVectorEnv([make], context='spawn')\n"
        "envs.reset(seed=0); print(envs.call('action_masks')[0].shape); envs.close()"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "(360,)"


def test_evaluation_heeds_masks_and_a_reloaded_agent_acts_alike(tmp_path):
    from sb3_contrib import MaskablePPO
    from sb3_contrib.common.maskable.evaluation import evaluate_policy
    from stable_baselines3.common.monitor import Monitor

    def totals(model, use_masking):
        env, infos = make("Engines", aircraft=1, components=1, system={"required": 1}), []
        env.reset(seed=0)
        evaluate_policy(
            model,
            Monitor(env),
            1,
            use_masking=use_masking,
            callback=lambda at, _: infos.append(at["info"]),
        )
        return infos[-1]["metrics"]

    model = MaskablePPO(
        "MlpPolicy", make("Engines", aircraft=1, components=1, system={"required": 1}), seed=0
    )
    model.policy.action_net.bias.data[-1] = 100  # the seventh slot, which is never known so early
    model.save(tmp_path / "model")
    assert totals(model, use_masking=True)["rejected_actions"] == 0
    assert totals(model, use_masking=False)["rejected_actions"] == 12
    assert totals(MaskablePPO.load(tmp_path / "model"), True) == totals(model, True)
