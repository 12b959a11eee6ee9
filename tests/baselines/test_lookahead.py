import numpy as np
import pytest

from baselines import make_baseline
from fleet_env import LifeBank, Lives, load_scenario
from fleet_env.env import SimulatorEnv
from fleet_env.rollout import play
from tests.support.worlds import exact_lives, random_scenario, toy


def one_part(tmp_path, train, test, **overrides):
    path = tmp_path / f"{len(list(tmp_path.iterdir()))}.npz"
    LifeBank(train, test).save(path)
    system = {"required": 1, "replace_on_failure": True}
    plain = toy(tmp_path, [50], components=1, spares="unlimited", system=system, split="test")
    return load_scenario(plain, lives={"path": path}, **overrides)


def counting_down(start, length):
    """A life whose forecasts count down from `start`, whatever its true length."""
    return np.maximum(start - np.arange(length), 0)[:, None].repeat(3, axis=1)


def first_replacement(scenario, days):
    env, policy = SimulatorEnv(scenario), make_baseline("lookahead", scenario, reach_days=30)
    observation, _ = env.reset(seed=0)
    policy.reset([0])
    for day in range(days):
        action = policy.act(observation[None], env.action_masks()[None])[0]
        if action.any():
            return day
        observation = env.step(action)[0]
    return None


def test_it_acts_on_the_train_split_and_is_blind_to_the_true_lives(tmp_path):
    """Every part shows the same countdown from 30. Only the lives behind it differ."""

    def lives(length):
        return Lives.from_forecasts([counting_down(30, length)])

    def day(train, true):
        scenario = one_part(tmp_path, lives(train), lives(true), costs={"failed_extra": 1e5})
        return first_replacement(scenario, min(true, 31))

    assert day(train=20, true=25) == day(train=20, true=90) < 20
    assert day(train=31, true=25) is None, "it would have acted, had it known of the failure"
    assert day(train=31, true=90) == 30


def test_it_groups_two_parts_only_if_the_visit_costs_more_than_the_life_lost(tmp_path):
    """Lives of 40 days at 10,000 are worth 250 a day. The parts start up to 8 days apart."""

    def visits(own_slot, samples):
        system = {"required": 2, "replace_on_failure": True, "initial_age": [0, 8]}
        costs = {"own_slot": own_slot, "failed_extra": 1e5}
        scenario = toy(
            tmp_path, [40], components=2, spares="unlimited", days=45, system=system, costs=costs
        )
        return play(
            make_baseline("lookahead", scenario, samples=samples, days=20), scenario, range(10)
        )["visits"]

    assert visits(0, samples=0).max() == 2
    assert (visits(0, samples=2) == visits(0, samples=0)).all()
    assert (visits(5000, samples=2) == 1).all()


def test_perfect_forecasts_are_used_to_the_last_day(tmp_path):
    wrong = Lives.from_forecasts([counting_down(5, 20)])
    scenario = one_part(tmp_path, wrong, exact_lives([25]), forecast="perfect")
    assert first_replacement(scenario, 30) == 24


@pytest.mark.parametrize("seed", range(12))
def test_it_does_not_depend_on_its_batch(short_lives, seed):
    scenario = random_scenario(seed, short_lives, agents={"lookahead": {"samples": 3, "days": 15}})
    together, alone = (
        play(make_baseline("lookahead", scenario), scenario, seeds)["cost"]
        for seeds in ([0, 1], [1])
    )
    assert together[1] == alone[0]


def test_it_improves_on_its_rule():
    scenario = load_scenario("brakes", aircraft=3, days=1500)
    rule, improved = (
        play(make_baseline("lookahead", scenario, samples=samples), scenario, range(3))["cost"]
        for samples in (0, 8)
    )
    assert (improved < rule).all()
