"""The one seam between work and where it runs: this machine's processes, or a Ray cluster.

A job is a function and its arguments. It reads and writes no file of the caller's, and its result
does not depend on where it ran, so one whose worker died is simply run again.
"""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, cpu_count, delayed
from joblib.externals.loky.process_executor import TerminatedWorkerError

from fleet_bench.jobs.cluster import RETRIES, Cluster, died_too_often

Result = TypeVar("Result")
# So many local processes, one for each core, or a cluster.
Workers = int | None | Cluster


def choose_workers(count: int | None, ray: str | None) -> Workers:
    """With an address, connect now, so that a wrong one is refused before any work."""
    return count if ray is None else Cluster(ray, count)


def as_finished(
    function: Callable[..., Result], jobs: Sequence[tuple[Any, ...]], workers: Workers
) -> Iterator[tuple[int, Result]]:
    """Each job's index with `function(*job)`, as soon as it exists and can be saved."""
    if isinstance(workers, Cluster):
        return workers.run(function, jobs)
    return _run_locally(function, jobs, workers or cpu_count())


def run_jobs(
    function: Callable[..., Result], jobs: Sequence[tuple[Any, ...]], workers: Workers
) -> Iterator[Result]:
    """`function(*job)` for each job, in order."""
    early, turn = {}, 0
    for index, result in as_finished(function, jobs, workers):
        early[index] = result
        while turn in early:
            yield early.pop(turn)
            turn += 1


def in_batches(seeds: Sequence[int], size: int) -> list[Sequence[int]]:
    return [seeds[at : at + size] for at in range(0, len(seeds), size)]


def join_batches(tables: Sequence[Mapping[str, np.ndarray]]) -> dict[str, np.ndarray]:
    """A count that a batch never reported is zero there."""
    blanks = [np.zeros(len(next(iter(table.values())))) for table in tables]
    return {
        name: np.concatenate(
            [table.get(name, blank) for table, blank in zip(tables, blanks, strict=True)]
        )
        for name in dict.fromkeys(name for table in tables for name in table)
    }


def _run_locally(
    function: Callable[..., Result], jobs: Sequence[tuple[Any, ...]], processes: int
) -> Iterator[tuple[int, Result]]:
    # joblib says so whenever its caller stops early, as it does on an error or Ctrl-C.
    warnings.filterwarnings("ignore", r"\d+ tasks (which were|have been)", module="joblib")
    waiting, deaths = dict(enumerate(jobs)), 0
    while waiting:
        pool = Parallel(
            min(processes, len(jobs)),
            return_as="generator_unordered",
            batch_size=1,
            max_nbytes=None,
            initializer=_follow,
            initargs=(os.getpid(),),
        )
        calls = [delayed(_numbered)(index, function, job) for index, job in waiting.items()]
        try:
            for index, result in pool(calls):
                del waiting[index]
                yield index, result
        except TerminatedWorkerError:
            if (deaths := deaths + 1) > RETRIES:
                raise died_too_often() from None


def _numbered(
    index: int, function: Callable[..., Result], job: tuple[Any, ...]
) -> tuple[int, Result]:
    return index, function(*job)


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it, even when it is killed outright."""

    def watch() -> None:
        while os.getppid() == first_seen:
            time.sleep(0.2)
        os._exit(1)

    # On Windows a launcher may stand between the two.
    first_seen = parent if os.name == "posix" else os.getppid()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
