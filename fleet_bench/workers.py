"""Split work into jobs, spread them over processes, and join their results."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, cpu_count, delayed

Result = TypeVar("Result")


def run_jobs(
    function: Callable[..., Result], jobs: Sequence[tuple[Any, ...]], workers: int | None
) -> Iterator[Result]:
    """`function(*job)` for each job, in order, as they finish. By default it uses every core."""
    processes = max(1, min(workers or cpu_count(), len(jobs)))
    # One job at a time, so that each result can be saved as soon as it exists.
    pool = Parallel(processes, return_as="generator", batch_size=1)
    return pool(delayed(function)(*job) for job in jobs)


def in_batches(seeds: Sequence[int], size: int) -> list[Sequence[int]]:
    return [seeds[at : at + size] for at in range(0, len(seeds), size)]


def join_batches(tables: Sequence[Mapping[str, np.ndarray]]) -> dict[str, np.ndarray]:
    return {name: np.concatenate([each[name] for each in tables]) for name in tables[0]}
