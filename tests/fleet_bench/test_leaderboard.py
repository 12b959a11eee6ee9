from pathlib import Path

import numpy as np
import pytest

from fleet_bench.leaderboard import page

BOARD = "leaderboard brakes --episodes 2 --set days=750 --workers 1 --json"


def test_it_is_the_benchmark_of_every_agent_and_resumes_without_playing_again(cli):
    document = cli(BOARD)
    board = document["scenarios"]["brakes"]
    assert set(board["agents"]) == set(cli("list --json")["agents"]["brakes"])
    line = "benchmark brakes --episodes 2 --set days=750 --workers 1 --seed 7 --json --agents"
    results = cli(line, "milp,ppo")
    milp, ppo = (np.mean(each["per_episode"]["cost"]) for each in results["agents"].values())
    row = board["agents"]["ppo"]
    assert row["excess"]["cost"]["mean"] == pytest.approx(100 * ppo / milp - 100)
    assert row["gap_to_bound"] == results["agents"]["ppo"]["gap_to_bound"]
    assert row["gap_to_bound"]["mean"] == pytest.approx(100 * ppo / results["bound"]["mean"] - 100)

    # Times differ from run to run, so equal documents mean that nothing was played again.
    assert cli(BOARD, "--resume") == document
    text = Path("runs/leaderboard-1/leaderboard.md").read_text()
    assert "| ten times the fleet | `milp` |" in text
    board["agents"]["alarm"]["excess_over_ppo"]["ci95"] = [-2, -1]
    assert "**Cheaper than `ppo`: `alarm`" in page.render(document).replace("`lookahead`, ", "")


@pytest.mark.parametrize("scenario", ["cooling", "engines", "brakes"])
def test_the_bound_is_below_every_agent_on_every_episode(cli, scenario):
    agents = ",".join(cli("list --json")["agents"][scenario])
    line = f"benchmark {scenario} --episodes 2 --set days=800 --set aircraft=3 --workers 1 --json"
    results = cli(line, "--agents", agents)
    bounds = np.array(results["bound"]["per_episode"])
    assert bounds.min() > 0
    for agent in results["agents"].values():
        assert (agent["per_episode"]["cost"] >= bounds - 1e-6).all()


def test_a_mistake_is_named(cli):
    assert "did you mean 'brakes'" in cli("leaderboard breaks", fails=True)
    Path("notes.txt").touch()
    assert "holds no run of leaderboard" in cli("leaderboard --resume --out .", fails=True)
