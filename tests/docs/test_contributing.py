"""The contributor's guide, followed on a copy of the source."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.page_runner import save_if_named
from tests.support.pages import CONTRIBUTING, ROOT, read_page


def apply(diff):
    """After the file's name come hunks with no line numbers, each of which must fit one place."""
    name, _, hunks = diff.partition("\n")
    path = Path(name.removeprefix("--- "))
    for hunk in hunks.split("@@\n"):
        lines, text = hunk.splitlines(keepends=True), path.read_text()
        old, new = ("".join(x[1:] for x in lines if x[0] != other) for other in "+-")
        assert text.count(old) == 1, f"{path} no longer has {old}"
        path.write_text(text.replace(old, new))


@pytest.mark.long
def test_each_addition_works(tmp_path, monkeypatch):
    for package in ("fleet_env", "baselines", "agents", "fleet_bench"):
        shutil.copytree(ROOT / package, tmp_path / package)
    shutil.copy(ROOT / "train.py", tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    printed = ""
    for block in read_page(CONTRIBUTING).blocks:
        if block.language == "diff":
            apply(block.code)
        elif block.language == "sh":
            printed += subprocess.check_output(["bash", "-ec", block.code], text=True)
        else:
            assert save_if_named(block)
    assert "risk-limit" in printed
    assert "generalist" in printed
    assert (tmp_path / "runs/one-part-1/model.zip").exists()
