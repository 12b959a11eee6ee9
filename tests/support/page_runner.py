"""Runs a page's `sh` and `python` blocks in order, in an empty folder with a copy of examples/.

A block that follows `<!-- not run: REASON -->` is left out. A `python` or `toml` block whose first
line is a comment with just a file's name, such as `# my_policy.py`, is also saved under that name.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from fleet_bench.cli import main
from tests.support.pages import ROOT, read_page
from tests.support.shell import commands_of, lines_of, our_arguments

# These change the machine or reach beyond it, so a test never runs them.
NEVER_RUN = {"make", "pip", "venv", "source", "git", "ray", "pytest", "sudo", "curl", "wget"}


def never_run(script):
    programs = {words[2] if words[1:2] == ["-m"] else words[0] for words in commands_of(script)}
    return sorted({Path(each).name for each in programs} & NEVER_RUN)


def run_page(path, folder):
    """Returns the names that the page's Python defined."""
    shutil.copytree(ROOT / "examples", folder / "examples")
    shutil.copy(ROOT / "train.py", folder)
    names = {"__name__": "__main__"}
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.syspath_prepend(folder)
        patch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
        patch.setenv("MINARI_DATASETS_PATH", str(folder / "minari"))
        patch.setenv("MPLBACKEND", "agg")
        patch.setenv("LOKY_MAX_CPU_COUNT", "1")  # a pool takes longer to start than a block to run
        try:
            for block in read_page(path).blocks:
                if not block.is_marked:
                    _run_block(block, path, names)
        finally:
            _forget_modules(folder)
    return names


def save_if_named(block):
    if named := re.match(r"# ([\w./-]+\.(?:py|toml))\n", block.code):
        Path(named[1]).parent.mkdir(parents=True, exist_ok=True)
        Path(named[1]).write_text(block.code, "utf-8")
    return bool(named)


def _run_block(block, path, names):
    save_if_named(block)
    if block.language == "python":
        exec(compile("\n" * block.line + block.code, str(path), "exec"), names)
    elif block.language == "sh":
        place = f"{path.name}, line {block.line}"
        assert not never_run(block.code), f"{place}: mark this block as not run"
        for command, status in _run_script(block.code):
            assert not status, f"{place}: `{command}` ended with status {status}"


def _run_script(script):
    """Our commands run in this process, which saves their start-up, unless they need a shell."""
    lines = lines_of(script)
    if lines != commands_of(script) or any(re.search(r"[$*~`]", "".join(x)) for x in lines):
        yield script, subprocess.run(["bash", "-e", "-o", "pipefail", "-c", script]).returncode
        return
    for words in lines:
        if words[0] == "cd":
            os.chdir(words[1])
        elif (arguments := our_arguments(words)) is None:
            yield shlex.join(words), subprocess.run(words).returncode
        else:
            with pytest.raises(SystemExit) as stop:
                main(arguments)
            yield shlex.join(words), stop.value.code


def _forget_modules(folder):
    """Another page may define a module of the same name."""
    for name, module in list(sys.modules.items()):
        if str(getattr(module, "__dict__", {}).get("__file__")).startswith(str(folder)):
            del sys.modules[name]
