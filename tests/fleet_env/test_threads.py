import multiprocessing

import gymnasium as gym
import numpy as np
import pytest

from fleet_env import InputError
from fleet_env.runtime import threads
from tests.support.worlds import random_action


def trace(name, count):
    envs, rng = (
        gym.make_vec(f"FleetEnv/{name}-v0", 7, days=20, threads=count),
        np.random.default_rng(0),
    )
    seen = [envs.reset(seed=0)]
    for _ in range(25):
        actions = np.array([random_action(rng, envs.scenario) for _ in range(7)])
        seen += [envs.action_masks(), envs.step(actions)]
    return seen


@pytest.mark.parametrize("name", ["Cooling", "Engines", "Dispatch", "Lifecycle"])
@pytest.mark.parametrize("count", [3, 50])
def test_threads_change_nothing(name, count):
    np.testing.assert_equal(trace(name, count), trace(name, 1))


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_steps_on_threads_of_its_own():
    expected = trace("Cooling", 2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        np.testing.assert_equal(pool.apply_async(trace, ("Cooling", 2)).get(60), expected)


@pytest.mark.parametrize(("fleets", "expected"), [(1, 1), (256, 1), (1024, 4), (100_000, 8)])
def test_only_a_large_batch_takes_more_threads_by_itself(monkeypatch, fleets, expected):
    monkeypatch.setattr(threads.numba.config, "NUMBA_NUM_THREADS", 8)
    assert threads.count_threads(None, fleets, 536) == expected


@pytest.mark.parametrize("count", [0, 1.5, "2", 1000])
def test_a_bad_count_is_refused(count):
    with pytest.raises(InputError, match=r"threads = .*should be 1 to 256"):
        gym.make_vec("FleetEnv/Cooling-v0", 2, threads=count)


@pytest.mark.parametrize("name", ["Cooling", "Engines", "Lifecycle"])
def test_fleets_that_run_at_once_share_nothing(name):
    """Wide and busy enough for the threads to overlap."""
    pair = [gym.make_vec(f"FleetEnv/{name}-v0", 500, threads=count) for count in (1, 4)]
    for envs in pair:
        envs.reset(seed=0)
    rng, choices = np.random.default_rng(0), pair[0].single_action_space.nvec
    for _ in range(40):
        actions = rng.integers(choices[0], size=(500, len(choices)))
        np.testing.assert_equal(*(envs.step(actions) for envs in pair))
