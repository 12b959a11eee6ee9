"""Run jobs on this machine's processes, or on a Ray cluster.

A job is a function and its arguments. It reads and writes no file of the caller's, and its result
does not depend on where it ran, so one whose worker died is simply run again.
"""

import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, cpu_count, delayed
from joblib.externals.loky.process_executor import TerminatedWorkerError

from fleet_bench.jobs.cluster import RETRIES, Cluster, died_too_often

Result = TypeVar("Result")
# So many local processes, one for each core, or a cluster.
Workers = int | None | Cluster
Progress = Callable[[int, int], None]  # is told how many jobs are done, of how many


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


def run_unsaved(
    function: Callable[..., Result],
    jobs: Sequence[tuple[Any, ...]],
    paths: Sequence[Path | None],
    workers: Workers,
    on_progress: Progress,
) -> Iterator[tuple[int, Result]]:
    """As `as_finished`, but only for the jobs whose path does not exist. The caller saves them."""
    missing = [index for index, path in enumerate(paths) if not (path and path.exists())]
    on_progress(done := len(jobs) - len(missing), len(jobs))
    for number, result in as_finished(function, [jobs[index] for index in missing], workers):
        yield missing[number], result
        on_progress(done := done + 1, len(jobs))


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
    waiting, deaths = dict(enumerate(jobs)), 0
    while waiting:
        pool = Parallel(
            min(processes, len(jobs)),
            return_as="generator_unordered",
            batch_size=1,
            max_nbytes=None,
            initializer=_end_with_parent,
            initargs=(_pipe(os.getpid())[0],),
        )
        calls = [delayed(_numbered)(index, function, job) for index, job in waiting.items()]
        try:
            with _closed_quietly(pool(calls)) as finished:
                for index, result in finished:
                    del waiting[index]
                    yield index, result
        except TerminatedWorkerError:
            if (deaths := deaths + 1) > RETRIES:
                raise died_too_often() from None


@contextmanager
def _closed_quietly(results: Generator[Result, None, None]) -> Iterator[Iterator[Result]]:
    """joblib warns whenever its caller stops early, as it does on an error or Ctrl-C."""
    try:
        yield results
    finally:
        with warnings.catch_warnings(action="ignore"):
            results.close()


def _numbered(
    index: int, function: Callable[..., Result], job: tuple[Any, ...]
) -> tuple[int, Result]:
    return index, function(*job)


@cache
def _pipe(process: int) -> tuple[Any, Any]:
    """Nothing is written to it. On any system, its reader wakes when this process ends."""
    return multiprocessing.Pipe(duplex=False)


def _end_with_parent(reader: Any) -> None:
    """Leave Ctrl-C to the parent, and end with it, even when it is killed outright."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            reader.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
