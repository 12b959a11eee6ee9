"""In a file of its own, since a process can join only one Ray cluster at a time."""

import time

import pytest

from fleet_bench.jobs.workers import choose_workers, run_jobs
from fleet_env import InputError
from tests.support.cluster import two_nodes

pytestmark = pytest.mark.long


def test_a_job_that_runs_out_of_memory_gets_three_more_tries(tmp_path, monkeypatch):
    # Any machine is over this threshold, so Ray kills every job without memory being short.
    monkeypatch.setenv("RAY_memory_usage_threshold", "0.0001")
    monkeypatch.setenv("RAY_memory_monitor_refresh_ms", "100")
    with two_nodes(forbidden=tmp_path) as address:
        import ray

        workers, wait, endings = choose_workers(None, address), ray.wait, []

        def note_ending(running):
            done, rest = wait(running, timeout=120)
            assert done, "Ray is repeating the job by itself"
            endings.append(type(done[0].future().exception()))
            assert len(endings) < 10, "the job is repeated without end"
            return done, rest

        monkeypatch.setattr(ray, "wait", note_ending)
        with pytest.raises(InputError, match="a worker died 4 times: it ran out of memory"):
            list(run_jobs(time.sleep, [(100,)], workers))
        assert endings == [ray.exceptions.OutOfMemoryError] * 4
