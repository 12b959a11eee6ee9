"""Which engines train the networks, and which become the lives of each split."""

from collections.abc import Sequence

import numpy as np

from fleet_env.prognostics.engines.cmapss import Engine

TEST_SHARE = 0.14


def hold_out(engines: Sequence[Engine]) -> tuple[list[Engine], list[Engine]]:
    """Split into (train, test), shortest life first, with the paper's 14% as test.

    The test engines are evenly spaced in order of life. A random hundred would miss the mean life,
    and with it every cost, by about 3%.
    """
    ranked = sorted(engines, key=lambda engine: (len(engine.sensors), engine.unit))
    count = int(np.ceil(round(TEST_SHARE * len(ranked), 6)))
    test = ((np.arange(count) + 0.5) * len(ranked) / count).astype(int).tolist()
    train = [engine for rank, engine in enumerate(ranked) if rank not in test]
    return train, [ranked[rank] for rank in test]


def fold(train: Sequence[Engine], index: int, folds: int) -> tuple[list[Engine], list[Engine]]:
    """Split the train engines into those one network fits and those it then forecasts."""
    seen = [engine for rank, engine in enumerate(train) if rank % folds != index]
    return seen, list(train[index::folds])
