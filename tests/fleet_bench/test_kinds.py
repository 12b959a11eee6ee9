"""The commands and adapters on several kinds of part."""

import numpy as np
import pytest
from pettingzoo.test import parallel_api_test

from fleet_bench import benchmark
from fleet_bench.kinds import cost_parts
from fleet_env import load_scenario
from fleet_env.adapters.pettingzoo import FleetParallelEnv
from fleet_env.fleet.env import FleetEnv
from tests.support.kinds import as_version_2


def test_a_benchmark_breaks_down_by_kind(cli, tmp_path):
    line = "benchmark airline --agents corrective,alarm --episodes 2 --workers 1 --set days=300"
    assert "brake: parts and leases" in cli(f"{line} --out shown")
    assert "engine: parts and leases" in (tmp_path / "shown/report.html").read_text()
    assert "cooling.failures" in (tmp_path / "shown/episodes.csv").read_text()
    scenario, agents = load_scenario("airline"), cli(f"{line} --json")["agents"]
    means = {name: each["mean"] for name, each in agents["alarm"]["metrics"].items()}
    parts = cost_parts(scenario, means)
    assert parts["engine: replacements"] == 10_000 * means["engine.replacements"] > 0
    assert parts["other visits"] == 10_000 * (means["visits"] - means["generic_visits"])


@pytest.mark.parametrize(
    "line", ["train airline", "benchmark airline --agents ppo", "train airline --init cooling"]
)
def test_what_is_for_one_kind_names_an_agent_that_can(cli, line):
    assert "--algo sb3-ppo, or use the agent lookahead" in cli(line, fails=True)


def test_every_agent_costs_the_same_on_the_version_2_form_of_one_kind():
    old = load_scenario("cooling", days=250, split="test")
    agents = ["preventive", "alarm", "milp", "ppo", "sb3-ppo"]
    tables = [
        benchmark(x, agents, episodes=2, workers=1, bound=True) for x in (old, as_version_2(old))
    ]
    assert tables[0]["bound"] == tables[1]["bound"]
    for name in agents:
        assert tables[0]["agents"][name]["per_episode"] == tables[1]["agents"][name]["per_episode"]


def test_each_aircraft_sees_every_kinds_spares_and_pays_its_share():
    many, one = FleetParallelEnv("airline", days=40), FleetEnv("airline", days=40)
    parallel_api_test(many, 50)
    many.reset(seed=3), one.reset(seed=3)
    action = np.zeros((20, 14), int)
    action[4, [0, 10]] = 1
    seen, rewards, *_ = many.step(dict(zip(many.agents, action, strict=True)))
    whole, reward, *_ = one.step(action.ravel())
    assert (rewards["aircraft_4"], sum(rewards.values())) == (-4, reward)  # in the generic slot
    np.testing.assert_equal(seen["aircraft_0"][-87:], whole[-87:])
    assert one.layout.read(whole).returns.sum(axis=1).tolist() == [0, 0, 1]


def test_one_kind_can_be_benchmarked_by_itself():
    alone = load_scenario("airline", days=60, split="test").only("cooling")
    assert benchmark(alone, ["milp", "lookahead"], episodes=1, workers=1)["agents"].keys() == {
        "milp",
        "lookahead",
    }


def test_a_stock_learner_trains_and_is_shown_beside_separate(cli):
    small = "--set aircraft=3 --set days=120 --set agents.sb3-ppo.n_envs=4 --workers 1 --json"
    result = cli(f"train airline --algo sb3-ppo --steps 400 --episodes 2 --out run {small}")
    assert list(result["agents"]) == ["separate", "lookahead", "run"]
    assert result["agents"]["run"]["metrics"]["rejected_actions"]["mean"] == 0


def test_joint_agents_beat_separate_planners():
    scenario = load_scenario("airline", days=600, split="test")
    agents = benchmark(scenario, ["separate", "lookahead", "sb3-ppo"], episodes=2, workers=1)[
        "agents"
    ]
    costs = {name: each["metrics"]["cost"]["mean"] for name, each in agents.items()}
    assert max(costs["lookahead"], costs["sb3-ppo"]) < 0.95 * costs["separate"]
