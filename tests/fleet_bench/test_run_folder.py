import json
from pathlib import Path

import pytest

from fleet_bench.runs.folder import RunFolder
from fleet_env import InputError

LINE = "benchmark engines --set days=5 --agents alarm --episodes 1 --workers 1 --out out"


def test_a_folder_serves_one_command_at_a_time(cli):
    with RunFolder(Path("out"), "other"):
        assert "out is in use" in cli(LINE, fails=True)
    cli(LINE)
    with RunFolder(Path("out"), "other", "run.json", resume=True):
        assert "out is in use" in cli(f"{LINE} --resume", fails=True)
    assert "alarm" in cli(f"{LINE} --resume")


def test_nothing_is_made_until_the_run_begins(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first, second = RunFolder(None, "a b"), RunFolder(None, "a b")
    assert not Path("runs").exists()
    with first, second:
        assert (first.path, second.path) == (Path("runs/a_b-1"), Path("runs/a_b-2"))


def test_another_kind_of_run_is_not_resumed(tmp_path):
    (tmp_path / "sweep.json").touch()
    with pytest.raises(InputError, match=r"holds no run of engines to resume: it has no run\.json"):
        RunFolder(tmp_path, "engines", "run.json", resume=True)


def test_a_run_from_before_an_agent_was_added_resumes_with_the_same_command(cli):
    cli(LINE)
    stored = json.loads(Path("out/run.json").read_text())
    del stored["scenario"]["agents"]["sb3-ppo"]
    Path("out/run.json").write_text(json.dumps(stored))
    assert "alarm" in cli(f"{LINE} --resume")
    assert "began with agents" in cli(f"{LINE} --resume --set agents.sb3-ppo.steps=1", fails=True)
