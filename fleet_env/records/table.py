"""A file of records, with the column that has each role and what was assumed in reading it."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from fleet_env.errors import InputError
from fleet_env.files.tables.cells import Cells
from fleet_env.files.tables.column import Column
from fleet_env.files.tables.reading import warn_of_code_page
from fleet_env.files.tables.whole import read_whole
from fleet_env.records.headers import is_known
from fleet_env.records.options import Options

MAX_RECORD_BYTES = 2**27


@dataclass
class RecordTable:
    cells: Cells
    file: Path
    options: Options
    legacy: bool
    columns: list[Column]
    roles: dict[str, Column] = field(default_factory=dict)
    unused: dict[Column, str | None] = field(default_factory=dict)
    """The columns with no role that the user has not set aside, and what their headers suggest."""
    uses: dict[str, str] = field(default_factory=dict)
    """From the header of each column that was used to its use."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def read(cls, path: Path, options: Options) -> "RecordTable":
        theirs = {header.casefold() for header in options.columns.values()}
        cells, legacy = read_whole(
            path, MAX_RECORD_BYTES, lambda cell: cell.casefold() in theirs or is_known(cell)
        )
        return cls(
            cells, path, options, legacy, [Column(lambda: cells, each) for each in cells.columns]
        )

    def __contains__(self, role: str) -> bool:
        return role in self.roles

    def __len__(self) -> int:
        return len(self.cells.lines)

    @property
    def stem(self) -> str:
        return self.file.name.removesuffix(".gz").rpartition(".")[0] or self.file.name

    def give(self, role: str, column: Column) -> None:
        self.roles[role] = column
        self.unused.pop(column, None)

    def use(self, role: str, use: str | None = None) -> Column:
        column = self.roles[role]
        self.uses[column.header] = use or role
        return column

    def ages(self, role: str, use: str, may_lack: bool = False) -> np.ndarray:
        column = self.use(role, use)
        ages = column.numbers(may_lack)
        self.cells.require(~(ages < 0), f"{column.header} should not be below 0")
        return ages

    def names(
        self, role: str, known: dict[str, tuple[int, str]], may_lack: bool = False
    ) -> np.ndarray:
        """As `Column.names`, and -1 throughout if no column has the role."""
        if role not in self:
            return np.full(len(self), -1, np.int32)
        return self.use(role, "kind of part" if role == "part" else role).names(known, may_lack)

    @cached_property
    def sockets(self) -> np.ndarray:
        """A number for each row, which the rows about one place on one unit share."""
        key = np.zeros(len(self), np.int64)
        for role in ("unit", "part", "position", "serial"):
            if role in self:
                codes = self.roles[role].names({}, may_lack=True) + 1
                key = np.unique(key * (int(codes.max()) + 1) + codes, return_inverse=True)[1]
        return key

    def warn(self, doubt: str) -> None:
        self.warnings.append(f"{self.cells.name}: {doubt}")

    def refusal(self, cause: str) -> InputError:
        return InputError(f"{self.cells.name}: {cause}")

    def report(self) -> None:
        if self.legacy:
            warn_of_code_page(
                self.cells, [each for each in self.uses if each in self.cells.columns]
            )
        left = [header for header in self.cells.columns if header not in self.uses]
        self.cells.report(self.uses, left, self.notes)
