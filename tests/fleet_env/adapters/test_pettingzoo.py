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
