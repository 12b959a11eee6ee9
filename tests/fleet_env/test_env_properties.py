"""What must hold on any scenario of any kind, under actions that ignore the mask."""

from functools import partial

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fleet_env import load_scenario
from fleet_env.env import SimulatorEnv
from tests.support.lifecycles import random_lifecycle
from tests.support.worlds import random_action, random_dispatch, random_scenario

seeds = st.integers(0, 2**31)


@pytest.fixture(scope="module", params=["fleet", "brakes", "dispatch", "lifecycle"])
def scenario_of(request, short_lives):
    return {
        "fleet": partial(random_scenario, bank=short_lives),
        "brakes": lambda seed, days=60: load_scenario(
            "brakes", days=days, aircraft=2, system={"initial_age": [550, 700]}
        ),
        "dispatch": random_dispatch,
        "lifecycle": random_lifecycle,
    }[request.param]


@given(seeds)
def test_observations_stay_in_their_space_and_rewards_match_the_metrics(scenario_of, seed):
    env, rng = SimulatorEnv(scenario_of(seed)), np.random.default_rng(seed)
    assert env.reset(seed=seed)[0] in env.observation_space
    rewards = 0.0
    for _ in range(env.scenario.days):
        observation, reward, _, _, info = env.step(random_action(rng, env.scenario, 0.8))
        assert observation in env.observation_space
        rewards += reward
    assert rewards == pytest.approx(-info["metrics"]["cost"] * env.scenario.reward_scale)


@settings(max_examples=25)
@given(seeds)
def test_a_batch_equals_single_environments_across_autoresets(scenario_of, seed):
    scenario, rng = scenario_of(seed, days=15), np.random.default_rng(seed)
    native, singles = (
        gym.make_vec("FleetEnv/Fleet-v0", 3, mode, scenario=scenario) for mode in (None, "sync")
    )
    np.testing.assert_equal(native.reset(seed=seed), singles.reset(seed=seed))
    for _ in range(40):
        np.testing.assert_equal(native.action_masks(), np.array(singles.call("action_masks")))
        actions = np.array([random_action(rng, scenario) for _ in range(3)])
        np.testing.assert_equal(native.step(actions), singles.step(actions))


@settings(max_examples=25)
@given(seeds)
def test_a_seed_repeats_exactly(scenario_of, seed):
    env = SimulatorEnv(scenario_of(seed))

    def trace():
        rng = np.random.default_rng(seed)
        return [
            env.reset(seed=seed),
            *(env.step(random_action(rng, env.scenario)) for _ in range(60)),
        ]

    np.testing.assert_equal(trace(), trace())
