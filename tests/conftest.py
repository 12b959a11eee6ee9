import json
import os
from pathlib import Path

import pytest
from hypothesis import settings

from fleet_bench.cli import main
from tests.support.cluster import RAY_ON_LOOPBACK
from tests.support.worlds import save_bank

os.environ.update(RAY_ON_LOOPBACK)
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """One for all of xdist's workers, so that only the first of them builds a life bank."""
    own = tmp_path_factory.getbasetemp()
    shared = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(shared / "cache"))
        yield


@pytest.fixture(scope="session")
def short_lives(tmp_path_factory):
    return save_bank(tmp_path_factory.mktemp("bank"), [1, 2, 3, 5, 8, 13, 21, 34])


@pytest.fixture(scope="session")
def cmapss_dir():
    if not os.environ.get("CMAPSS_DIR"):
        pytest.skip("set CMAPSS_DIR to a folder of NASA's C-MAPSS files")
    return Path(os.environ["CMAPSS_DIR"]).resolve()


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs `fleet-env` in an empty folder. Returns its output, or its error if it should fail."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more, fails=False, code=0):
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), *map(str, more)])
        out, err = capsys.readouterr()
        assert stop.value.code == (2 if fails else code), err
        return err if fails else json.loads(out) if "--json" in line else out

    return run
