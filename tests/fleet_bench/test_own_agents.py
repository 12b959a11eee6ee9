import json
import sys
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest

from fleet_bench.cli import main

SHORT = "benchmark engines --set days=20 --set aircraft=2 --episodes 30 --no-bound --workers 1"
FAULTY = """
import sys
import numpy as np
from fleet_env import Policy

class Faulty(Policy):
    '''Sound, but for the fleet that starts with one observation.'''

    def reset(self, seeds):
        self.day = -1

    def act(self, observations, masks):
        self.day += 1
        if self.day == 0:
            self.cursed = (observations == np.load("cursed.npy")).all(axis=1).any()
        actions = np.zeros((len(observations), self.scenario.parts), int)
        if self.cursed and self.day == 5:
            {}
        return actions
"""


@pytest.fixture
def write_agent(cli, monkeypatch):
    """Writes `faulty.py`, which runs a statement on day 5 of episode 27."""
    monkeypatch.syspath_prepend("no such folder")  # restores sys.path afterwards
    env = gym.make("FleetEnv/Engines-v0", aircraft=2, split="test")
    np.save("cursed.npy", env.reset(seed=27)[0])

    def write(statement, source=FAULTY):
        Path("faulty.py").write_text(source.format(statement))
        sys.modules.pop("faulty", None)

    yield write
    sys.modules.pop("faulty", None)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("1 / 0", "on day 5 it raised ZeroDivisionError: division by zero (faulty.py, line 18)"),
        ("sys.exit(3)", "on day 5 it raised SystemExit: 3"),
        ("np.load('<b>')", "FileNotFoundError: [Errno 2] No such file or directory: '<b>' (faulty"),
        ("return None", "the action has shape (); it should have shape (1, 4)"),
        ("return actions + np.nan", "the action holds nan"),
        ("return actions - 1", "(aircraft 0, component 0) is -1"),
        ("self.counts = {'tries': 'many'}", "its counts should hold one finite number"),
        ("assert len(actions) == 1", "in a batch of 5 from this one, though in none alone"),
    ],
)
def test_a_failure_is_reported_and_the_others_are_kept(cli, capsys, write_agent, statement, cause):
    write_agent(statement)
    sound = cli(f"{SHORT} --agents alarm,random --json")["agents"]
    with pytest.raises(SystemExit, match="2"):
        main(f"{SHORT} --agents faulty:Faulty,alarm,random --json".split())
    out, err = capsys.readouterr()
    results, episode = json.loads(out), 25 if "batch" in cause else 27
    assert results["failures"]["faulty:Faulty"]["episode"] == episode
    assert f"error: agent faulty:Faulty, episode {episode} (seed {episode}): " in err
    assert cause in err
    assert list(results["agents"]) == ["alarm", "random"]
    assert results["agents"]["random"]["paired"] == sound["random"]["paired"]


def test_once_it_is_mended_only_that_agent_plays_again(cli, write_agent):
    write_agent("raise ValueError('<b>')")
    cli(f"{SHORT} --agents alarm,faulty:Faulty --out out", fails=True)
    assert "ValueError: &lt;b&gt;" in Path("out/report.html").read_text()
    before = json.loads(Path("out/benchmark.json").read_text())["agents"]["alarm"]
    write_agent("self.counts = {'curses': np.ones(len(actions))}")
    after = cli("benchmark engines --resume --out out --workers 1 --json")
    assert after["agents"]["alarm"]["seconds"] == before["seconds"]
    assert after["agents"]["faulty:Faulty"]["per_episode"]["curses"] == [0] * 25 + [1] * 5
    assert len(list(Path("out/episodes").iterdir())) == 2 + 1 + 2


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("def broken(", "as it was imported it raised SyntaxError"),
        ("\nraise KeyError('x')", "as it was imported it raised KeyError: 'x' (faulty.py, line 2)"),
        (FAULTY + "    def __init__(self): pass", "as it was made it raised TypeError"),
    ],
)
def test_one_that_cannot_start_is_refused_before_any_work(cli, write_agent, source, cause):
    write_agent("pass", source)
    assert f"agent faulty:Faulty: {cause}" in cli(f"{SHORT} --agents faulty:Faulty", fails=True)
    assert not Path("runs").exists()


def test_a_lifecycle_names_the_agent_and_the_episode_too(cli, write_agent):
    write_agent("pass")
    error = cli("lifecycle --agent faulty:Faulty --runs 2 --seed 1 --workers 1", fails=True)
    assert "agent faulty:Faulty, episode 0 (seed 1000000): on day 0 it raised" in error
