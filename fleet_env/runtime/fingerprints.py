"""Digests of all that numba compiles into a function: its code, its callees and their constants."""

import hashlib
import inspect
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from enum import EnumType
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.extending import is_jitted

# These change only with their versions.
_LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}


def fingerprint(function: Callable[..., Any]) -> str:
    """Take it just before compiling, when all that the function uses has been defined."""
    return _with_callees("", [function])


def module_fingerprint(function: Callable[..., Any]) -> str:
    """Coarser, for a module that is still being imported: all that its source names so far."""
    _describe_function.cache_clear()  # earlier descriptions lack what has been defined since
    names = set(re.findall(r"\w+", inspect.getsource(sys.modules[function.__module__])))
    callees: list[Callable[..., Any]] = []
    return _with_callees(_describe_named(function.__globals__, names, callees), callees)


def describe_types(types: Iterable[Any]) -> str:
    """numba's own names for types leave out the fields of a named tuple."""
    return " ".join(
        f"{each} {each.fields if hasattr(each, 'instance_class') else ''} "
        f"({describe_types(getattr(each, 'types', ()))})"
        for each in types
    )


def _with_callees(start: str, functions: list[Callable[..., Any]]) -> str:
    digest, found = hashlib.sha256(start.encode()), list(dict.fromkeys(functions))
    for function in found:  # which grows
        own, callees = _describe_function(function)
        digest.update(own.encode())
        found += [each for each in dict.fromkeys(callees) if each not in found]
    return digest.hexdigest()[:16]


@cache
def _describe_function(function: Any) -> tuple[str, list[Callable[..., Any]]]:
    """What it is made of, and what it calls. Comments, docstrings and line numbers are left out."""
    callees: list[Callable[..., Any]] = []
    facts = [function.__defaults__, *(cell.cell_contents for cell in function.__closure__ or ())]
    names: set[str] = set()
    for code in _with_inner(function.__code__):
        constants = (None if each is function.__doc__ else each for each in code.co_consts)
        facts += [code.co_code, code.co_argcount, code.co_varnames, code.co_names, *constants]
        names.update(code.co_names)
    own = _describe(tuple(facts), names, callees)
    return own + _describe_named(function.__globals__, names, callees), callees


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner(constant)


def _describe_named(scope: dict[str, Any], names: set[str], callees: list[Any]) -> str:
    """Attributes are among the `names`, so `module.NAME` is followed too."""
    # Modules can import each other, so a name is not followed twice.
    return " ".join(
        f"{name}={_describe(scope[name], names - {name}, callees)}"
        for name in sorted(names & scope.keys())
    )


def _describe(value: Any, names: set[str], callees: list[Any]) -> str:
    """The same text in every process. Functions that it meets are added to `callees`."""
    if value is None or isinstance(value, int | float | complex | str | bytes | np.generic):
        return repr(value)
    if isinstance(value, tuple | frozenset):
        items = [_describe(each, names, callees) for each in value]
        return (
            f"{getattr(value, '_fields', '')}{items if isinstance(value, tuple) else sorted(items)}"
        )
    if isinstance(value, np.ndarray):
        return f"{value.dtype!r} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, EnumType):
        return repr(dict(value.__members__))
    if isinstance(value, type) and hasattr(value, "_fields"):
        return _describe((value._fields, *vars(value)["_field_defaults"].values()), names, callees)
    if isinstance(value, ModuleType) and _is_own(value.__name__):
        return f"({_describe_named(vars(value), names, callees)})"
    if is_jitted(value):
        callees.append(value.py_func)
        return f"{value.__module__}.{value.__name__} {sorted(value.targetoptions.items())}"
    if isinstance(value, FunctionType) and _is_own(value.__module__):
        callees.append(value)
    if isinstance(value, np.dtype) or type(value).__module__.startswith("numba.core.types"):
        return repr(value)
    return f"{getattr(value, '__module__', '')}.{getattr(value, '__name__', type(value).__name__)}"


def _is_own(module: str) -> bool:
    return module.partition(".")[0] not in _LIBRARIES
