import gymnasium as gym
import numpy as np
import pytest
from sb3_contrib.common.maskable import evaluation as maskable
from stable_baselines3.common import evaluation
from stable_baselines3.common.monitor import Monitor

from baselines.catalogue import recipes
from fleet_bench import benchmark
from fleet_bench.jobs.agent_specs import make_agent
from fleet_env import InputError, Policy, load_scenario
from fleet_env.adapters.sb3 import FleetVecEnv
from fleet_env.decisions.policy import DecisionPolicy
from fleet_env.env import SimulatorEnv
from fleet_env.rollout import play
from tests.support.lifecycles import random_lifecycle
from tests.support.worlds import random_action, random_dispatch, random_scenario

SMALL = {
    "cooling": {"aircraft": 3, "days": 60},
    "engines": {"aircraft": 3, "days": 40, "system": {"initial_age": [60, 120]}},
    "brakes": {"aircraft": 2, "days": 60, "system": {"initial_age": [550, 700]}},
    "dispatch": {"days": 2},
    "lifecycle": {"days": 30},
}
WITH_RANDOMNESS = ("random", "lookahead", "genetic")
PAIRS = [(name, agent) for name in SMALL for agent in (*recipes(load_scenario(name)), "ppo")]


def small(name, **overrides):
    return load_scenario(name, split="test", **SMALL[name] | overrides)


def loop(policy, env, seeds):
    costs = []
    for seed in seeds:
        (observation, _), truncated = env.reset(seed=seed), False
        while not truncated:
            action, _ = policy.predict(observation)
            observation, _, _, truncated, info = env.step(action)
        costs.append(info["metrics"]["cost"])
    return costs


class Spy(Policy):
    """Acts at random, and keeps the masks that it was given, episode by episode."""

    def __init__(self, scenario):
        super().__init__(scenario)
        self.episodes, self.rng = [], np.random.default_rng(0)

    def reset(self, seeds):
        self.episodes.append([])

    def act(self, observations, masks):
        self.episodes[-1].append(masks[0])
        return np.array([random_action(self.rng, self.scenario) for _ in masks])


@pytest.fixture(params=["fleet", "dispatch", "lifecycle"])
def scenario_of(request, short_lives):
    return {
        "fleet": lambda seed: random_scenario(seed, short_lives),
        "dispatch": random_dispatch,
        "lifecycle": random_lifecycle,
    }[request.param]


@pytest.mark.parametrize(("name", "agent"), PAIRS)
def test_a_plain_loop_costs_what_the_benchmark_says(name, agent):
    scenario = small(name, **({"days": 3} if agent == "lookahead" else {}))
    costs = loop(make_agent(agent, scenario), SimulatorEnv(scenario), [0, 1])
    if agent.startswith(WITH_RANDOMNESS):
        assert loop(make_agent(agent, scenario), SimulatorEnv(scenario), [0, 1]) == costs
    else:
        result = benchmark(scenario, [agent], episodes=2, seed=0, workers=1)
        assert costs == result["agents"][agent]["per_episode"]["cost"]


@pytest.mark.parametrize("library", [evaluation, maskable])
@pytest.mark.parametrize(("name", "agent"), [("engines", "alarm"), ("lifecycle", "heuristic")])
@pytest.mark.parametrize("fleets", [None, 2])
def test_evaluate_policy_gives_the_true_costs(library, name, agent, fleets):
    scenario = small(name)
    if fleets:
        env = FleetVecEnv(scenario, fleets)
        seeds = env.seed(0)
    else:
        env, seeds = Monitor(SimulatorEnv(scenario)), [0]
        env.unwrapped.np_random = np.random.default_rng(0)
    # Three episodes do not divide among two environments, which leaves a stale `episode_start`.
    rewards, _ = library.evaluate_policy(
        make_agent(agent, scenario), env, 3, return_episode_rewards=True
    )
    expected = []
    for seed in seeds:
        expected.append(
            loop(make_agent(agent, scenario), SimulatorEnv(scenario), [seed, None, None])
        )
    expected = [expected[0][0], *expected[1][:2]] if fleets else expected[0]
    assert rewards == pytest.approx(-scenario.reward_scale * np.array(expected))


def test_derived_masks_are_the_real_ones_and_no_episode_is_split(scenario_of):
    for seed in range(25):
        env, real = SimulatorEnv(scenario_of(seed)), []
        spy = Spy(env.scenario)
        for episode in range(2):
            observation, _ = env.reset(seed=episode)
            real.append([])
            for _ in range(env.scenario.days):
                real[-1].append(env.action_masks())
                observation = env.step(spy.predict(observation)[0])[0]
        np.testing.assert_equal(spy.episodes, real)


@pytest.mark.parametrize("name", SMALL)
def test_an_episode_that_is_left_early_is_noticed(name):
    env, spy = SimulatorEnv(name), Spy(name)
    for seed, days in enumerate([7, 14, 3]):
        observation, _ = env.reset(seed=seed)
        for _ in range(days):
            observation = env.step(spy.predict(observation)[0])[0]
    assert [len(each) for each in spy.episodes] == [7, 14, 3]


def test_a_gymnasium_batch_is_followed_across_its_reset_step():
    scenario = small("engines")
    envs = gym.make_vec("FleetEnv/Fleet-v0", 2, scenario=scenario)
    policy, (observations, _) = make_agent("alarm", scenario), envs.reset(seed=0)
    for _ in range(2 * scenario.days + 1):
        observations, *_, info = envs.step(policy.predict(observations)[0])
    second = [loop(policy, SimulatorEnv(scenario), [seed, None])[1] for seed in (0, 1)]
    assert info["metrics"]["cost"].tolist() == second
    assert second != play(policy, scenario, [0, 1])["cost"].tolist()


def test_what_does_not_fit_is_refused():
    scenario = small("cooling")
    envs, spy = gym.make_vec("FleetEnv/Fleet-v0", 2, scenario=scenario), Spy(scenario)
    first, _ = envs.reset(seed=0)
    for observation, keywords, message in [
        (first[:, 1:], {}, "made for scenario cooling"),
        (first - 1, {}, "do not normalise"),
        ((first[0], {}), {}, "not this tuple"),
        (first, {"action_masks": np.ones(3)}, "action_masks has 3 values"),
    ]:
        with pytest.raises(InputError, match=message):
            spy.predict(observation, **keywords)
    second = envs.step(spy.predict(first)[0])[0]
    with pytest.raises(InputError, match="must start together"):
        spy.predict(np.array([first[0], second[1]]), episode_start=np.array([True, False]))


def test_a_decision_policy_predicts_from_dictionary_observations():
    scenario = small("cooling")
    policy = DecisionPolicy(scenario, lambda questions: questions.sum(axis=1) % 1 < 0.3)
    costs = loop(policy, SimulatorEnv(scenario, dict_observation=True), [0, 1])
    assert costs == play(policy, scenario, [0, 1])["cost"].tolist()
    assert all(costs)
