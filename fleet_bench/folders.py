"""Where runs go, so that none overwrites another, and what resuming one may not change."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fleet_env import InputError
from fleet_env.storage import require_unused

RUNS = Path("runs")


def new_folder(given: Path | None, title: str) -> Path:
    """The folder given, which must be empty, or else the next `runs/TITLE-N`."""
    folder = given or RUNS / f"{_stem(title)}-{max(_numbered(title), default=0) + 1}"
    require_unused(folder, "add --resume to carry it on, or choose another --out")
    return folder


def folder_to_resume(given: Path | None, title: str, file: str) -> Path:
    """The folder given, or else the latest `runs/TITLE-N` that holds `file`."""
    if given is not None:
        return given
    runs = {number: path for number, path in _numbered(title).items() if (path / file).exists()}
    if not runs:
        raise InputError(f"no run of {title} in {RUNS}/ to resume; give its folder as --out")
    return runs[max(runs)]


def require_same(folder: Path, began: Mapping[str, Any], asked: Mapping[str, Any]) -> None:
    """Refuse to resume with other values. One that is None was not asked for."""
    for key, value in asked.items():
        if value is not None and began.get(key) != value:
            raise InputError(
                f"{folder}: this run began with {key} = {began.get(key)!r}, not {value!r}"
            )


def unused_results_folder(run_folder: Path) -> Path:
    """Each benchmark of a run keeps its own results."""
    folder, number = run_folder / "benchmark", 1
    while folder.exists():
        number += 1
        folder = run_folder / f"benchmark-{number}"
    return folder


def _stem(title: str) -> str:
    return re.sub(r"[^\w-]", "_", title)


def _numbered(title: str) -> dict[int, Path]:
    stem = _stem(title)
    suffixes = {path.name[len(stem) + 1 :]: path for path in RUNS.glob(f"{stem}-*")}
    return {int(suffix): path for suffix, path in suffixes.items() if suffix.isdecimal()}
