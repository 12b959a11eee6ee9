import warnings

import gymnasium as gym
import pytest

from agents.weights import find_weights
from fleet_bench.jobs.agent_specs import agent_names
from fleet_env import load_scenario


def first_ages(env_id):
    env = gym.make(f"fleet_env:FleetEnv/{env_id}").unwrapped
    return env.layout.read(env.reset(seed=0)[0]).age


def test_v0_starts_new_and_v1_with_mixed_ages_and_neither_warns():
    with warnings.catch_warnings(action="error"):
        new, mixed = first_ages("Brakes-v0"), first_ages("Brakes-v1")
    assert not new.any()
    assert mixed.min() < 100 < 500 < mixed.max()


def test_the_id_without_a_version_still_means_the_papers():
    with pytest.warns(UserWarning, match="Brakes-v0"):
        assert not first_ages("Brakes").any()


def test_v1_has_the_agents_and_the_very_weights_of_v0():
    old, new = load_scenario("brakes"), load_scenario("brakes-v1")
    assert agent_names(new) == agent_names(old)
    for agent in ("ppo", "ppo-2", "sb3-ppo-1"):
        assert find_weights(agent, new) == find_weights(agent, old)
