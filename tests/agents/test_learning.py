import numpy as np
import pytest

from agents.checkpoint import Budget, Checkpoint
from agents.policy import TrainedPolicy
from agents.ppo.learner import PpoLearner
from agents.settings import PpoSettings
from agents.training import Training
from baselines import make_baseline
from fleet_env import InputError, load_scenario
from fleet_env.rollout import play

TINY = PpoSettings(fleets=4, rollout_days=50, minibatch_rows=16, evaluation_episodes=2)


def train(run, folder):
    training = Training(run)
    while run.share_done < 1:
        training.advance()
        training.save(folder)


def totals(policy, scenario, episodes=4):
    return {name: each.mean() for name, each in play(policy, scenario, range(episodes)).items()}


def test_a_short_training_beats_a_fixed_age_and_runs_on_a_larger_fleet(tmp_path):
    scenario = load_scenario("engines", aircraft=6, days=600)
    settings = PpoSettings(fleets=64, minibatch_rows=256, attention=70, evaluation_episodes=2)
    test = load_scenario("engines", days=600, split="test")
    fixed_age = totals(make_baseline("preventive", test), test)["cost"]
    untrained = TrainedPolicy(test, PpoLearner(scenario, settings, 0).network, settings)
    train(Checkpoint(scenario, settings, 0, Budget(steps=150_000)), tmp_path)
    assert totals(TrainedPolicy.load(test, tmp_path), test)["cost"] < 0.8 * fixed_age
    assert totals(untrained, test)["cost"] > fixed_age


def test_a_seed_repeats_and_a_checkpoint_holds_the_whole_learner(tmp_path):
    scenario = load_scenario("engines", aircraft=2, days=200)
    runs = [Checkpoint(scenario, TINY, seed, Budget(steps=800)) for seed in (0, 0, 1)]
    for number, run in enumerate(runs):
        train(run, tmp_path / str(number))
    np.testing.assert_equal(runs[0].arrays, runs[1].arrays)
    assert not np.array_equal(runs[0].arrays["actor.0.weight"], runs[2].arrays["actor.0.weight"])

    again = Checkpoint.load(tmp_path / "0").make_learner().state()
    np.testing.assert_equal(again, runs[0].arrays)
    assert again["actor.0.weight:exp_avg"].any()


def test_the_saved_policy_has_the_best_cost_with_its_surcharges(tmp_path):
    settings = TINY.model_copy(update={"failure_surcharge": 1e5, "attention": 50, "leave_bias": 0})
    scenario = load_scenario("engines", aircraft=2, days=400)
    run = Checkpoint(scenario, settings, 0, Budget(steps=3000))
    train(run, tmp_path)
    saved = play(TrainedPolicy.load(scenario, tmp_path), scenario, [2**63, 2**63 + 1])
    scores = [point["score"] for point in run.curve]
    assert (saved["cost"] + 1e5 * saved["failures"]).mean() == min(scores) < max(scores)


@pytest.mark.parametrize(
    ("name", "planner", "share", "episodes"),
    [
        ("cooling", "milp", 0.95, 4),
        ("engines", "alarm", 0.96, 4),
        ("brakes", "milp", 0.8, 2),
        ("dispatch", "corrective", 0.995, 32),
    ],
)
def test_the_shipped_weights_beat_a_planner_on_the_test_split(name, planner, share, episodes):
    scenario = load_scenario(name, split="test")
    shipped = totals(TrainedPolicy.load(scenario), scenario, episodes)
    assert (
        shipped["cost"]
        < share * totals(make_baseline(planner, scenario), scenario, episodes)["cost"]
    )


def test_weights_that_do_not_fit_the_scenario_are_refused():
    with pytest.raises(InputError, match="has 3 choices, but engines needs 4"):
        TrainedPolicy.load(load_scenario("engines", components=3))


def test_an_observation_of_another_fleet_is_refused():
    policy = TrainedPolicy.load(load_scenario("engines"))
    with pytest.raises(InputError, match=r"shape \(1, 9\)"):
        policy.act(np.zeros((1, 9), np.float32), np.ones((1, 360), bool))
