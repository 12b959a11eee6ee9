import importlib
import math
import re
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def run(monkeypatch, capsys):
    """Calls an example's `main`, and returns the figure on each line that it prints."""
    monkeypatch.syspath_prepend(EXAMPLES)

    def figures(name, size):
        importlib.import_module(name).main(size)
        return [float(line.split(":")[1]) for line in capsys.readouterr().out.splitlines()]

    return figures


@pytest.mark.parametrize(
    ("name", "size"), [("stock_ppo", 256), ("maskable_ppo", 256), ("torch_loop", 1)]
)
def test_a_learner_trains_and_reports_a_cost(run, name, size):
    (reward,) = run(name, size)
    assert -math.inf < reward <= 0


@pytest.mark.long
def test_the_readmes_example_learns():
    blocks = re.findall("```python\n(.*?)```", (EXAMPLES.parent / "README.md").read_text(), re.S)
    exec(blocks[0], found := {})
    costs = found["result"].to_dataframe()["cost"]
    assert costs["mine"] < 0.8 * costs["preventive"]


def test_the_custom_prognostics_beat_running_to_failure(run):
    corrective, alarm = run("custom_prognostics", 2)
    assert alarm < corrective / 2


def test_the_custom_agent_beats_running_to_failure(cli, monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    line = "benchmark brakes --episodes 2 --set days=800 --workers 1 --no-bound --json --agents"
    corrective, own = cli(line, "corrective,custom_agent:Together")["agents"].values()
    assert own["metrics"]["cost"]["mean"] < 0.6 * corrective["metrics"]["cost"]["mean"]
