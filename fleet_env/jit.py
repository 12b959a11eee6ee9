"""Compile with numba, with a disk cache that is neither stale nor required."""

import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def jit(function: Function) -> Function:
    """Compile a function. It may call compiled functions of its own folder and of `draws` only."""
    return _compile(function)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and so needs no reference counts on its arrays."""
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: Function, **options: bool) -> Function:
    # numba names cache files after the function and watches only that function's own file.
    function.__qualname__ += _fingerprint(Path(function.__code__.co_filename).parent)
    njit: Any = numba.njit
    try:
        compiled = njit(function, cache=True, error_model="numpy", **options)
    except RuntimeError:  # no cache folder is writable
        compiled = njit(function, error_model="numpy", **options)
    return cast(Function, compiled)


@cache
def _fingerprint(folder: Path) -> str:
    paths = [*sorted(folder.glob("*.py")), Path(__file__).with_name("draws.py")]
    sources = b"".join(path.read_bytes() for path in paths)
    return f"_{zlib.crc32(sources):08x}"
