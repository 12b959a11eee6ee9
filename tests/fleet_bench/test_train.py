from pathlib import Path

import numpy as np
import pytest

from agents import training
from agents.checkpoint import Checkpoint
from tests.support.results import without_times

SMALL = (
    "train engines --set aircraft=2 --set days=50 --set agents.ppo.fleets=2 "
    "--set agents.ppo.rollout_days=32 --workers 1 --json"
)


def test_training_ends_in_a_benchmark_and_leaves_a_usable_folder(cli):
    results = cli(f"{SMALL} --steps 128 --episodes 2")
    baselines = ["corrective", "preventive", "alarm", "rule"]
    assert list(results["agents"]) == [*baselines, "runs/engines-1"]
    assert results["scenario"]["split"] == "test"
    assert Path("runs/engines-1/curve.png").read_bytes().startswith(b"\x89PNG")
    assert len(Path("runs/engines-1/curve.csv").read_text().splitlines()) == 3
    line = "benchmark engines --set days=9 --episodes 1 --workers 1 --agents runs/engines-1"
    assert "runs/engines-1" in cli(line)


def test_the_budget_is_the_scenarios_unless_the_command_gives_one(cli):
    line = f"{SMALL} --set agents.ppo.steps=192 --episodes 0"
    assert (cli(line)["steps"], cli(f"{line} --steps 64")["steps"]) == (192, 64)


def test_a_run_is_never_overwritten(cli):
    folders = [cli(f"{SMALL} --steps 1 --episodes 0")["run"] for _ in range(2)]
    assert folders == ["runs/engines-1", "runs/engines-2"]
    assert "add --resume" in cli(f"{SMALL} --out runs/engines-1", fails=True)


def test_an_interrupted_run_resumes_with_its_own_settings_and_budget(cli, monkeypatch):
    evaluate = training._evaluate

    def crash_late(policy, run):
        if run.steps > 200:
            raise MemoryError
        return evaluate(policy, run)

    with monkeypatch.context() as patch:
        patch.setattr(training, "_evaluate", crash_late)
        with pytest.raises(MemoryError):
            cli(f"{SMALL} --steps 320 --seed 4")
    before = Checkpoint.load(Path("runs/engines-1"))
    after = cli("train engines --resume --episodes 0 --json")
    assert (before.steps, after["steps"]) == (192, 320)
    assert after["curve"][:3] == before.curve
    assert cli(f"{SMALL} --resume --steps 384 --episodes 0")["steps"] == 384
    assert "began with seed = 4, not 5" in cli(f"{SMALL} --resume --seed 5", fails=True)
    assert "began with name = 'engines'" in cli(
        "train cooling --resume --out runs/engines-1", fails=True
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("train engines --steps 5 --minutes 1", "not both"),
        ("train engines --seeds 1,1", "different seeds"),
        ("train engines --seeds 1,x", "different seeds"),
        ("train engines --seeds 1,2 --seed 3", "not both"),
        ("train engines --minutes 0", "above 0"),
        ("train engines --resume", "no run of engines"),
        ("train engines --set split=test", "train split only"),
        ("train engines --set agents.ppo.gama=1", "did you mean 'gamma'"),
        ("train cooling --set components=5 --set agents.ppo.variants=[{components=4}]", "needs 14"),
        ("train cooling --set agents.ppo.variants=[{spare=1}]", "did you mean 'spares'"),
        ("train cooling --set agents.ppo.variants=[{split='test'}]", "train split only"),
        ("train engines --set agents.ppo.memory_days=[5]", "as long as memory_days"),
        ("train engines --set system.initial_age=[0,999]", "initial_age reaches 999"),
    ],
)
def test_a_mistake_exits_2_and_starts_no_run(cli, line, message):
    assert message in cli(line, fails=True)
    assert not list(Path().glob("runs/*/*"))


@pytest.mark.parametrize(
    ("scenario", "planner"), [("brakes", "opportunistic"), ("dispatch", "genetic")]
)
def test_other_scenarios_train_and_meet_their_own_baselines(cli, scenario, planner):
    line = f"train {scenario} --set days=3 --set agents.ppo.fleets=1 --steps 1 --episodes 2"
    agents = cli(f"{line} --workers 1 --json")["agents"]
    assert {planner, "milp", f"runs/{scenario}-1"} < set(agents)


def test_each_of_several_seeds_equals_that_seed_trained_alone(cli):
    line = f"{SMALL} --steps 128 --episodes 2"
    both = cli(f"{line} --seeds 4,7 --out both")
    assert list(both["agents"])[-2:] == ["both/seed-4", "both/seed-7"]
    assert "give --seeds again" in cli(f"{line} --resume --out both", fails=True)
    more = cli("train engines --seeds 4,9 --resume --out both --episodes 0 --workers 1 --json")
    assert more["seeds"]["4"] == both["seeds"]["4"]
    for seed in (7, 9):
        alone = Path(cli(f"{line} --seed {seed} --episodes 0")["run"])
        np.testing.assert_equal(
            Checkpoint.load(alone).arrays, Checkpoint.load(Path(f"both/seed-{seed}")).arrays
        )


def test_saving_by_the_clock_changes_nothing_in_a_run_of_so_many_steps(cli, monkeypatch):
    line = f"{SMALL} --steps 1024 --episodes 0"
    usual = cli(line)
    monkeypatch.setattr(training, "MAX_SECONDS_UNSAVED", 1e-6)
    assert without_times(cli(line)["curve"]) == without_times(usual["curve"])


def test_a_slow_closing_benchmark_plays_fewer_episodes_unless_a_number_is_given(cli, monkeypatch):
    monkeypatch.setattr("fleet_bench.runs.quick_benchmark.SECONDS", 0)
    table = cli(f"{SMALL.removesuffix('--json')} --steps 1")
    assert "engines: 5 episodes" in table
    assert "each agent played 5 episodes. For all 100, add --resume --episodes 100" in table
    assert cli(f"{SMALL} --steps 1 --resume --episodes 100")["episodes"] == 100
