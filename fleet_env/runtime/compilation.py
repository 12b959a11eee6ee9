"""Compile with numba, with a disk cache that is neither stale nor required."""

import inspect
import zlib
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])


def jit(function: Function) -> Function:
    """Compile a function. What it calls in other folders must be imported by name."""
    return _compile(function)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and so needs no reference counts on its arrays."""
    compiled: Any = _compile(function, _nrt=False, forceinline=True, nogil=True)
    if type(getattr(compiled, "_cache", None)) is FunctionCache and _KernelCache.fits_numba:
        compiled._cache.__class__ = _KernelCache
    return cast(Function, compiled)


def entry_point(function: Any, *arguments: Any) -> Callable[..., Any]:
    """A kernel for arguments of just these types. It saves the 2 µs a call of checking them."""
    if not is_jitted(function):
        return function
    return function.compile(tuple(map(numba.typeof, arguments)))


def as_record(**groups: Mapping[str, Any]) -> np.ndarray:
    """Constants as an array of one record, for a kernel. Each keyword is a type, such as `i8`."""
    dtype = np.dtype([(name, kind) for kind, group in groups.items() for name in group], align=True)
    return np.array([tuple(value for group in groups.values() for value in group.values())], dtype)


def _compile(function: Function, **options: bool) -> Function:
    # numba names cache files after the function and watches only that function's own file.
    imported = [each.__qualname__ for each in function.__globals__.values() if is_jitted(each)]
    checksum = zlib.crc32(
        " ".join(imported).encode(), _checksum(Path(inspect.getfile(function)).parent)
    )
    function.__qualname__ += f"_{checksum:08x}"
    njit: Any = numba.njit
    try:
        compiled = njit(function, cache=True, error_model="numpy", **options)
    except RuntimeError:  # no cache folder is writable
        compiled = njit(function, error_model="numpy", **options)
    return cast(Function, compiled)


class _KernelCache(FunctionCache):
    """Loads a kernel without first importing numba's whole compiler, which takes half a second."""

    fits_numba = hasattr(FunctionCache, "_load_overload")

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        try:
            return self._load_overload(sig, target_context)
        except OSError:
            return None


@cache
def _checksum(folder: Path) -> int:
    return zlib.crc32(b"".join(path.read_bytes() for path in sorted(folder.glob("*.py"))))
