import json
import re
from pathlib import Path

import numpy as np
import pytest

from fleet_bench.jobs.episodes import Job, Played, play_all
from fleet_bench.leaderboard import page, plan, standings
from fleet_bench.leaderboard.unavoidable import unavoidable_job
from fleet_env import load_scenario
from fleet_env.lifecycle.programme import Programme

SMALL = "--episodes 2 --set days=300 --set aircraft=4 --workers 1 --json"


def page_of(costs, reference="milp", name="dispatch", **board):
    document = {"command": "", "hardware": ""}
    board = {"reference": reference, "bound": None, "transfers": {}} | board
    return page.render(document | {"scenarios": {name: board | {"agents": rows(costs, reference)}}})


def rows(costs, reference="milp"):
    played = {
        agent: Played({"cost": np.array(each, float), "missions_scrubbed": np.zeros(3)}, 0, 0)
        for agent, each in costs.items()
    }
    return standings.compare(played, load_scenario("dispatch"), reference, {})


@pytest.mark.filterwarnings("ignore:agent .* was trained on")
def test_it_is_the_benchmark_of_every_agent_and_resumes_with_what_it_lacks(cli, monkeypatch):
    suite = {"share": 1, "changes": {"notice": {"slots.notice_days": 7}, "long": {"days": 999}}}
    monkeypatch.setitem(plan.STRESS, "cooling", suite)
    line = f"leaderboard cooling {SMALL} --without"
    first = cli(line, "lookahead,ppo")["scenarios"]["cooling"]
    document = cli(line, "lookahead", "--resume")
    board = document["scenarios"]["cooling"]
    assert board["agents"].keys() - first["agents"].keys() == {"ppo", "ppo-1", "ppo-2"}
    assert set(board["agents"]) == set(cli("list --json")["agents"]["cooling"]) - {"lookahead"}
    # Times differ from run to run, so equal ones mean that nothing was played again.
    assert all(
        board["agents"][x]["seconds"] == row["seconds"] for x, row in first["agents"].items()
    )

    benchmark = f"benchmark cooling {SMALL} --seed 7 --agents"
    results = cli(benchmark, "milp,ppo")
    milp, ppo = (np.mean(each["per_episode"]["cost"]) for each in results["agents"].values())
    row = board["agents"]["ppo"]
    assert row["excess"]["cost"]["mean"] == pytest.approx(100 * ppo / milp - 100)
    assert row["gap_to_bound"] == results["agents"]["ppo"]["gap_to_bound"]

    assert list(board["transfers"]) == ["notice"]  # since `days` was given
    stressed = board["transfers"]["notice"]
    assert not stressed.keys() & {"milp", "ppo-1", "random", "always-no"}
    changed = cli(benchmark, "preventive", "--set", "slots.notice_days=7", "--no-bound")
    assert stressed["preventive"]["metrics"] == changed["agents"]["preventive"]["metrics"]
    assert "notice_days" in board["stress"]["notice"]["refused"]["milp"]
    text = Path("runs/leaderboard-1/leaderboard.md").read_text("utf-8")
    assert re.search(r"\| `milp` \| [^|]* \| refused \|", text)


@pytest.mark.parametrize("name", plan.STRESS)
def test_each_change_of_the_suite_sets_one_key_to_a_new_value(name):
    changed = plan.stressed(name, {})
    base, _ = changed.pop(plan.UNCHANGED, (load_scenario(name, split="test"), None))
    assert name in plan.PLAN
    assert len(changed) >= 3
    for scenario, change in changed.values():
        assert len(change) == 1
        assert scenario != base


def test_the_verdict_names_ties_and_what_learning_adds_and_no_lucky_seed():
    text = page_of(
        {
            "milp": [200, 400, 600],
            "rule": [125, 250, 375],
            "genetic": [90, 230, 295],
            "ppo": [100, 200, 300],
            "ppo-1": [50, 100, 150],
            "random": [1, 2, 3],
        }
    )
    assert "`ppo` has the lowest mean cost. These episodes do not tell it from `genetic`." in text
    assert "`ppo` costs 50.0 ±0.0% less than `milp`." in text
    assert "the best learner, `ppo`, costs 20.0 ±0.0% less than `rule`." in text
    assert "| `ppo` | -50.0 | -75.0 |" in text
    assert "| `random` |" not in text


def test_a_loss_under_stress_is_shown():
    harder = rows({"milp": [10, 20, 30], "ppo": [19, 38, 57]})
    notes = {"harder": {"set": {"stations": 2}, "refused": {}, "failed": {"rule": "a\n`bug`"}}}
    costs = {"milp": [4, 8, 12], "ppo": [2, 4, 6], "rule": [3, 6, 9]}
    text = page_of(costs, transfers={"harder": harder}, stress=notes)
    assert "| `ppo` | **best** | +90.0 ±0.0 |\n| `rule` | +50.0 ±0.0 | failed |" in text
    assert "- `ppo` in 1 of 2 columns, at worst by 90.0 ±0.0% to `milp` under “harder”." in text
    assert "- `rule` failed under “harder”: `a bug `" in text


def test_the_gaps_to_the_optimum_share_a_table():
    text = page_of({"optimal": [10, 20, 30], "rule": [11, 22, 33]}, "optimal", "one-part")
    assert text.endswith("| agent | `one-part` |\n| --- | --- |\n| `rule` | +10.0 ±0.0 |\n")


def test_an_older_file_with_unequal_episodes_is_ordered_by_its_printed_means():
    path = Path(__file__).parents[1] / "fixtures/leaderboard-1/leaderboard.json"
    document = json.loads(path.read_text())
    agents = document["scenarios"]["dispatch"]["agents"]
    agents["corrective"]["episodes"] = 500
    agents["corrective"]["metrics"]["cost"]["mean"] = (
        agents["genetic"]["metrics"]["cost"]["mean"] / 2
    )
    text = page.render(document)
    assert "`corrective` has the lowest mean cost. `corrective` costs 50.0% less" in text


def test_the_unavoidable_cost_is_each_task_at_its_limit_and_below_every_agent():
    scenario = load_scenario("lifecycle", split="test", days=300)
    jobs = [Job(scenario, agent, [0, 1]) for agent in ("heuristic", "due", "corrective", "block")]
    floor, *others = play_all([unavoidable_job(scenario, [0, 1]), *jobs], 1, None, lambda *_: None)
    assert all((each.totals["cost"] > floor.totals["cost"]).all() for each in others)

    # With no faults, no flight is lost, so each task comes round exactly at its interval.
    sound = load_scenario(scenario, unscheduled={"life_scale": 1000})
    (floor,) = play_all([unavoidable_job(sound, [0])], 1, None, lambda *_: None)
    tasks, work = Programme.of(sound).tasks[: len(sound.scheduled.tasks)], sound.scheduled
    maturity = np.array([work.routine_maturity[0], work.other_maturity[0]])[tasks["effort"]]
    by_hand = np.sum(300 * 6 // tasks["interval"] * tasks["price"] * maturity)
    assert floor.totals["cost"] == pytest.approx([by_hand])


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
    assert "did you mean 'genetic'" in cli("leaderboard dispatch --without genetik", fails=True)
    assert "is the reference on" in cli("leaderboard dispatch --without genetic", fails=True)
    Path("notes.txt").touch()
    assert "holds no run of leaderboard" in cli("leaderboard --resume --out .", fails=True)
