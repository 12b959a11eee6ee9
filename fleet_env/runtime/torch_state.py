"""Use torch without changing its global state for the caller. Importing this loads torch."""

from collections.abc import Iterator
from contextlib import contextmanager

import torch


@contextmanager
def one_thread() -> Iterator[None]:
    """Our networks are too small to gain from more, and results then repeat on any core count."""
    before = torch.get_num_threads()
    if before != 1:
        torch.set_num_threads(1)
    try:
        yield
    finally:
        if before != 1:
            torch.set_num_threads(before)


@contextmanager
def seeded(seed: int = 0) -> Iterator[None]:
    """Draw from `seed` on the CPU. It starts no GPU, and leaves a GPU's generator alone."""
    with torch.random.fork_rng(devices=[]):
        torch.default_generator.manual_seed(seed)
        yield
