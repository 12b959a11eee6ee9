"""A run's folder: none overwrites another, one command uses it at a time, and it can resume."""

import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from filelock import FileLock, Timeout

from fleet_env import InputError, Scenario
from fleet_env.files.storage import load_record, require_unused, write_atomically
from fleet_env.files.validation import AnyTable, Table
from fleet_env.scenarios.loading import BUILT_IN, load_scenario, scenario_from

RUNS = Path("runs")
LOCK_FILE = ".lock"


class RunFolder:
    """Nothing is created until `with`, so a command can check its input first.

    Args:
        given: The user's `--out`. The default is `runs/TITLE-N`: the next, or on resuming the last.
        title: Names those folders.
        marker: The name or pattern of what only such a run's folder holds. With none, the run
            cannot be resumed.
        resume: Whether the user asked to.
    """

    def __init__(
        self, given: Path | None, title: str, marker: str = "", resume: bool = False
    ) -> None:
        self._is_given, self._title, self._marker = given is not None, title, marker
        self._stem = re.sub(r"[^\w-]", "_", title)
        self._lock: Any = None
        self.path, self.resumes = given or RUNS / self._stem, resume
        if resume and given is None:
            self.path = self._latest()
        elif resume and holds_nothing(self.path):
            print(f"{given} holds no run yet, so this one starts afresh.", file=sys.stderr)
            self.resumes = False
        elif resume and self.path.is_file():
            raise InputError(f"{given}: cannot use it as a folder: Not a directory")
        elif resume and not any(self.path.glob(marker)):
            raise InputError(f"{given} holds no run of {title} to resume: it has no {marker}")

    def __enter__(self) -> Self:
        return self.open()

    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        if self._marker and isinstance(error, KeyboardInterrupt | InputError) and self.is_open:
            print(
                f"Stopped. What finished is in {self.path}; --resume carries on.", file=sys.stderr
            )
        self.close()

    @property
    def is_open(self) -> bool:
        return self._lock is not None

    def open(self) -> Self:
        """Create the folder, unless it resumes, and lock it. A kill releases the lock."""
        if not (self.resumes or self._is_given):
            self.path = self._claim()
        if not self.resumes:
            resuming = "add --resume to carry it on, or " * bool(self._marker)
            require_unused(self.path, f"{resuming}choose another --out")
        lock = FileLock(self.path / LOCK_FILE, blocking=False)
        try:
            lock.acquire()
        except Timeout:
            raise InputError(f"{self.path} is in use by a command that is still running") from None
        except OSError as error:
            raise InputError(f"{self.path}: cannot write in it: {error.strerror}") from error
        self._lock = lock
        return self

    def close(self) -> None:
        if self._lock is not None:
            with suppress(OSError):
                (self.path / LOCK_FILE).unlink()
            self._lock.release()
            self._lock = None

    def load(self, model: type[AnyTable]) -> AnyTable:
        """The record in the marker's file."""
        return load_record(model, self.path / self._marker)

    def save(self, record: Table) -> None:
        write_atomically(self.path / self._marker, record.model_dump_json())

    def require_same(self, began: Mapping[str, Any], asked: Mapping[str, Any]) -> None:
        """Refuse to resume with other values. One that is None was not asked for."""
        for key, value in asked.items():
            if value is not None and began.get(key) != value:
                raise InputError(
                    f"{self.path}: this run began with {key} = {began.get(key)!r}, not {value!r}"
                )

    def require_same_scenario(self, began: Scenario, asked: Scenario, overridden: bool) -> None:
        """Without `--set` only the name must match, and the run keeps its own overrides."""
        values = asked.model_dump(mode="json", include=None if overridden else {"name"})
        # A later release may have given the built-in scenarios the table of a new agent.
        for agent in values.get("agents", {}).keys() - began.agents.keys():
            if any(load_scenario(x).agents.get(agent) == asked.agents[agent] for x in BUILT_IN):
                del values["agents"][agent]
        self.require_same(began.model_dump(mode="json"), values)

    def _latest(self) -> Path:
        runs = {n: path for n, path in self._numbered().items() if any(path.glob(self._marker))}
        if not runs:
            raise InputError(
                f"no run of {self._title} in {RUNS}/ to resume; give its folder as --out"
            )
        return runs[max(runs)]

    def _claim(self) -> Path:
        """Make the next free folder in one step, so that two commands at once get one each."""
        number = max(self._numbered(), default=0) + 1
        while True:
            folder = RUNS / f"{self._stem}-{number}"
            try:
                folder.mkdir(parents=True)
            except OSError:
                if folder.is_dir():
                    number += 1
                    continue
            return folder  # if it cannot be made, that is reported next

    def _numbered(self) -> dict[int, Path]:
        ends = {path.name[len(self._stem) + 1 :]: path for path in RUNS.glob(f"{self._stem}-*")}
        return {int(end): path for end, path in ends.items() if end.isdecimal()}


class RunRecord(Table):
    """What a run was asked for, which resuming may not change."""

    format: str
    version: int
    scenario: dict[str, Any]

    def load_scenario(self) -> Scenario:
        return scenario_from(self.scenario, f"the {self.format}'s scenario")


def holds_nothing(folder: Path) -> bool:
    return not folder.is_file() and all(entry.name.startswith(".") for entry in folder.glob("*"))
