"""Invented engines in C-MAPSS's form."""

import numpy as np

from fleet_env.prognostics.engines.columns import CONDITIONS


def invented_table(lengths, seed=0, conditions=1):
    """Every sensor drifts upwards as failure nears, and sits higher in each further condition."""
    rng, blocks = np.random.default_rng(seed), []
    for unit, length in enumerate(lengths, 1):
        cycles = np.arange(1, length + 1)
        flown = rng.integers(conditions, size=length)
        wear = np.exp((cycles - length) / 30)[:, None]
        sensors = 500 + 100 * flown[:, None] + wear + rng.normal(0, 0.02, (length, 21))
        blocks.append(np.column_stack([np.full(length, unit), cycles, CONDITIONS[flown], sensors]))
    return np.vstack(blocks).round(4)


def as_text(table, separator=" ", end="  \n"):
    return "".join(separator.join(f"{value:.10g}" for value in row) + end for row in table)


def write_data_set(folder):
    """FD001's three files."""
    folder.mkdir(exist_ok=True)
    (folder / "train_FD001.txt").write_text(as_text(invented_table(range(60, 116, 4))))
    left = np.array([5, 15, 25, 35])
    test = invented_table([90] * 4, seed=1)
    test = test[test[:, 1] <= 90 - left[test[:, 0].astype(int) - 1]]
    (folder / "test_FD001.txt").write_text(as_text(test))
    (folder / "RUL_FD001.txt").write_text("".join(f"{each} \n" for each in left))
    return folder
