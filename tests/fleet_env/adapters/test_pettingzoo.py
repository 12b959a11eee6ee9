import copy

import numpy as np
import pytest
from pettingzoo.test import parallel_api_test, parallel_seed_test

from fleet_env.adapters.pettingzoo import FleetParallelEnv
from fleet_env.env import SimulatorEnv

each_kind = pytest.mark.parametrize(
    ("name", "aircraft"), [("cooling", 27), ("engines", 3), ("dispatch", 10), ("lifecycle", 2)]
)


@each_kind
def test_pettingzoos_own_tests_pass(name, aircraft):
    parallel_api_test(FleetParallelEnv(name, aircraft=aircraft, days=20), num_cycles=30)
    parallel_seed_test(lambda: FleetParallelEnv(name, aircraft=aircraft, days=20))


@each_kind
def test_the_agents_together_are_the_gymnasium_environment(name, aircraft):
    many, one = (
        kind(name, aircraft=aircraft, days=15) for kind in (FleetParallelEnv, SimulatorEnv)
    )
    (_, infos), _ = many.reset(seed=3), one.reset(seed=3)
    while many.agents:
        actions = {
            each: many.action_space(each).sample(infos[each]["action_mask"]) for each in many.agents
        }
        seen, rewards, _, _, infos = many.step(actions)
        whole, reward, _, _, info = one.step(np.concatenate(list(actions.values())))
        assert sum(rewards.values()) == pytest.approx(reward)
        np.testing.assert_equal(many.state(), whole)
        own = one.layout.view(whole, next(iter(one.layout.fields)))[1]
        np.testing.assert_equal(seen["aircraft_1"][: len(own)], own)
    assert infos["aircraft_0"]["metrics"] == info["metrics"]


def test_copies_of_an_unseeded_environment_play_different_episodes():
    env = FleetParallelEnv("cooling", aircraft=3)
    twin = copy.deepcopy(env)
    env.reset(), twin.reset()
    assert not np.array_equal(env.state(), twin.state())
    twin.np_random = np.random.default_rng(5)
    env.reset(seed=5), twin.reset()
    np.testing.assert_equal(env.state(), twin.state())


def test_an_agents_mask_can_be_padded_and_in_its_observation():
    config = {"scenario": "dispatch", "preparation_minutes": 20}
    plain = FleetParallelEnv(config)
    env = FleetParallelEnv(config | {"dict_observation": True, "padded_mask": True})
    (seen, infos), (flat, ragged) = env.reset(seed=0), plain.reset(seed=0)
    for name in env.agents:
        rows = ragged[name]["action_mask"]
        mask = [np.pad(row, (0, max(map(len, rows)) - len(row))) for row in rows]
        assert seen[name] in env.observation_space(name)
        np.testing.assert_equal(seen[name], {"observation": flat[name], "action_mask": mask})
        np.testing.assert_equal(infos[name]["action_mask"], mask)
