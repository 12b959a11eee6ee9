"""A copy of the user's modules, so that every process runs the code that was on disk at the start.

Python imports a module once, and workers are reused, so an edit would otherwise go unnoticed.
"""

import ast
import hashlib
import importlib.util
import os
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import fleet_env

OURS = ("fleet_env", "baselines", "agents", "fleet_bench", "__main__", "__mp_main__")
_LIBRARIES = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())


class Source(NamedTuple):
    path: str
    code: bytes
    folders: list[str] | None  # if it is a package


class OwnCode(MetaPathFinder, Loader):
    """Some modules, and all that they import from their own folder or the working directory."""

    def __init__(self, modules: Iterable[str]) -> None:
        self._folder, self.sources = os.getcwd(), dict[str, Source]()
        self._stale: dict[str, ModuleType] = {}
        waiting, seen = list(modules), set()
        top = self._locate(waiting[0].partition(".")[0])
        homes = [self._folder, home_of(top)] if top and top.origin else [self._folder]
        while waiting:
            name = waiting.pop()
            if name not in seen and (source := self._read(name, homes)):
                self.sources[name] = source
                waiting += _imports(name, source)
            seen.add(name)
        codes = [(name, each.code) for name, each in sorted(self.sources.items())]
        self.digest = hashlib.sha256(repr(codes).encode()).hexdigest()

    def forget_older(self) -> None:
        """Have the next import run this copy, unless the process already holds just the same."""
        held = {name: sys.modules[name] for name in self.sources if name in sys.modules}
        if not all(_holds(module, self.sources[name]) for name, module in held.items()):
            self._stale = {name: sys.modules.pop(name) for name in held}

    @contextmanager
    def importable(self) -> Iterator[None]:
        # The folder goes last, so that one of the user's called `agents` does not hide ours.
        added = [self._folder] * (self._folder not in sys.path)
        sys.meta_path.insert(0, self)
        sys.path += added
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            for folder in added:
                sys.path.remove(folder)

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if (source := self.sources.get(name)) is None:
            return None
        spec = ModuleSpec(name, self, origin=source.path)
        spec.submodule_search_locations, spec.has_location = source.folders, bool(source.path)
        return spec

    def create_module(self, spec: ModuleSpec) -> ModuleType | None:
        """The same object as before, emptied, so that the user's own name for it stays good."""
        if module := self._stale.pop(spec.name, None):
            vars(module).clear()
        return module

    def exec_module(self, module: ModuleType) -> None:
        source = self.sources[module.__name__]
        exec(compile(source.code, source.path, "exec"), vars(module))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_stale": {}}

    def _locate(self, name: str) -> ModuleSpec | None:
        """Find a module without running it or its packages."""
        package, _, last = name.rpartition(".")
        if not package:
            return PathFinder.find_spec(name, [*sys.path, self._folder])
        folders = (parent := self._locate(package)) and _folders(parent)
        return PathFinder.find_spec(last, folders) if folders else None

    def _read(self, name: str, homes: list[str]) -> Source | None:
        if (spec := self._locate(name)) is None:
            return None
        path, folders = spec.origin or "", _folders(spec)
        if not is_own(name, path or (folders or [""])[0], homes) or path[-3:] not in ("", ".py"):
            return None
        return Source(path, Path(path).read_bytes() if path else b"", folders)


def is_own(name: str, path: str, homes: Iterable[str]) -> bool:
    """Whether a module lies in one of the user's folders, and is neither ours nor a library's."""
    within = Path(os.path.abspath(path)).is_relative_to
    is_library = name.partition(".")[0] in OURS or any(map(within, _LIBRARIES))
    return bool(path) and not is_library and any(map(within, homes))


def home_of(spec: ModuleSpec) -> str:
    """The folder on the path from which a module was imported."""
    depth = spec.name.count(".") + (spec.submodule_search_locations is not None)
    return str(Path(os.path.abspath(spec.origin or "")).parents[depth])


def _folders(spec: ModuleSpec) -> list[str] | None:
    locations: Any = spec.submodule_search_locations
    # A namespace package's would look itself up again on `sys.path`, which may not hold it.
    return None if locations is None else list(getattr(locations, "_path", locations))


def _holds(module: ModuleType, source: Source) -> bool:
    if isinstance(loader := getattr(module, "__loader__", None), OwnCode):
        return loader.sources[module.__name__] == source
    if getattr(module, "__file__", None) != source.path or not os.path.isfile(source.path):
        return False
    status = os.stat(source.path)
    return max(status.st_mtime, status.st_ctime) < fleet_env._IMPORTED_AT


def _imports(name: str, source: Source) -> Iterator[str]:
    """Its package, and all that its import statements could mean, also those inside functions."""
    parent = name.rpartition(".")[0]
    yield from filter(None, [parent])
    with suppress(SyntaxError, ValueError, ImportError):  # which importing it will report
        for node in ast.walk(ast.parse(source.code)):
            if isinstance(node, ast.Import):
                yield from (each.name for each in node.names)
            elif isinstance(node, ast.ImportFrom):
                relative = "." * node.level + (node.module or "")
                base = importlib.util.resolve_name(relative, name if source.folders else parent)
                yield from [base, *(f"{base}.{each.name}" for each in node.names)]
