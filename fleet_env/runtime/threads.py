"""Share a batch out among threads, for kernels that release the interpreter's lock.

numba's own `parallel=True` would double the time to compile, and kills forked children.
"""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from itertools import pairwise
from typing import Any

import numba

from fleet_env.errors import InputError

MAX_THREADS = 256
# Less than this takes about as long to hand over as to do.
MIN_VALUES_A_THREAD = 2**17
# Several, so that a thread on a busy or slow core does less and holds nobody up.
SHARES_A_THREAD = 8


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
        work(0, fleets, *arguments)
        return
    count = min(fleets, threads * SHARES_A_THREAD)
    shares = deque(pairwise(fleets * share // count for share in range(count + 1)))

    def work_through(take: Callable[[], tuple[int, int]]) -> None:
        with suppress(IndexError):  # none is left
            while True:
                work(*take(), *arguments)

    # From both ends, so that two threads each meet the same fleets again, still in their caches.
    ends = (shares.popleft, shares.pop)
    others = [_pool(os.getpid()).submit(work_through, ends[n % 2]) for n in range(1, threads)]
    try:
        work_through(shares.popleft)
    finally:
        for other in others:
            if not other.cancel():
                other.result()


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since a forked child has none of its parent's threads."""
    return ThreadPoolExecutor(MAX_THREADS, "fleet-env")
