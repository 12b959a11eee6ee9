"""Share a batch out among threads, for kernels that release the interpreter's lock.

numba's own `parallel=True` would double the time to compile, and kills forked children.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numba

from fleet_env.errors import InputError

MAX_THREADS = 256
# Less than this takes about as long to hand over as to do.
MIN_VALUES_A_THREAD = 2**17


def count_threads(asked: int | None, fleets: int, values_a_fleet: int) -> int:
    """By default as many as pay, within the cores that numba may use (`NUMBA_NUM_THREADS`)."""
    if asked is None:
        worthwhile = fleets * values_a_fleet // MIN_VALUES_A_THREAD
        asked = max(1, min(numba.config.NUMBA_NUM_THREADS, worthwhile, MAX_THREADS))
    if type(asked) is not int or not 1 <= asked <= MAX_THREADS:
        raise InputError(f"threads = {asked!r}: should be 1 to {MAX_THREADS}, or None")
    return min(asked, fleets)


def in_shares(threads: int, fleets: int, work: Callable[..., None], *arguments: Any) -> None:
    """Call `work(first, stop, *arguments)` on ranges that together cover the fleets."""
    if threads == 1:
        return work(0, fleets, *arguments)
    edges = [fleets * share // threads for share in range(threads + 1)]
    others = [
        _pool(os.getpid()).submit(work, edges[share], edges[share + 1], *arguments)
        for share in range(1, threads)
    ]
    work(0, edges[1], *arguments)
    for other in others:
        other.result()
    return None


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since a forked child has none of its parent's threads."""
    return ThreadPoolExecutor(MAX_THREADS, "fleet-env")
