import importlib
import multiprocessing
from pathlib import Path

import pytest

from baselines import make_baseline
from fleet_env import load_bank, load_scenario
from fleet_env.fleet.simulator import FleetSimulator
from fleet_env.rollout import play

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def run(monkeypatch, capsys):
    """Calls an example's `main`, and returns the figure on each line that it prints."""
    monkeypatch.syspath_prepend(EXAMPLES)
    splits, build = [], FleetSimulator.__init__

    def note_the_split(simulator, scenario, *arguments):
        splits.append(scenario.split)
        build(simulator, scenario, *arguments)

    def figures(name, size):
        monkeypatch.setattr(FleetSimulator, "__init__", note_the_split)
        example = importlib.import_module(name)
        if hasattr(example, "START_METHOD") and "fork" in multiprocessing.get_all_start_methods():
            monkeypatch.setattr(example, "START_METHOD", "fork")  # saves importing torch twice
        example.main(size)
        assert splits[-1] == "test"
        return [float(line.split(":")[1]) for line in capsys.readouterr().out.splitlines()]

    return figures


@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
@pytest.mark.parametrize(
    ("name", "size"), [("stock_ppo", 4096), ("maskable_ppo", 3072), ("torch_loop", 20)]
)
def test_a_learner_prevents_most_failures_without_wasting_much_life(run, name, size):
    (reward,) = run(name, size)
    scenario = load_scenario(EXAMPLES / "one_engine.toml", split="test")
    to_failure = play(make_baseline("corrective", scenario), scenario, range(20))["cost"].mean()
    # Nobody can do with fewer replacements than whole lives allow.
    lives = scenario.days * scenario.usage / load_bank(scenario).test.length.mean()
    cost = -reward / scenario.reward_scale
    assert 0.9 * lives * scenario.costs.replacement < cost < 0.55 * to_failure


def test_the_custom_prognostics_beat_replacing_at_a_fixed_age(run):
    corrective, fixed_age, alarm = run("custom_prognostics", 2)
    assert alarm < 0.72 * fixed_age < corrective / 2


def test_the_custom_agent_beats_the_papers_planner(cli, monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    line = "benchmark brakes --episodes 2 --set days=800 --workers 1 --no-bound --json --agents"
    result = cli(line, "milp,custom_agent:Together")
    planner, own = (each["metrics"]["cost"]["mean"] for each in result["agents"].values())
    assert result["scenario"]["split"] == "test"
    assert own < 0.9 * planner
