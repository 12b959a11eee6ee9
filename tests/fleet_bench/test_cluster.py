import socket
import sys
from pathlib import Path

import numpy as np
import pytest

import fleet_env
from agents.checkpoint import Checkpoint
from tests.support.cluster import two_nodes
from tests.support.results import without_times

pytestmark = pytest.mark.long

BUSES = "buses/scenario.toml --set days=60 --json"
TRAIN = f"train {BUSES} --set agents.ppo.fleets=2 --set agents.ppo.rollout_days=32 --episodes 0"
SPY = """
import os, signal, time
import numpy as np
from fleet_env import Policy
from mine.habits import CHOICE

class Spy(Policy):
    '''Reports where it runs. The first batch kills its worker, on day 30.'''

    def reset(self, seeds):
        import ray
        self.day, node = 0, ray.get_runtime_context().get_node_id()
        try:
            open({secret!r})
            self.counts["could_read"] = np.ones(len(seeds))
        except PermissionError:
            self.counts["could_read"] = np.zeros(len(seeds))
        open(os.path.join({signs!r}, node), "w").close()
        for _ in range(600):  # until the other node is at work too
            time.sleep(0.05 * (len(os.listdir({signs!r})) < 2))

    def act(self, observations, masks):
        self.day += 1
        if self.day == 30 and not os.path.exists(killed := {signs!r} + "-killed"):
            open(killed, "w").close()
            os.kill(os.getpid(), signal.SIGKILL)
        return np.full((len(observations), self.scenario.parts), CHOICE)

class Plain(Policy):
    def act(self, observations, masks):
        return np.full((len(observations), self.scenario.parts), CHOICE)

class Broken(Policy):
    def act(self, observations, masks):
        raise ValueError("far away")
"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    disk = tmp_path_factory.mktemp("driver")
    with two_nodes(forbidden=disk) as address:
        yield address, disk


@pytest.fixture
def both(cli, cluster, monkeypatch, request):
    """Runs a command in one local process and on the cluster, in a folder with a user's fleet."""
    address, disk = cluster
    (disk / request.node.name).mkdir()
    monkeypatch.chdir(disk / request.node.name)
    cli("new buses")

    def run(line):
        local = cli(line, "--workers", 1, "--out", "local")
        return without_times(local), without_times(cli(line, "--ray", address, "--out", "far"))

    return run


def test_training_several_seeds(both):
    local, far = both(f"{TRAIN} --steps 128 --seeds 0,1")
    assert local == far
    first, second = (Checkpoint.load(Path(f"far/seed-{seed}")).arrays for seed in (0, 1))
    np.testing.assert_equal(first, Checkpoint.load(Path("local/seed-0")).arrays)
    assert not np.array_equal(first["actor.0.weight"], second["actor.0.weight"])


def test_training_a_stock_learner(both):
    sizes = "--set agents.sb3-ppo.n_envs=2 --set agents.sb3-ppo.batch_size=64"
    local, far = both(f"train {BUSES} --algo sb3-ppo {sizes} --steps 900 --seeds 0,1 --episodes 0")
    assert local == far
    assert Path("far/seed-1/model.zip").exists()


def test_tuning(both):
    local, far = both(f"tune {BUSES} --agent alarm --population 3 --generations 2 --episodes 2")
    assert local == far
    assert Path("local/tuning.json").read_text() == Path("far/tuning.json").read_text()


def test_a_what_if(both):
    local, far = both(f"plan {BUSES} --agent alarm --runs 2 --what-if spares=1,2")
    assert local == far


def test_a_plan_that_chooses_its_agent(both):
    local, far = both(f"plan {BUSES} --weeks 1 --runs 4")
    assert local == far


def test_several_kinds_of_part(both):
    agents = "--agents separate,milp,generalist --episodes 2 --no-bound"
    local, far = both(f"benchmark airline --set days=40 {agents} --json")
    assert local == far
    assert list(far["agents"]) == ["separate", "milp", "generalist"]


def test_a_sweep(both):
    line = "lifecycle --set days=60 --runs 2 --agent due --json --sweep"
    local, far = both(f"{line} --coverage 0,1 --redundancy 0.5 --escalation 0")
    assert local == far


def test_a_benchmark_of_a_users_files_survives_a_killed_worker(cli, both, cluster, tmp_path):
    Path("mine").mkdir()
    Path("mine/habits.py").write_text("CHOICE = 2")
    (signs := tmp_path / "signs").mkdir()
    secret = str(Path("buses/scenario.toml").resolve())
    Path("mine/agents.py").write_text(SPY.format(secret=secret, signs=str(signs)))
    cli(f"{TRAIN} --steps 64 --out weights")
    line = f"benchmark {BUSES} --episodes 51 --agents"
    local = cli(line, "mine.agents:Plain,weights,alarm", "--workers", 1)
    far = cli(line, "mine.agents:Spy,weights,alarm", "--ray", cluster[0])

    assert Path(f"{signs}-killed").exists()
    assert far["bound"] == local["bound"]
    spied, *others = (each["per_episode"] for each in far["agents"].values())
    assert len(list(signs.iterdir())) == 2
    assert not any(spied.pop("could_read"))
    assert [spied, *others] == [each["per_episode"] for each in local["agents"].values()]
    error = cli(line, "mine.agents:Broken", "--ray", cluster[0], fails=True)
    assert "episode 0 (seed 0): on day 0 it raised ValueError: far away (agents.py" in error


def test_a_node_with_another_release_is_named(cli, cluster, monkeypatch):
    monkeypatch.setattr(fleet_env, "__version__", "9.9")
    error = cli("benchmark engines --agents alarm --episodes 1 --ray", cluster[0], fails=True)
    assert "has fleet-env 0." in error
    assert "not 9.9" in error


def test_a_wrong_address_is_refused(cli, cluster, monkeypatch):
    monkeypatch.setattr("ray.is_initialized", lambda: False)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        assert f"{address!r}: cannot connect" in cli("tune --ray", address, fails=True)
    assert "should be HOST:PORT" in cli("benchmark engines --ray head", fails=True)
    monkeypatch.setitem(sys.modules, "ray", None)
    assert 'pip install ".[ray]"' in cli("train engines --ray auto", fails=True)
    assert not list(Path().iterdir())
