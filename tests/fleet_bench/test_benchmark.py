import csv
import json
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from scipy import stats

from fleet_bench.statistics import estimate, saving

SHORT = "benchmark engines --set days=300 --set aircraft=3"
MINE = """
import numpy as np
from fleet_env import Policy

class Idle(Policy):
    def act(self, observations, masks):
        print("chatter")
        return np.zeros((len(observations), self.scenario.parts), int)
"""


def test_the_interval_is_students():
    values = np.array([3.0, 5, 10, 4])
    assert estimate(values)["ci95"] == pytest.approx(
        stats.ttest_1samp(values, 0).confidence_interval()
    )
    assert estimate(values[:1]) == {"mean": 3, "ci95": [None, None]}


def test_the_interval_of_a_saving_covers_the_truth_19_times_in_20():
    rng, covered = np.random.default_rng(0), []
    for _ in range(1000):
        reference = rng.normal(10, 2, 30)
        low, high = saving(0.5 * reference + rng.normal(2, 1, 30), reference)["ci95"]
        covered.append(low < 30 < high)
    assert np.mean(covered) == pytest.approx(0.95, abs=0.02)


def test_results_are_paired_and_any_episode_can_be_replayed(cli):
    results = cli(f"{SHORT} --agents corrective,alarm --episodes 5 --seed 3 --workers 1 --json")
    corrective, alarm = (
        np.array(each["per_episode"]["cost"]) for each in results["agents"].values()
    )
    paired = results["agents"]["alarm"]["paired"]["corrective"]["cost"]
    assert paired["ci95"] == pytest.approx(stats.ttest_rel(alarm, corrective).confidence_interval())
    env = gym.make("fleet_env:FleetEnv/Fleet-v0", scenario="engines", **results["scenario"])
    assert env.unwrapped.scenario.split == "test"
    for seed, cost in zip(results["episode_seeds"], corrective, strict=True):
        env.reset(seed=seed)
        assert [env.step([0] * 6) for _ in range(300)][-1][4]["metrics"]["cost"] == cost


def test_the_number_of_workers_changes_nothing(cli):
    one, two = (
        cli(f"{SHORT} --agents alarm,random,ppo --episodes 30 --workers {workers} --json")["agents"]
        for workers in (1, 2)
    )
    for name in one:
        assert one[name]["per_episode"] == two[name]["per_episode"]


def test_the_table_and_the_files_agree_and_nothing_is_overwritten(cli):
    line = f"{SHORT} --episodes 3 --workers 1 --out out --set name==cmd[red]"
    table = cli(line)
    results = json.loads(Path("out/benchmark.json").read_text())
    assert list(results["agents"]) == ["corrective", "preventive", "alarm", "rule"]
    assert "=cmd[red]" in table
    assert f"{results['agents']['alarm']['metrics']['cost']['mean']:.0f} ±" in table
    rows = list(csv.DictReader(Path("out/episodes.csv").read_text().splitlines()))
    costs = [x for each in results["agents"].values() for x in each["per_episode"]["cost"]]
    assert [float(row["cost"]) for row in rows] == costs
    assert rows[0]["scenario"] == "'=cmd[red]"
    assert f"numpy={np.__version__}" in rows[0]["versions"]
    assert "out is not empty" in cli(line, fails=True)


def test_a_users_agent_runs_from_the_working_directory(cli, monkeypatch):
    monkeypatch.syspath_prepend("no such folder")  # restores sys.path afterwards
    Path("my_agents.py").write_text(MINE)
    agents = cli(f"{SHORT} --agents corrective,my_agents:Idle --episodes 2 --workers 1 --json")[
        "agents"
    ]
    assert agents["my_agents:Idle"]["per_episode"] == agents["corrective"]["per_episode"]
    assert not Path("runs").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("benchmark engine", "did you mean 'engines'"),
        ("benchmark gone.toml", "gone.toml: cannot read it"),
        ("benchmark engines --agents alram", "did you mean 'alarm'"),
        ("benchmark dispatch --agents alarm", "scenario dispatch has no agent 'alarm'"),
        ("benchmark engines --agents alarm,alarm", "each only once"),
        ("benchmark engines --agents nowhere:Agent", "No module named 'nowhere'"),
        ("benchmark engines --agents .", "policy.npz: cannot read it"),
        ("benchmark engines --episodes 0", "--episodes"),
        ("benchmark engines --set spares", "should be KEY=VALUE"),
        ("benchmark engines --set spares=few", "spares = 'few'"),
        ("benchmark engines --set agents.alram.threshold=3", "did you mean 'alarm'"),
        ("benchmark engines --set agents.alarm.treshold=3", "did you mean 'threshold'"),
        (
            "benchmark cooling --agents milp --set slots.notice_days=2",
            "needs slots.notice_days = 0",
        ),
        ("benchmark engines --agents ppo --set name=mine", "no ppo weights ship for scenario mine"),
    ],
)
def test_a_mistake_exits_2_with_a_message(cli, line, message):
    assert message in cli(line, fails=True)


def test_another_planner_can_take_over_milp(cli):
    line = "benchmark cooling --agents alarm,milp --set agents.milp.planner=alarm --set days=300"
    alarm, milp = cli(f"{line} --episodes 2 --workers 1 --json")["agents"].values()
    assert alarm["per_episode"] == milp["per_episode"]


def test_list_names_what_the_other_commands_take(cli):
    names = cli("list --json")
    papers = ["brakes", "brakes-v1", "cooling", "dispatch", "engines", "lifecycle"]
    solved = ["one-part", "two-kinds", "two-parts"]
    assert names["scenarios"] == sorted(["airline", *papers, *solved])
    own = {name: {"milp-tuned", "ppo"} for name in papers} | {name: {"optimal"} for name in solved}
    own |= {"lifecycle": {"heuristic-tuned", "ppo"}, "airline": {"separate", "sb3-ppo"}}
    for scenario, agents in names["agents"].items():
        assert {"milp", "corrective", "random", *own[scenario]} < set(agents)
        line = f"benchmark {scenario} --set days=9 --episodes 1 --workers 1 --json --agents"
        assert list(cli(line, ",".join(agents))["agents"]) == agents
