"""A Ray cluster of two nodes that talks only to loopback, and cannot read one folder."""

import os
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

# Ray reads these as it is imported, which another library may do first, so conftest.py sets them.
RAY_ON_LOOPBACK = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "",  # or it reports that they are off
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # on any system: use loopback
    "RAY_AUTH_MODE": "disabled",
}
# Permissions would not stop the superuser, so each of the cluster's Pythons starts with this.
GUARD = """
import os, sys

def refuse(event, arguments):
    if event in ("open", "os.listdir", "os.scandir") and not isinstance(arguments[0], int):
        if os.path.abspath(os.fsdecode(arguments[0] or ".")).startswith({!r}):
            raise PermissionError(13, "this is the driver's disk")

sys.addaudithook(refuse)
"""


@contextmanager
def two_nodes(forbidden):
    """Yields the head's address."""
    with tempfile.TemporaryDirectory() as home, pytest.MonkeyPatch.context() as patch:
        Path(home, "sitecustomize.py").write_text(GUARD.format(str(forbidden)))
        # Without this file the head asks cloud metadata servers where it is, statistics or not.
        Path(home, "ray_bootstrap_config.yaml").write_text("provider: {type: local}")
        patch.setenv("RAY_TMPDIR", home)
        ray = pytest.importorskip("ray")
        from ray.cluster_utils import Cluster

        assert ray.util.get_node_ip_address() == "127.0.0.1"
        cluster = Cluster(enable_token_auth=False)
        try:
            with pytest.MonkeyPatch.context() as nodes:
                nodes.chdir(home)
                nodes.setenv("HOME", home)
                nodes.setenv("XDG_CACHE_HOME", home)
                nodes.setenv("PYTHONPATH", os.pathsep.join([home, str(Path(__file__).parents[2])]))
                cluster.add_node(num_cpus=1, include_dashboard=False, no_monitor=True)
                cluster.add_node(num_cpus=1)
            yield cluster.address
        finally:
            ray.shutdown()
            cluster.shutdown()
