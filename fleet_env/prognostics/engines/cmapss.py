"""Read NASA's C-MAPSS data (Saxena and Goebel, 2008) from a folder, NASA's zip, or one file."""

import io
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

import numpy as np

from fleet_env.errors import InputError, suggest
from fleet_env.files.tables.cells import Cells
from fleet_env.files.tables.reading import parse_table
from fleet_env.files.text import DAMAGED, open_zip, read_bytes, unpack
from fleet_env.prognostics.engines.columns import COLUMNS, RUL_TABLE
from fleet_env.prognostics.engines.forms import parse_engines
from fleet_env.scenarios.schema import MAX_DAYS

__all__ = ["Cmapss", "Engine", "read_engines"]

SUBSETS = ("FD001", "FD002", "FD003", "FD004")
RUL_CAP = 125
MAX_FILE_BYTES = 2**28
MAX_ZIP_BYTES = 2**30


@dataclass(frozen=True, eq=False)
class Engine:
    """One engine's flights from its first.

    Args:
        unit: Its number in its file.
        settings: The 3 operating settings, one row a flight.
        sensors: The 21 sensors, one row a flight.
    """

    unit: int
    settings: np.ndarray
    sensors: np.ndarray


def read_engines(path: str | os.PathLike[str]) -> list[Engine]:
    """Read one file in C-MAPSS's form.

    Args:
        path: A table of 26 columns, with or without a header.

    Returns:
        Its engines, in order of unit number.

    Raises:
        InputError: The file cannot be read, or a value or a cycle is missing or unsound.
    """
    content = read_bytes(Path(path), MAX_FILE_BYTES)
    return _engines(*parse_engines(content, str(path), MAX_FILE_BYTES))


def known_subset(name: str) -> str:
    subset = name.strip().upper()
    if subset not in SUBSETS:
        raise InputError(f"unknown subset {name!r}, {suggest(subset, SUBSETS)}")
    return subset


class Cmapss:
    """The data set. Its methods raise `InputError` for a file that is missing or unsound.

    Args:
        path: A folder or a zip file that holds `train_FD001.txt` and its fellows.

    Raises:
        InputError: It is neither.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self._files: dict[str, list[tuple[str, Callable[[], bytes]]]] = {}
        if self.path.is_dir():
            for file in sorted([*self.path.glob("*"), *self.path.glob("*/*")]):
                self._add(str(file), partial(read_bytes, file, MAX_FILE_BYTES))
        else:
            self._add_zip(str(path), read_bytes(self.path, MAX_FILE_BYTES), nested=False)

    def subsets(self, part: str, wanted: Sequence[str] | None = None) -> list[str]:
        """Choose subsets.

        Args:
            part: "train" or "test".
            wanted: Their names. By default, all whose file of that part is here.

        Returns:
            At least one name, in order.

        Raises:
            InputError: A name is unknown, or no file is here.
        """
        if wanted:
            return sorted({known_subset(name) for each in wanted for name in each.split(",")})
        found = [each for each in SUBSETS if f"{part}_{each}".lower() in self._files]
        if not found:
            raise InputError(f"{self.path}: holds no C-MAPSS file such as {part}_FD001.txt")
        return found

    def train(self, subset: str) -> list[Engine]:
        """Return the engines of `subset`, such as "FD001", that ran to failure."""
        return _engines(*self._read(f"train_{subset}", parse_engines))

    def test(self, subset: str) -> tuple[list[Engine], np.ndarray]:
        """Return the engines of `subset` whose records stop early, and each one's true RUL then."""
        engines = _engines(*self._read(f"test_{subset}", parse_engines))
        cells, table = self._read(f"RUL_{subset}", _parse_ruls)
        truth = table[:, 0]
        cells.require((truth >= 0) & (truth <= MAX_DAYS), f"rul should be from 0 to {MAX_DAYS:,}")
        if len(truth) != len(engines):
            raise InputError(f"{cells.name}: {len(truth)} values for {len(engines)} test engines")
        return engines, truth

    def _add(self, name: str, read: Callable[[], bytes]) -> None:
        file = PurePosixPath(name.replace("\\", "/")).name.lower().removesuffix(".gz")
        if file.endswith((".txt", ".csv", ".tsv", ".xlsx")):
            self._files.setdefault(file.rpartition(".")[0], []).append((name, read))

    def _add_zip(self, name: str, content: bytes, nested: bool) -> None:
        try:
            archive = open_zip(io.BytesIO(content), name, MAX_ZIP_BYTES)
        except InputError:
            raise
        except DAMAGED:
            raise InputError(f"{name}: neither a folder nor a whole zip file") from None
        for member in archive.namelist():
            inner = f"{name}/{member}"
            read = partial(unpack, partial(archive.open, member), inner, MAX_FILE_BYTES)
            # NASA's download wraps CMAPSSData.zip in another zip.
            if member.lower().endswith(".zip") and not nested and "__MACOSX" not in member:
                self._add_zip(inner, read(), nested=True)
            else:
                self._add(inner, read)

    def _read(
        self, stem: str, parse: Callable[[bytes, str, int], tuple[Cells, np.ndarray]]
    ) -> tuple[Cells, np.ndarray]:
        files = self._files.get(stem.lower(), [])
        copies = [parse(read(), name, MAX_FILE_BYTES) for name, read in files]
        if not copies:
            raise InputError(f"{self.path}: {stem}.txt is missing")
        if len(copies) > 1 and len({table.tobytes() for _, table in copies}) > 1:
            names = " and ".join(cells.name for cells, _ in copies)
            raise InputError(f"{names} differ; keep only one")
        return copies[0]


def _parse_ruls(content: bytes, name: str, limit: int) -> tuple[Cells, np.ndarray]:
    cells = parse_table(content, name, RUL_TABLE, limit)
    cells.report({"rul": "each test engine's true RUL in cycles, in order of unit"})
    return cells, cells.numbers(["rul"])


def _engines(cells: Cells, table: np.ndarray) -> list[Engine]:
    for column, row in np.argwhere(table[:, :2].T % 1 != 0):
        value = f"{COLUMNS[column]} {table[row, column]:g}"
        raise cells.fault(row, f"{value} is not a whole number; is a column missing?")
    cells.require(table[:, 1] <= MAX_DAYS, f"an engine may fly up to {MAX_DAYS:,} cycles")
    order = np.lexsort((table[:, 1], table[:, 0]))
    engines = []
    for rows in np.split(order, np.flatnonzero(np.diff(table[order, 0])) + 1):
        unit, cycles = int(table[rows[0], 0]), table[rows, 1]
        for at in np.flatnonzero(cycles != np.arange(1, len(rows) + 1)):
            cause = f"unit {unit} has cycle {cycles[at]:g} where cycle {at + 1} is due"
            raise cells.fault(rows[at], f"{cause}; every cycle from 1 on must be there once")
        engines.append(Engine(unit, table[rows, 2:5], table[rows, 5:]))
    return engines
