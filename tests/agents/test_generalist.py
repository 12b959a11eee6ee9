import numpy as np
import pytest
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.buffers import RolloutBuffer

from agents.generalist import returns
from agents.generalist.context import CONTEXT, context_of
from agents.generalist.fleets import RandomFleets
from agents.generalist.scenarios import random_scenario
from agents.sb3.network import Network
from fleet_bench import benchmark
from fleet_env import InputError, load_scenario

SIZES = {"scenarios": 3, "fleets_each": 2, "redrawn": 1, "n_steps": 16, "batch_size": 32}
SMALL = " ".join(f"--set agents.generalist.{key}={value}" for key, value in SIZES.items())


def costs(scenario, agents, episodes, **changes):
    played = load_scenario(scenario, split="test", **changes)
    result = benchmark(played, agents, episodes=episodes, workers=1, bound=False)
    return [np.mean(each["per_episode"]["cost"]) for each in result["agents"].values()]


def test_the_random_scenarios_vary_in_every_way_and_keep_to_the_train_split():
    rng = np.random.default_rng(0)
    drawn = [random_scenario(rng) for _ in range(200)]
    kinds = [kind for each in drawn for kind in each.part_kinds.values()]
    assert {each.split for each in drawn} == {"train"}
    assert {len(each.part_kinds) for each in drawn} == {1, 2, 3}
    assert {each.forecast for each in drawn} == {"model", "perfect"}
    assert {kind.redundancy for kind in kinds} == {0, 1, 2}
    assert {kind.spares == "unlimited" for kind in kinds} == {True, False}
    assert len({kind.lives.source for kind in kinds}) == 5
    contexts = np.array([context_of(each) for each in drawn])
    assert contexts.shape[1] == len(CONTEXT)
    assert (contexts.std(axis=0) > 0.1).all()
    assert np.abs(contexts).max() <= 2


def test_a_reset_replaces_only_the_oldest_scenario():
    fleets = RandomFleets(3, 2, 1, seed=0)
    fleets.reset()
    before, last = list(fleets.scenarios), fleets.step(np.zeros(6, int))[0]
    first = fleets.reset()
    assert [a is b for a, b in zip(before, fleets.scenarios, strict=True)] == [False, True, True]
    assert (first[2:] == last[2:]).all()
    assert (first[:2, -len(CONTEXT) :] == context_of(fleets.scenarios[0])).all()


@pytest.mark.parametrize("days", [0, 1, 3])
def test_steps_of_equal_length_have_the_returns_of_ordinary_gae(monkeypatch, days):
    monkeypatch.setattr(returns, "horizons", lambda scenario: (20.0, 5.0))
    monkeypatch.setattr(returns.DaysBuffer, "_standardised", lambda self, rewards, days: rewards)
    fleets, rng = RandomFleets(2, 3, 0, seed=0), np.random.default_rng(days)
    fleets.days = [[days] * 6] * 8
    shape = 8, fleets.observation_space, fleets.action_space, "cpu"
    ours = returns.DaysBuffer(*shape, n_envs=6, fleets=fleets)
    stock = RolloutBuffer(*shape, np.exp(-days / 5), np.exp(-days / 20), n_envs=6)
    rewards, values, starts = rng.normal(size=(8, 6)), rng.normal(size=(9, 6)), rng.random((9, 6))
    for buffer in (ours, stock):
        buffer.rewards[:], buffer.values[:] = rewards, values[:8]
        buffer.episode_starts[:] = starts[:8] < 0.2
        buffer.compute_returns_and_advantage(torch.tensor(values[8]), starts[8] < 0.2)
    assert ours.returns == pytest.approx(stock.returns, abs=1e-5)


@pytest.mark.long
def test_a_run_learns_the_same_whichever_scenario_it_watches(cli, tmp_path):
    for name in ("one-part", "two-kinds"):
        options = f"--set days=20 {SMALL} --steps 600 --episodes 0 --json"
        cli(f"train {name} --algo generalist {options} --out {name}-run")
    one, other = (Network.load(tmp_path / f"{x}-run/policy.npz") for x in ("one-part", "two-kinds"))
    assert all((one.arrays[name] == other.arrays[name]).all() for name in one.arrays)
    assert one.arrays["action_net.bias"][0] != 2
    stored = PPO.load(tmp_path / "one-part-run/model.zip").policy.action_net.weight
    assert (stored.detach().numpy() == one.arrays["action_net.weight"]).all()
    resumed = cli("train one-part --resume --steps 1500 --episodes 0 --out one-part-run --json")
    assert resumed["steps"] >= 1500


@pytest.mark.parametrize("scenario", ["one-part", "two-parts"])
def test_the_shipped_network_is_within_four_percent_of_the_optimum(scenario):
    generalist, optimal = costs(scenario, ["generalist", "optimal"], 25, days=1500)
    assert generalist < 1.04 * optimal


def test_the_shipped_network_beats_the_cooling_papers_program():
    generalist, milp = costs("cooling", ["generalist", "milp"], 12)
    assert generalist < milp


def test_it_is_refused_outside_fleets():
    with pytest.raises(InputError, match="dispatch problem, and generalist plays only fleets"):
        benchmark("dispatch", ["generalist"], episodes=2)
