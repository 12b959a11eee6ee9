"""What users of other libraries ask of a single environment, in every view."""

import subprocess
import sys
from functools import partial

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import load_env_creator
from gymnasium.utils.env_checker import check_env
from gymnasium.wrappers import TimeAwareObservation

from fleet_env import InputError, load_scenario
from fleet_env.adapters.pettingzoo import FleetParallelEnv
from fleet_env.adapters.sb3 import DecisionVecEnv, FleetVecEnv
from tests.support.views import VIEWS, each_view, episode, make, make_vec


@pytest.mark.parametrize(
    "constructor",
    [
        *(partial(maker, view) for maker in (make, make_vec) for view in ("Cooling", "Decisions")),
        *(partial(kind, "cooling") for kind in (FleetVecEnv, DecisionVecEnv, FleetParallelEnv)),
    ],
)
def test_an_unknown_keyword_is_a_type_error_too(constructor):
    with pytest.raises(TypeError, match="unexpected keyword argument 'frameskip'"):
        constructor(frameskip=1)
    with pytest.raises(InputError, match="unknown key 'aircarft', did you mean 'aircraft'"):
        constructor(aircarft=1)


@pytest.mark.parametrize("keywords", [{"spares": -1}, {"costs": {"leese": 1}}])
def test_a_wrong_value_is_no_type_error(keywords):
    with pytest.raises(InputError) as raised:
        make("Cooling", **keywords)
    assert not isinstance(raised.value, TypeError)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"info_keys": ["failure"]}, "unknown key 'failure', did you mean 'failures'"),
        ({"info_keys": "cost"}, "info_keys = 'cost'"),
        ({"dict_observation": "yes"}, "dict_observation = 'yes'"),
        ({"max_episode_steps": 0}, "max_episode_steps = 0"),
        ({"autoreset_mode": "same_step"}, "did you mean 'SameStep'"),
    ],
)
def test_a_wrong_option_is_named(keywords, message):
    with pytest.raises(InputError, match=message):
        make_vec("Cooling", **keywords)


@each_view
def test_masks_can_come_in_the_info_and_in_the_observation(view):
    env, plain = make(view, info_keys=["action_mask"], dict_observation=True), make(view)
    (observation, info), (flat, _) = env.reset(seed=1), plain.reset(seed=1)
    for _ in range(5):
        mask = plain.unwrapped.action_masks()
        assert observation in env.observation_space
        np.testing.assert_equal(observation, {"observation": flat, "action_mask": mask})
        np.testing.assert_equal(info, {"action_mask": mask})
        action = env.action_space.sample()
        (observation, *_, info), (flat, *_) = env.step(action), plain.step(action)


def test_a_padded_mask_has_a_row_for_each_entry():
    env = make("Dispatch", info_keys=["action_mask"], padded_mask=True, preparation_minutes=20)
    mask, counts = env.reset(seed=0)[1]["action_mask"], env.action_space.nvec
    flat = env.unwrapped.action_masks()
    assert mask.shape == (len(counts), counts.max())
    assert counts.min() < counts.max()
    assert not flat.all()
    for row, own in zip(mask, np.split(flat, counts.cumsum()[:-1]), strict=True):
        assert row.tolist() == [*own, *[0] * (len(row) - len(own))]


@each_view
@pytest.mark.filterwarnings("error")
def test_gymnasiums_checker_passes_with_every_option(view):
    keys = ["action_mask", "cost", "metrics"]
    check_env(make(view, info_keys=keys, dict_observation=True, padded_mask=True).unwrapped)


@each_view
def test_each_steps_counts_add_up_to_the_metrics(view):
    metrics = episode(make(view))[-1][-1]["metrics"]
    env = make(view, info_keys=list(metrics))
    episode(env, seed=1)
    infos = [step[-1] for step in episode(env)]
    assert {name: sum(info[name] for info in infos) for name in metrics} == pytest.approx(metrics)


def test_a_steps_info_holds_its_own_cost_failures_and_groundings():
    keys = ["cost", "failures", "aog_events"]
    env = make("Cooling", days=500, info_keys=keys)
    before, _ = env.reset(seed=0)
    layout, groundings = env.unwrapped.layout, 0
    for _ in range(500):
        after, reward, _, _, info = env.step(np.zeros_like(env.action_space.nvec))
        old, new = layout.read(before), layout.read(after)
        assert info["cost"] == pytest.approx(-reward / env.unwrapped.scenario.reward_scale)
        assert info["failures"] == new.failed.sum() - old.failed.sum()
        assert info["aog_events"] == new.grounded.sum() - old.grounded.sum()
        before, groundings = after, groundings + info["aog_events"]
    assert groundings


@each_view
def test_every_info_has_the_keys_that_were_asked_for_and_no_others(view):
    infos = [step[-1] for step in episode(make(view, info_keys=["action_mask", "cost"]))]
    assert {tuple(info) for info in infos} == {("action_mask", "cost")}


@each_view
@pytest.mark.parametrize("through_spec", [False, True])
def test_a_cut_episode_has_its_metrics(view, through_spec):
    env = make(view, max_episode_steps=7)
    env = gym.make(env.spec) if through_spec else env
    whole = episode(make(view, info_keys=["metrics"]))
    for _ in range(2):
        steps = episode(env)
        assert ["metrics" in step[-1] for step in steps] == [False] * 7 + [True]
        assert steps[-1][-1]["metrics"] == whole[7][-1]["metrics"]


@pytest.mark.parametrize("limit", [None, -1, 10**6])
def test_the_step_limit_follows_the_days(limit):
    days = load_scenario("dispatch").days + 5
    env = make("Dispatch", days=days, max_episode_steps=limit)
    steps = episode(env)
    assert len(steps) - 1 == env.unwrapped.spec.max_episode_steps == days
    assert "metrics" in steps[-1][-1]


@each_view
@pytest.mark.parametrize("limit", [None, 7])
def test_an_observation_can_be_made_to_tell_the_time(view, limit):
    env = TimeAwareObservation(make(view, max_episode_steps=limit))
    observations = [step[0] for step in episode(env)]
    assert [each[-1] for each in observations] == list(range(len(observations)))
    assert all(each in env.observation_space for each in observations)


@each_view
def test_the_class_takes_one_config_as_rllib_passes_it(view):
    class EnvContext(dict):
        worker_index = 1

    spec = gym.spec(f"FleetEnv/{view}-v0")
    config = EnvContext(spec.kwargs | VIEWS[view] | {"max_episode_steps": 7})
    before = dict(config)
    env = load_env_creator(spec.entry_point)(config)
    np.testing.assert_equal(episode(env), episode(make(view, max_episode_steps=7)))
    assert config == before


def test_a_scenarios_own_values_are_no_config():
    creator, scenario = load_env_creator(gym.spec("FleetEnv/Fleet-v0").entry_point), "engines"
    assert creator(load_scenario(scenario).model_dump()).scenario == load_scenario(scenario)
    with pytest.raises(InputError, match="needs scenario="):
        creator({"aircraft": 3})


def test_the_decision_view_shows_its_question():
    env = make("Decisions", render_mode="ansi")
    env.reset(seed=0)
    assert "slot?" in env.render().splitlines()[-1]


def test_an_adapter_is_loaded_when_it_is_first_used():
    code = (
        "import sys, fleet_env\n"
        "print('torch' in sys.modules, fleet_env.adapters.sb3.DecisionVecEnv.__name__)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == [
        "False",
        "DecisionVecEnv",
    ]
