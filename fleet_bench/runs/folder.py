"""Where runs go, so that none overwrites another, and what resuming one may not change."""

import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fleet_bench.jobs.episodes import STORE
from fleet_bench.output.exports import RESULTS_FILE
from fleet_env import InputError
from fleet_env.files.storage import require_unused

RUNS = Path("runs")


def new_folder(given: Path | None, title: str) -> Path:
    """The folder given, which must be empty, or else the next `runs/TITLE-N`."""
    folder = given or _claim(title)
    require_unused(folder, "add --resume to carry it on, or choose another --out")
    return folder


def is_resuming(asked: bool, given: Path | None) -> bool:
    """A run that was stopped before it saved anything starts again."""
    if asked and given is not None and holds_nothing(given):
        print(f"{given} holds no run yet, so this one starts afresh.", file=sys.stderr)
        return False
    return asked


def holds_nothing(folder: Path) -> bool:
    return not folder.is_file() and all(entry.name.startswith(".") for entry in folder.glob("*"))


@contextmanager
def resumable(folder: Path | None) -> Iterator[None]:
    """If the work is cut short, say how to carry it on."""
    try:
        yield
    except (KeyboardInterrupt, InputError):
        if folder is not None:
            print(f"Stopped. What finished is in {folder}; --resume carries on.", file=sys.stderr)
        raise


def folder_to_resume(given: Path | None, title: str, file: str) -> Path:
    """The folder given, or else the latest `runs/TITLE-N` that holds `file`."""
    if given is not None:
        return given
    runs = {number: path for number, path in _numbered(title).items() if (path / file).exists()}
    if not runs:
        raise InputError(f"no run of {title} in {RUNS}/ to resume; give its folder as --out")
    return runs[max(runs)]


def folder_of_episodes(given: Path | None, title: str, kind: str, resume: bool) -> Path:
    """For a run whose whole state is the episodes that have finished."""
    if not is_resuming(resume, given):
        return new_folder(given, title)
    folder = folder_to_resume(given, title, STORE)
    if not (folder / STORE).is_dir():
        raise InputError(f"{folder} holds no {kind} run to resume")
    return folder


def require_same(folder: Path, began: Mapping[str, Any], asked: Mapping[str, Any]) -> None:
    """Refuse to resume with other values. One that is None was not asked for."""
    for key, value in asked.items():
        if value is not None and began.get(key) != value:
            raise InputError(
                f"{folder}: this run began with {key} = {began.get(key)!r}, not {value!r}"
            )


def unused_results_folder(run_folder: Path) -> Path:
    """Each benchmark of a run keeps its own results. One that was cut short carries on."""
    folder, number = run_folder / "benchmark", 1
    while (folder / RESULTS_FILE).exists():
        number += 1
        folder = run_folder / f"benchmark-{number}"
    return folder


def _claim(title: str) -> Path:
    """Make the next free folder in one step, so that two commands at once get one each."""
    number = max(_numbered(title), default=0) + 1
    while True:
        folder = RUNS / f"{_stem(title)}-{number}"
        try:
            folder.mkdir(parents=True)
        except OSError:
            if not folder.is_dir():
                return folder  # which cannot be made, as the caller will find and report
            number += 1
        else:
            return folder


def _stem(title: str) -> str:
    return re.sub(r"[^\w-]", "_", title)


def _numbered(title: str) -> dict[int, Path]:
    stem = _stem(title)
    suffixes = {path.name[len(stem) + 1 :]: path for path in RUNS.glob(f"{stem}-*")}
    return {int(suffix): path for suffix, path in suffixes.items() if suffix.isdecimal()}
