"""Compile with numba, with a disk cache that is neither stale nor required."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import is_jitted

from fleet_env.runtime.fingerprints import module_fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])


def jit(function: Function) -> Function:
    """Compile a function."""
    return _compile(function)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and so needs no reference counts on its arrays."""
    return _compile(function, _nrt=False, forceinline=True, nogil=True)


def entry_point(function: Any, *arguments: Any) -> Callable[..., Any]:
    """A kernel for arguments of just these types. It saves the 2 µs a call of checking them."""
    if not is_jitted(function):
        return function
    return function.compile(tuple(map(numba.typeof, arguments)))


def as_record(**groups: Mapping[str, Any]) -> np.ndarray:
    """Constants as an array of one record, for a kernel. Each keyword is a type, such as `i8`."""
    dtype = np.dtype([(name, kind) for kind, group in groups.items() for name in group], align=True)
    return np.array([tuple(value for group in groups.values() for value in group.values())], dtype)


@contextmanager
def on_compiling(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once, before the first kernel that is not in the cache is compiled."""

    class Listener(event.Listener):
        has_notified = False

        def on_start(self, event: Any) -> None:
            if not self.has_notified:
                self.has_notified = True
                notify()

        def on_end(self, event: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


def _compile(function: Function, **options: bool) -> Function:
    njit: Any = partial(numba.njit, function, error_model="numpy", **options)
    try:
        compiled = njit(cache=True)
    except RuntimeError:  # no cache folder is writable
        return cast(Function, njit())
    try:
        from fleet_env.runtime.cache import CheckedCache

        compiled._cache = CheckedCache(compiled, allocates=options.get("_nrt", True))
    except (ImportError, AttributeError):  # numba's private classes have changed
        # Its public cache names files after the function, and watches only that function's file.
        function.__qualname__ += f"_{module_fingerprint(function)}"
        compiled = njit(cache=True)
    return cast(Function, compiled)
