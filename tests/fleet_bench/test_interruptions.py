"""Whenever a command is stopped, what it saved opens, and `--resume` gives the same results."""

import errno
import json
import multiprocessing
import os
import random
import signal
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import fleet_bench
from agents import training
from fleet_bench.cli import main
from fleet_env.files import storage
from tests.support.results import without_times

ENGINES = "engines --set aircraft=2 --set days=30 --json"
COMMANDS = {
    "benchmark": f"benchmark {ENGINES} --agents preventive,random --episodes 51",
    "tune": f"tune {ENGINES} --population 3 --generations 2 --episodes 1",
    "sweep": "lifecycle --set days=30 --runs 2 --json --sweep --coverage 0,1 --redundancy 0,1 "
    "--escalation 0 --agent due",
    "what-if": f"plan {ENGINES} --agent preventive --runs 51 --what-if spares=0,1",
    "train": f"train {ENGINES} --set agents.ppo.fleets=2 --set agents.ppo.rollout_days=16 "
    "--steps 64 --episodes 0 --seeds 0,1",
}
KILL_POINTS = {"benchmark": 20, "tune": 4, "sweep": 4, "what-if": 2, "train": 4}
WATCHED = (str(Path(fleet_bench.__file__).parent), storage.__file__, training.__file__)


@pytest.fixture(autouse=True)
def blank_pictures(monkeypatch):
    """Drawing them would take most of the time."""
    monkeypatch.setattr(Figure, "savefig", lambda *arguments, **keywords: None)


def on_each_line(action):
    """Calls `action(place)` before each line of the code that runs jobs and saves their results."""

    def in_frame(frame, event, _):
        if event == "line":
            action((frame.f_code.co_filename, frame.f_lineno))
        return in_frame

    def on_call(frame, *_):
        return in_frame if any(each in frame.f_code.co_filename for each in WATCHED) else None

    sys.settrace(on_call)


def stop_at(line, place, nth, how):
    visits = Counter()

    def count(here):
        visits[here] += 1
        if here == place and visits[here] == nth:
            os.kill(os.getpid(), how)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    on_each_line(count)
    main(line.split())


def parts(folder):
    return [*Path(folder).glob("episodes/*.npz"), *Path(folder).glob("settings/*.npz")]


def read_everything(folder):
    for path in Path(folder).rglob("[!.]*.*"):
        if path.suffix == ".json":
            json.loads(path.read_text())
        elif path.suffix == ".npz":
            dict(np.load(path))


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("name", COMMANDS)
@pytest.mark.long
def test_a_run_that_is_killed_anywhere_resumes(cli, name):
    line, visits = f"{COMMANDS[name]} --workers 1 --out", Counter()
    whole = without_times(cli(line, "whole"))
    on_each_line(lambda place: visits.update([place]))
    try:
        cli(line, "traced")
    finally:
        sys.settrace(None)
    rng, stages = random.Random(0), set()
    saving = [place for place in visits if place[0].endswith("storage.py")]
    for point in range(KILL_POINTS[name]):
        place = rng.choice(saving if point % 2 else list(visits))
        how, folder = signal.SIGINT if point % 4 > 2 else signal.SIGKILL, f"cut-{point}"
        child = multiprocessing.get_context("fork").Process(
            target=stop_at, args=(f"{line} {folder}", place, rng.randint(1, visits[place]), how)
        )
        child.start()
        child.join(60)
        assert child.exitcode == (130 if how == signal.SIGINT else -how), place
        read_everything(folder)
        saved = {path: path.stat().st_ino for path in parts(folder)}
        stages.add(len(list(Path(folder).rglob("*.*"))))
        resumed = without_times(cli(line, folder, "--resume"))
        assert {path: path.stat().st_ino for path in saved} == saved, "work was done again"
        if name == "train":  # which goes on with new episodes
            steps = [[each["steps"] for each in run["curve"]] for run in resumed["seeds"].values()]
            assert steps == [[32, 64]] * 2
            assert len(list(Path(folder).glob("*/policy.npz"))) == 2
        else:
            assert resumed == whole
        for table in Path("whole").glob("*.csv"):
            assert Path(folder, table.name).read_text() == table.read_text()
    assert len(stages) > 1 or name == "tune"


@pytest.mark.parametrize("name", COMMANDS)
def test_a_full_disk_is_reported_and_loses_nothing(cli, monkeypatch, name):
    line, writes = f"{COMMANDS[name]} --workers 1 --out", []

    def fill_up(descriptor):
        writes.append(descriptor)
        if len(writes) > 3:
            os.ftruncate(descriptor, 10)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fill_up)
        error = cli(line, "cut", fails=True)
    assert "What finished is in cut; --resume carries on" in error
    assert "cannot write it: No space left on device" in error
    assert not list(Path("cut").rglob(".*"))
    read_everything("cut")
    assert without_times(cli(line, "cut", "--resume")) == without_times(cli(line, "whole"))


def test_a_file_is_not_taken_for_an_empty_run(cli):
    Path("notes").write_text("mine")
    error = cli(COMMANDS["benchmark"], "--resume", "--out", "notes", fails=True)
    assert "Not a directory" in error
    assert "afresh" not in error
    assert Path("notes").read_text() == "mine"


def test_a_benchmark_keeps_its_episodes_until_it_ends_even_without_a_folder(cli, monkeypatch):
    def interrupt(results):
        raise KeyboardInterrupt

    line = f"{COMMANDS['benchmark']} --workers 1 --seed 3"
    with monkeypatch.context() as patch:
        patch.setattr("fleet_bench.evaluation.describe_failures", interrupt)
        shown = cli(line, code=130)
    assert "began with seed = 3, not 4" in cli("benchmark engines --resume --seed 4", fails=True)
    assert cli("benchmark engines --resume --json") == shown
    assert not list(Path().iterdir())
    Path("runs").touch()
    assert without_times(cli(line)) == without_times(shown)


KILLER = """
import os, signal
import numpy as np
from fleet_env import Policy

class Killer(Policy):
    '''Kills its worker on the second batch to start, and the whole command on the fifth.'''

    def reset(self, seeds):
        with open("starts", "a") as starts:
            print(file=starts, flush=True)
            number = starts.tell()
        if number in (2, 5):
            os.kill(os.getpid() if number == 2 else os.getppid(), signal.SIGKILL)

    def act(self, observations, masks):
        return np.zeros((len(observations), self.scenario.parts), int)
"""


def test_a_dead_worker_is_replaced_and_workers_end_with_their_parent(cli, monkeypatch):
    monkeypatch.syspath_prepend("no such folder")  # restores sys.path afterwards
    Path("killer.py").write_text(KILLER)
    line = f"benchmark {ENGINES} --agents killer:Killer,corrective --episodes 150 --no-bound"
    # This waits for all who hold its pipes, and so for the workers.
    command = [sys.executable, "-m", "fleet_bench", *line.split(), "--workers", "2"]
    assert subprocess.run(command, capture_output=True, timeout=120).returncode == -signal.SIGKILL
    idle, corrective = cli(line, "--resume", "--workers", 1)["agents"].values()
    assert idle["per_episode"] == corrective["per_episode"]
