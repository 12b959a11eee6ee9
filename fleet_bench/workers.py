"""Spread jobs over processes."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from joblib import Parallel, cpu_count, delayed

Result = TypeVar("Result")


def run_jobs(
    function: Callable[..., Result], jobs: Sequence[tuple[Any, ...]], workers: int | None
) -> Iterator[Result]:
    """`function(*job)` for each job, in order, as they finish. By default it uses every core."""
    pool = Parallel(max(1, min(workers or cpu_count(), len(jobs))), return_as="generator")
    return pool(delayed(function)(*job) for job in jobs)
