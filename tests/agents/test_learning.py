import numpy as np
import pytest
import torch
from sb3_contrib.common.maskable.distributions import MaskableMultiCategoricalDistribution

from agents.checkpoint import Budget, Checkpoint
from agents.policy import TrainedPolicy
from agents.ppo import AircraftVecEnv, build_ppo
from agents.rows import make_encoder
from agents.settings import PpoSettings
from agents.training import train
from baselines import make_baseline
from fleet_env import InputError, load_scenario
from fleet_env.adapters.sb3 import FleetVecEnv
from fleet_env.rollout import play
from tests.support.mornings import morning

TINY = PpoSettings(rows=8, rollout_days=16, minibatches=2, evaluation_episodes=2)


def cost(policy, scenario, episodes=8):
    return play(policy, scenario, range(episodes))["cost"].mean()


def test_units_are_sorted_by_urgency_and_choices_find_their_way_back():
    scenario = load_scenario("cooling", aircraft=3)
    encoder = make_encoder(scenario, None)
    seen = morning(scenario, failed_days={(1, 2): 4}, rul={(1, 0): 12, (1, 3): 5})
    rows = encoder.encode(*seen, deciding_only=True)
    assert rows.entries.tolist() == [[6, 7, 4, 5]]
    assert rows.masks[0].tolist() == [[True, True]] * 3 + [[True, False]]
    assert np.flatnonzero(encoder.decode(rows, np.array([[0, 1, 0, 0]]), 1)).tolist() == [7]
    np.testing.assert_equal(rows.features[0], encoder.encode(*seen).features[1])


@pytest.mark.parametrize("name", ["cooling", "engines", "brakes", "dispatch"])
def test_the_rows_rewards_sum_to_the_fleets(name):
    scenario = load_scenario(
        name, aircraft=3, days=150, **{"flying": 2} if name == "dispatch" else {"spares": 0}
    )
    encoder, rng = make_encoder(scenario, None), np.random.default_rng(0)
    rows, fleets = AircraftVecEnv(scenario, 2, encoder), FleetVecEnv(scenario, 2)
    for env in (rows, fleets):
        env.seed(1)
    rows.reset()
    observations = fleets.reset()
    for _ in range(200):
        choices = rng.integers(encoder.choices, size=(6, encoder.units))
        actions = encoder.decode(encoder.encode(observations, fleets.action_masks()), choices, 2)
        observations, rewards, *_ = fleets.step(actions)
        features, shares, *_ = rows.step(choices)
        assert features[0] in rows.observation_space
        assert shares.reshape(2, 3).sum(axis=1) == pytest.approx(rewards, rel=1e-5)


def test_the_masked_distribution_equals_sb3_contribs():
    settings = TINY.model_copy(update={"leave_bias": 1.0})
    model, network = build_ppo(load_scenario("engines"), settings, 0, lambda: 1)
    features, masks = torch.randn(network.shape["features"]), torch.rand(2, 9) < 0.5
    masks[:, 0] = True
    rows = torch.cat([features, masks.flatten()]).expand(20_000, -1)
    with torch.no_grad():
        actions, _, sampled_log_chance = model.policy(rows)
        _, log_chance, entropy = model.policy.evaluate_actions(rows, actions)
        reference = MaskableMultiCategoricalDistribution([9, 9])
        reference.proba_distribution(network.actor(features.expand(20_000, -1)))
    reference.apply_masking(masks.expand(20_000, 2, 9).contiguous())
    torch.testing.assert_close(log_chance, reference.log_prob(actions))
    torch.testing.assert_close(sampled_log_chance, log_chance)
    torch.testing.assert_close(entropy, reference.entropy())
    shares = actions[:, 0].bincount(minlength=9) / 20_000
    torch.testing.assert_close(shares, reference.distributions[0].probs[0], atol=0.015, rtol=0)


def test_a_short_training_beats_corrective_and_runs_on_a_larger_fleet(tmp_path):
    scenario = load_scenario("cooling", aircraft=6, days=900)
    settings = PpoSettings(evaluation_episodes=4)
    train(Checkpoint(scenario, settings, 0, Budget(steps=400_000)), tmp_path, lambda run: None)
    test = load_scenario("cooling", split="test")
    assert cost(TrainedPolicy.load(test, tmp_path), test) < cost(
        make_baseline("corrective", test), test
    )


def test_a_seed_repeats_and_a_checkpoint_holds_the_whole_learner(tmp_path):
    scenario = load_scenario("engines", aircraft=2, days=200)
    runs = [Checkpoint(scenario, TINY, seed, Budget(steps=640)) for seed in (0, 0, 1)]
    for number, run in enumerate(runs):
        train(run, tmp_path / str(number), lambda run: None)
    np.testing.assert_equal(runs[0].arrays, runs[1].arrays)
    assert not np.array_equal(runs[0].arrays["actor.0.weight"], runs[2].arrays["actor.0.weight"])

    model, network = build_ppo(scenario, TINY, 7, lambda: 1)
    Checkpoint.load(tmp_path / "0").restore(network, model.policy.optimizer)
    again = Checkpoint(scenario, TINY, 0, Budget())
    again.capture(network, model.policy.optimizer)
    np.testing.assert_equal(again.arrays, runs[0].arrays)
    assert again.arrays["actor.0.weight:step"] == 10 * 2 * 2  # rollouts, epochs, minibatches


def test_the_saved_policy_is_the_best_one_evaluated(tmp_path):
    run = Checkpoint(load_scenario("engines", aircraft=2, days=400), TINY, 0, Budget(steps=3000))
    train(run, tmp_path, lambda run: None)
    costs = play(TrainedPolicy.load(run.scenario, tmp_path), run.scenario, [2**63, 2**63 + 1])[
        "cost"
    ]
    assert costs.mean() == min(point["cost"] for point in run.curve)


@pytest.mark.parametrize("name", ["cooling", "engines", "brakes"])
def test_the_shipped_weights_beat_the_rules(name):
    scenario = load_scenario(name, split="test")
    shipped = cost(TrainedPolicy.load(scenario), scenario)
    assert shipped < cost(make_baseline("preventive", scenario), scenario)


def test_the_shipped_weights_come_near_the_exact_planner_on_dispatch():
    scenario = load_scenario("dispatch", split="test")
    exact = cost(make_baseline("milp", scenario), scenario)
    assert cost(TrainedPolicy.load(scenario), scenario) < 1.1 * exact


def test_weights_that_do_not_fit_the_scenario_are_refused():
    with pytest.raises(InputError, match="trained with 2 units, but engines has 3"):
        TrainedPolicy.load(load_scenario("engines", components=3))
