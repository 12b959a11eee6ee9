import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import scipy

from agents.files import SHIPPED
from fleet_bench.score import table
from fleet_bench.score.entry import Entry
from fleet_bench.score.result import Run, ScoreResult
from fleet_bench.score.scale import points, summarise
from fleet_bench.score.suite import SUITE, anchor_costs
from fleet_env import InputError

DOCS = Path(__file__).parents[2] / "docs"
FLAT = {name: np.array([[400.0] * 4, [100.0] * 4]) for name in "ab"}


def result(name="mine", one_for_all=False, **run):
    """Of an agent that costs what the upper anchor does."""
    runs = {
        scenario: [Run(agent="x", costs=costs[1].tolist(), **run)]
        for scenario, costs in anchor_costs().items()
    }
    return ScoreResult(name=name, agent="x", one_for_all=one_for_all, versions={}, runs=runs)


def test_each_halving_of_the_cost_is_worth_the_same_and_none_scores_below_zero():
    costs = np.array([9000, 400, 200, 100, 50])
    assert points(costs, 400, 100) == pytest.approx([0, 0, 50, 100, 150])


def test_a_refusal_scores_zero_in_the_mean_over_scenarios():
    scores = summarise({"a": [[200] * 4], "b": [None]}, FLAT, False)
    assert [scores[key]["mean"] for key in ("score", "a", "b")] == pytest.approx([25, 50, 0])


def test_the_interval_over_episodes_is_scipys_paired_one():
    rng = np.random.default_rng(1)
    costs = np.array([[400], [100], [130]]) * rng.lognormal(0, 0.3, 60)
    costs *= rng.lognormal(0, 0.1, (3, 60))

    def score(zero, hundred, own):
        return 100 * np.log(zero.mean() / own.mean()) / np.log(zero.mean() / hundred.mean())

    expected = scipy.stats.bootstrap(
        costs, score, paired=True, method="percentile", n_resamples=2000, rng=rng
    ).confidence_interval
    found = summarise({"a": [costs[2]]}, {"a": costs[:2]}, False)["a"]["ci95"]
    assert found == pytest.approx(expected, abs=0.4)


def test_seeds_are_resampled_by_scenario_unless_one_network_plays_all():
    """The seeds score 0, 50 and 100. Three draws are all the worst once in 27 times."""
    costs = {name: [[400] * 4, [200] * 4, [100] * 4] for name in "ab"}
    assert summarise(costs, FLAT, True)["score"]["ci95"] == pytest.approx([0, 100])
    assert summarise(costs, FLAT, False)["score"]["ci95"] == pytest.approx([100 / 6, 500 / 6])


@pytest.mark.parametrize(
    ("given", "cell"),
    [
        ({}, "**unknown**"),
        ({"fleet_days": 0}, "none"),
        ({"fleet_days": 10**7, "declared": True}, "10 million at most, declared"),
        ({"fleet_days": 12 * 10**6}, "12 million at most, **over budget**"),
        ({"fleet_days": 5 * 10**7, "one_for_all": True}, "50 million in all"),
        ({"fleet_days": 6 * 10**7, "one_for_all": True}, "60 million in all, **over budget**"),
    ],
)
def test_a_row_says_how_it_stands_to_the_budget(given, cell):
    assert table.render([result(**given)]).endswith(f"| 1 | {cell} |")


def test_a_row_joins_a_page_with_its_name_as_text(cli):
    Path("page.md").write_text("Before\n\n| agent | score |\n| old |\n\nAfter\n")
    Path("mine.json").write_text(result("a|b\n<i>").model_dump_json())
    cli("score-table mine.json --page page.md")
    lines = Path("page.md").read_text().splitlines()
    assert (lines[0], lines[-1], len(lines)) == ("Before", "After", 7)
    assert lines[4].startswith(r"| a\|b \<i\> | 100.0 | 100.0 to 100.0 |")
    assert "the same name" in cli("score-table mine.json mine.json", fails=True)


def test_a_result_with_episodes_left_out_is_refused(cli):
    document = result().model_dump()
    document["runs"]["engines"][0]["costs"].pop()
    Path("mine.json").write_text(json.dumps(document))
    assert "each run of engines should have 50 costs" in cli("score-table mine.json", fails=True)


def test_the_published_table_is_that_of_the_committed_results():
    expected = table.render(table.read_results([DOCS / "scores"]))
    assert f"\n\n{expected}\n\n" in (DOCS / "score.md").read_text()


def test_a_stored_result_keeps_its_score():
    (stored,) = table.read_results([DOCS.parent / "tests/fixtures/score-1"])
    assert stored.summary()["score"]["mean"] == pytest.approx(35.9, abs=0.05)


def test_a_pattern_needs_an_agent_of_its_own_for_each_seed(tmp_path):
    pattern = str(tmp_path / "{scenario}-{seed}.npz")
    with pytest.raises(InputError, match="runs on no scenario"):
        Entry(pattern)
    for seed in SUITE.training_seeds:
        shutil.copy(SHIPPED / "engines.sb3-ppo.npz", tmp_path / f"engines-{seed}.npz")
        with pytest.raises(InputError, match="are the same" if seed == 2 else "each of the seeds"):
            Entry(pattern)


@pytest.mark.long
def test_an_idle_policy_scores_zero_and_meets_the_lower_anchors_episodes(cli):
    """Where a failed part is replaced at once, `corrective` does nothing either."""
    Path("idle_agent.py").write_text(
        "import numpy, fleet_env\n"
        "class Idle(fleet_env.Policy):\n"
        "    def act(self, observations, masks):\n"
        "        return numpy.zeros((len(masks), self.scenario.parts), int)\n"
    )
    found = cli("score idle_agent:Idle --workers 1 --json")
    for name in ("engines", "brakes-v1"):
        assert found["runs"][name][0]["costs"] == pytest.approx(anchor_costs()[name][0], rel=1e-9)
    assert found["scores"]["score"]["mean"] == pytest.approx(0, abs=1e-6)
    assert found == json.loads(Path("runs/score-1/score.json").read_text())
