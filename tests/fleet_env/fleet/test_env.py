import copy
import pickle
import subprocess
import sys

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from fleet_env import InputError, load_bank
from tests.support.worlds import random_action

ENVS = [
    ("Cooling", {}),
    ("Engines", {}),
    ("Brakes", {}),
    ("Dispatch", {}),
    ("Lifecycle", {"aircraft": 2}),
    ("Fleet", {"scenario": "engines", "spares": 2, "aircraft": 3, "forecast": "perfect"}),
]
each_env = pytest.mark.parametrize(("name", "keywords"), ENVS)


def make(name, **keywords):
    return gym.make(f"fleet_env:FleetEnv/{name}-v0", **keywords)


@each_env
@pytest.mark.filterwarnings("error")
def test_both_checkers_pass_without_a_warning(name, keywords):
    from stable_baselines3.common import env_checker

    check_env(make(name, **keywords).unwrapped)
    env_checker.check_env(make(name, **keywords))


@each_env
@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_made_mid_episode_carries_on_alike_and_apart(name, keywords, clone):
    env, rng = make(name, days=60, **keywords), np.random.default_rng(0)
    actions = [random_action(rng, env.unwrapped.scenario) for _ in range(60)]
    env.reset(seed=3)
    for action in actions[:30]:
        env.step(action)

    def rest(env):
        return [env.unwrapped.action_masks(), *map(env.step, actions[30:]), env.reset()]

    twin = clone(env)
    np.testing.assert_equal(rest(env), rest(twin))


def test_an_episode_is_truncated_on_its_last_day_with_its_totals():
    env = make("Cooling", days=3, aircraft=2)
    env.reset(seed=0)
    steps = [env.step(np.zeros(8, int)) for _ in range(3)]
    assert [step[2:4] for step in steps] == [(False, False), (False, False), (False, True)]
    assert {type(value) for value in steps[-1][4]["metrics"].values()} == {float}
    with pytest.raises(gym.error.ResetNeeded):
        env.step(np.zeros(8, int))


@pytest.mark.parametrize("split", ["train", "test"])
def test_each_split_shows_its_own_engines(split):
    env = make("Engines", split=split, days=90).unwrapped
    lives = getattr(load_bank(env.scenario), split)
    env.reset(seed=0)
    seen = np.array([env.layout.read(env.step([0] * 40)[0]).rul.ravel() for _ in range(90)])
    known = np.array([lives.forecasts_of(life)[1:91, 0] for life in range(len(lives))])
    assert np.abs(seen.T[:, None] - known).max(axis=2).min(axis=1).max() < 0.01


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (0, r"shape \(\); it should have shape \(8,\)"),
        ([0] * 7, r"shape \(7,\)"),
        ([[0] * 4, [0] * 3], "ragged"),
        ([0] * 7 + [6], r"entry 7 \(aircraft 1, component 3\) is 6; it should be 0 to 5"),
        ([-1] + [0] * 7, "entry 0 .* is -1"),
        ([0.5] * 8, "holds 0.5"),
        ([np.nan] * 8, "holds nan"),
        (["1"] * 8, "should hold integers"),
        ([None] * 8, "should hold integers"),
    ],
)
def test_a_malformed_action_is_named_and_changes_nothing(action, message):
    env, twin = make("Cooling", aircraft=2).unwrapped, make("Cooling", aircraft=2)
    env.reset(seed=0)
    twin.reset(seed=0)
    with pytest.raises(InputError, match=message):
        env.step(action)
    np.testing.assert_equal(env.step(np.ones(8, np.float32)), twin.step(np.ones(8, np.int8)))


@pytest.mark.parametrize(
    ("name", "keywords", "message"),
    [
        ("Cooling", {"aircarft": 3}, "unknown key 'aircarft', did you mean 'aircraft'"),
        ("Fleet", {}, "needs scenario="),
        ("Engines", {"system": {"initial_age": [0, 999]}}, "initial_age reaches 999 days"),
    ],
)
def test_a_wrong_keyword_is_named(name, keywords, message):
    with pytest.raises(InputError, match=message):
        make(name, **keywords)


def test_an_oversized_batch_is_refused():
    with pytest.raises(InputError, match="num_envs = 1000000000"):
        gym.make_vec("FleetEnv/Engines-v0", 10**9)


def test_episode_statistics_survive_the_autoreset():
    env = gym.wrappers.vector.RecordEpisodeStatistics(
        gym.make_vec("FleetEnv/Cooling-v0", 2, days=5)
    )
    env.reset(seed=0)
    infos = [env.step(np.ones((2, 52), int))[4] for _ in range(11)]
    for info in (infos[4], infos[10]):
        assert info["episode"]["r"] == pytest.approx(-1e-4 * info["metrics"]["cost"])


def test_using_an_environment_loads_no_heavy_library_or_sibling_package():
    code = (
        "import sys, gymnasium\n"
        "gymnasium.make('fleet_env:FleetEnv/Engines-v0').reset()\n"
        "print({'torch', 'pulp', 'highspy', 'matplotlib', 'agents', 'baselines'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
