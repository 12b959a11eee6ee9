import numpy as np
import pytest
import torch

from agents.encoder import Encoder, Rows
from agents.ppo import experience
from agents.ppo.advantages import estimate_advantages, next_rows
from agents.ppo.experience import Batch, Collector
from agents.ppo.learner import actor_loss
from agents.ppo.network import AircraftNetwork
from agents.settings import PpoSettings
from fleet_env import load_scenario


def test_advantages_follow_each_account_over_its_own_gaps():
    accounts, days = np.array([7, 3, 7, 7, 3, 7]), np.array([0, 0, 2, 2, 3, 3])
    earned, values = np.array([9.0, 9, 4, 4, 1, 2]), np.array([1.0, 2, 4, 6, 8, 10])
    following = next_rows(accounts)
    assert following.tolist() == [2, 4, 3, 5, -1, -1]
    third = 2 + 0.5 * 10 - 6
    second = 6 + third - 4  # on the same day, so with no reward and no discount between
    first = 4 + 0.25 * (4 + 0.64 * second) - 1
    assert estimate_advantages(following, days, earned, values, 0.5, 0.8) == pytest.approx(
        [first, 1 + 8 / 8 - 2, second, third, 0, 0]
    )


def test_the_objective_is_clipped_only_where_that_makes_it_worse():
    logits = torch.tensor([[0.0] * 4, [0.0] * 4, [-1e9] * 4])
    before = torch.tensor([0.25, 0.25, 1, 1]).log()  # so the ratios are 2, 2, 0.5 and 0.5
    batch = Batch(
        None, None, torch.tensor([0, 1, 0, 1]), before, torch.tensor([1, -1, 1, -1]), None
    )
    expected = -(1.2 - 2 + 0.5 - 0.8) / 4 - 0.1 * np.log(2)
    assert actor_loss(logits, batch, 0.2, 0.1).item() == pytest.approx(expected)


class EveryThirdDay(Encoder):
    """Asks about aircraft 0 on days 0, 3, 6, ... Aircraft 0 pays 1 a day, and 1 pays 10."""

    def reset(self, fleets):
        self.day, self.fleets = 0, fleets

    def act(self, observations, masks, choose):
        if self.day % 3 == 0:
            features = np.full((self.fleets, 1), self.day, np.float32)
            choose(
                Rows(
                    features,
                    np.tile([True, False, True], (self.fleets, 1)),
                    np.arange(self.fleets) * 2,
                )
            )
        self.day += 1
        return np.zeros((self.fleets, 4), int)

    def shaped_costs(self, simulator, before, after):
        return np.tile([1.0, 10.0], (self.fleets, 1))


def collector(monkeypatch, fleets, **settings):
    monkeypatch.setattr(experience, "make_encoder", lambda *_: EveryThirdDay())
    network = AircraftNetwork(1, 3, 4, leave_bias=np.log(3))
    torch.nn.init.zeros_(network.critic[-1].weight)
    scenario = load_scenario("engines", aircraft=2, days=8, reward_scale=2)
    chosen = PpoSettings(gamma=0.5, gae_lambda=0, **settings)
    return Collector(scenario, chosen, fleets, network, np.random.default_rng(0))


@pytest.mark.parametrize(("shared_bill", "daily"), [(False, 1), (True, 11)])
def test_a_step_spans_rollouts_but_not_episodes(monkeypatch, shared_bill, daily):
    rollouts = collector(monkeypatch, 1, rollout_days=2, shared_bill=shared_bill)
    batches = [rollouts.collect() for _ in range(6)]
    assert [each and each.features.item() for each in batches] == [None, 0, None, 3, None, 0]
    assert {each.returns.item() for each in batches if each} == {-2 * daily * (1 + 0.5 + 0.25)}


def test_choices_are_drawn_by_their_chances_and_never_against_the_mask(monkeypatch):
    batch = collector(monkeypatch, 4000, rollout_days=4).collect()
    assert (batch.choices.bincount() / 4000).tolist() == pytest.approx([0.75, 0, 0.25], abs=0.02)
    assert 1 not in batch.choices
    torch.testing.assert_close(batch.log_probs.exp(), 0.75 - batch.choices / 4)
