"""A native batch against Gymnasium's own, of single environments."""

import copy
import pickle

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.vector import AutoresetMode

from fleet_env import InputError
from tests.support.views import each_view, make_vec

EVERY_OPTION = {
    "info_keys": ["action_mask", "cost", "failures", "metrics"],
    "dict_observation": True,
    "padded_mask": True,
}


def pair(view, mode=AutoresetMode.NEXT_STEP, **keywords):
    singles = {"vectorization_mode": "sync", "vector_kwargs": {"autoreset_mode": mode}}
    return make_vec(view, autoreset_mode=mode, **keywords), make_vec(view, **singles, **keywords)


def assert_same(ours, theirs):
    """In keys, types and values."""
    assert data_equivalence(ours, theirs, exact=True), (ours, theirs)


@each_view
@pytest.mark.parametrize("mode", AutoresetMode)
@pytest.mark.parametrize("options", [{}, {"max_episode_steps": 7}, EVERY_OPTION])
def test_a_batch_equals_single_environments(view, mode, options):
    native, singles = pair(view, mode, **options)
    assert native.metadata["autoreset_mode"] is mode
    assert native.observation_space == singles.observation_space
    assert_same(native.reset(seed=4), singles.reset(seed=4))
    native.action_space.seed(0)
    episodes = 0
    while episodes < 7:
        assert_same(native.call("action_masks"), singles.call("action_masks"))
        actions = native.action_space.sample()
        step = native.step(actions)
        assert_same(step, singles.step(actions))
        episodes += step[3].sum()
        assert ("final_obs" in step[4]) == (step[3].any() and mode is AutoresetMode.SAME_STEP)
        if step[3].any() and mode is AutoresetMode.DISABLED:
            with pytest.raises(gym.error.ResetNeeded):
                native.step(actions)
            assert_same(
                *(each.reset(options={"reset_mask": step[3]}) for each in (native, singles))
            )


def test_decision_episodes_are_cut_each_at_its_own_step():
    native, singles = pair("Decisions", max_episode_steps=5)
    actions = np.zeros(3, int)
    for envs in (native, singles):
        envs.reset(seed=0)
        envs.step(actions)
        envs.reset(seed=9, options={"reset_mask": np.array([False, True, False])})
    steps = [native.step(actions) for _ in range(14)]
    assert_same(steps, [singles.step(actions) for _ in range(14)])
    assert [step[3].tolist() for step in steps[3:5]] == [[True, False, True], [False, True, False]]


def test_daily_episodes_are_reset_only_together():
    with pytest.raises(InputError, match=r"reset_mask: .* only be reset together"):
        make_vec("Cooling").reset(options={"reset_mask": np.array([True, False, True])})


@pytest.mark.parametrize("view", ["Cooling", "Decisions"])
def test_attributes_and_pictures_are_those_of_single_environments(view):
    native, singles = pair(view, render_mode="ansi")
    for envs in (native, singles):
        envs.reset(seed=0)
        envs.set_attr("label", ["a", "b", "c"])
    for name in ("label", "scenario", "action_space", "render"):
        assert native.call(name) == singles.call(name)
    assert native.render() == singles.render()
    with pytest.raises(AttributeError):
        native.get_attr("missing")


@pytest.mark.parametrize("view", ["Cooling", "Decisions"])
def test_copies_differ_before_their_first_reset_and_agree_after_it(view):
    envs = make_vec(view, max_episode_steps=4, info_keys=["failures"])
    assert not np.array_equal(copy.deepcopy(envs).reset()[0], envs.reset()[0])
    actions = envs.action_space.sample()
    envs.step(actions)
    twin = pickle.loads(pickle.dumps(envs))
    assert_same(*([each.step(actions) for _ in range(9)] for each in (envs, twin)))
