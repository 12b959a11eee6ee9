"""The cache of compiled code, on a package of toy kernels."""

import errno
import importlib
import os
import subprocess
import sys

import pytest
from numba.core import caching

from fleet_env.runtime import cache

HEAD = "from fleet_env.runtime.compilation import jit, kernel\n"
SOURCES = {
    "constants": """
from typing import NamedTuple
import numpy as np
STEP, SCALE, UNUSED = 1, 10, 5
TABLE = np.array([100, 200])
class Pair(NamedTuple):
    left: int
    right: int
""",
    "inner": """
from toys import constants
from toys.constants import STEP, TABLE
@kernel
def leaf(x):
    return x + STEP + _later()
@kernel
def _later(extra=0):
    return TABLE[0] + constants.SCALE + extra
@kernel
def unused():
    return 7
""",
    "middle": """
from toys.inner import leaf
@kernel
def branch(x):
    return leaf(x)
""",
    "outer": """
from toys.constants import Pair
from toys.middle import branch
@jit
def top(pair):
    return branch(pair.left) if "a" in ("a", "b") else 0
def run():
    return top(Pair(1000, 2000)), bool(top.stats.cache_hits)
""",
}


class Toys:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        for name, source in SOURCES.items():
            (folder / f"{name}.py").write_text(HEAD + source)

    def edit(self, module, old, new):
        path = self.folder / f"{module}.py"
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def forget(self):
        for name in [name for name in sys.modules if name.partition(".")[0] == "toys"]:
            del sys.modules[name]

    def run(self):
        """The result of a new import, and whether its code came from the cache."""
        self.forget()
        return importlib.import_module("toys.outer").run()

    def files(self):
        return sorted(self.folder.glob("__pycache__/*"))


@pytest.fixture
def toys(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # Python's cache misses quick edits
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    made = Toys(tmp_path / "toys")
    yield made
    made.forget()


def test_a_change_to_anything_that_a_kernel_uses_compiles_it_again(toys):
    assert [toys.run(), toys.run()] == [(1111, False), (1111, True)]
    for *edit, expected in [
        ("constants", "= 1, 10", "= 2, 10", 1112),
        ("constants", "2, 10", "2, 20", 1122),
        ("constants", "[100,", "[300,", 1322),
        ("inner", "x + STEP", "x - STEP", 1318),
        ("inner", "extra=0", "extra=1", 1319),
        ("constants", "left: int\n    right", "right: int\n    left", 2319),
    ]:
        toys.edit(*edit)
        assert toys.run() == (expected, False), edit


def test_other_changes_and_other_processes_keep_the_compiled_code(toys):
    toys.run()
    files = toys.files()
    toys.edit("constants", "10, 5", "10, 6")
    toys.edit("inner", "return 7", "return 8")
    toys.edit("outer", "@jit", "# A comment moves the line.\n@jit")
    script = [sys.executable, "-Bc", "import toys.outer; print(toys.outer.run())"]
    paths = os.pathsep.join([str(toys.folder.parent), *sys.path])
    variables = os.environ | {"PYTHONPATH": paths, "NUMBA_CACHE_DIR": ""}
    assert subprocess.check_output(script, env=variables, text=True).strip() == "(1111, True)"
    toys.edit("inner", "x + STEP", "x - STEP")
    assert toys.run() == (1109, False)
    assert toys.files() == files


def flip_a_bit(content):
    place = content.index(b"\n") + 2000
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


def test_a_damaged_file_is_compiled_again_and_replaced(toys):
    toys.run()
    for damage in (lambda _: b"", lambda content: content[: len(content) // 2], flip_a_bit):
        for path in toys.files():
            path.write_bytes(damage(path.read_bytes()))
        assert [toys.run(), toys.run()] == [(1111, False), (1111, True)]


def test_a_full_disk_only_costs_time(toys, monkeypatch):
    def no_space(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", no_space)
    assert (toys.run(), toys.files()) == ((1111, False), [])
    monkeypatch.setattr("tempfile.TemporaryFile", no_space)  # numba's test of a folder
    assert toys.run() == (1111, False)


@pytest.mark.parametrize(
    "change",
    [
        lambda patch: patch.delattr(caching, "CompileResultCacheImpl"),
        lambda patch: patch.setattr(caching, "CompileResultCacheImpl", object),
        lambda patch: patch.setattr(cache.rtsys, "initialize", lambda context, new=None: None),
    ],
    ids=["class gone", "method gone", "new argument"],
)
def test_numbas_public_cache_takes_over_if_its_private_classes_change(toys, monkeypatch, change):
    toys.run()  # numba itself starts up unchanged
    monkeypatch.delitem(sys.modules, cache.__name__)
    change(monkeypatch)
    assert [toys.run(), toys.run()] == [(1111, False), (1111, True)]
    assert any(path.suffix == ".nbi" for path in toys.files())
    toys.edit("constants", "1, 10", "1, 20")
    assert toys.run() == (1121, False)
