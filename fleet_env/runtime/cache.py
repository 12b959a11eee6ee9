"""Compiled code on disk. A file that is stale, damaged or cannot be written only costs time.

This is the one module that uses numba's private classes. `compilation` does without it if it must.
"""

import hashlib
import inspect
import pickle
import sys
import zlib
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.codegen import JITCPUCodegen
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from fleet_env.errors import InputError
from fleet_env.files.storage import write_atomically
from fleet_env.runtime.fingerprints import describe_types, fingerprint

for _method, _arguments in (
    (FunctionCache.load_overload, 3),
    (FunctionCache.save_overload, 3),
    (CompileResultCacheImpl.check_cachable, 2),
    (CompileResultCacheImpl.reduce, 2),
    (CompileResultCacheImpl.rebuild, 3),
    (JITCPUCodegen.magic_tuple, 1),
    (rtsys.initialize, 1),
):
    if len(inspect.signature(_method).parameters) != _arguments:
        raise ImportError(f"numba's {_method.__qualname__} has changed")


class CheckedCache(FunctionCache):
    """One file for each signature, which starts with its function's fingerprint and a checksum.

    numba's own files have neither, and its index can be left naming another signature's code.
    """

    def __init__(self, dispatcher: Any, allocates: bool) -> None:
        """Takes over the folder that numba chose for this function."""
        self.__dict__.update(vars(dispatcher._cache))
        self._format, self._folder = dispatcher._cache._impl, Path(dispatcher.stats.cache_path)
        self._function, self._allocates = dispatcher.py_func, allocates
        self._options = sorted(dispatcher.targetoptions.items())

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        stamp = self._stamp
        if self._allocates:
            target_context.refresh()
        else:  # spares importing numba's whole compiler, which takes half a second
            rtsys.initialize(target_context)
        path = self._path(sig, target_context.codegen())
        with suppress(Exception):  # whatever is wrong with the file, compiling again mends it
            header, _, code = path.read_bytes().partition(b"\n")
            if header == b"%s %d" % (stamp, zlib.crc32(code)):
                return self._format.rebuild(target_context, pickle.loads(code))
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        if self._format.check_cachable(data):
            code = dumps(self._format.reduce(data))
            content = b"%s %d\n%s" % (self._stamp, zlib.crc32(code), code)
            with suppress(InputError, OSError):
                write_atomically(self._path(sig, data.codegen), content)

    @cached_property
    def _stamp(self) -> bytes:
        digest = fingerprint(self._function)
        # The name goes into the machine code, where a reloaded module's must not meet the old one.
        self._function.__qualname__ += f"_{digest}"
        settings = (numba.__version__, np.__version__, numba.config.BOUNDSCHECK, self._options)
        return f"{digest} {settings}".encode()

    def _path(self, sig: Any, codegen: Any) -> Path:
        types = describe_types(sig) if isinstance(sig, tuple) else sig
        target = f"{types} {codegen.magic_tuple()} {sys.implementation.cache_tag}"
        name = f"{self._function.__module__.rpartition('.')[2]}.{self._function.__name__}"
        return self._folder / f"{name}.{hashlib.sha256(target.encode()).hexdigest()[:16]}.nbc"
