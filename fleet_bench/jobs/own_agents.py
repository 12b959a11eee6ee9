"""The user's own agents, named `module:Class`. Whatever they raise becomes a clear error."""

import hashlib
import importlib
import os
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from fleet_env import InputError, Policy, Scenario

OURS = ("fleet_env", "baselines", "agents", "fleet_bench", "__main__", "__mp_main__")


class OwnAgent(Policy):
    def __init__(self, name: str, folder: str, scenario: Scenario) -> None:
        super().__init__(scenario)
        kind = _import_class(name, folder)
        with _catching(f"agent {name}: as it was made"):
            self._policy = kind(scenario)
        self._day = 0

    def reset(self, seeds: Sequence[int]) -> None:
        self._day = 0
        with _catching("in reset"):
            self._policy.reset(seeds)

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        with _catching(f"on day {self._day}"):
            actions = self._policy.act(observations, masks)
        self._day += 1
        if self._day == self.scenario.days:
            self.counts = _checked(getattr(self._policy, "counts", {}), len(observations))
        return actions


def code_digest(name: str, folder: str) -> str:
    """It changes when the file that defines the agent does."""
    file = getattr(sys.modules[_import_class(name, folder).__module__], "__file__", "")
    return hashlib.sha256(Path(file).read_bytes()).hexdigest() if os.path.isfile(file) else ""


def own_sources() -> dict[str, bytes]:
    """The code that has been imported from the working directory, by its path there."""
    sources = {}
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")
        stem = name.replace(".", "/")
        for path in (f"{stem}.py", f"{stem}/__init__.py"):
            if file == os.path.abspath(path) and name.partition(".")[0] not in OURS:
                sources[path] = Path(path).read_bytes()
    return sources


def _import_class(name: str, folder: str) -> type[Policy]:
    module_name, class_name = name.split(":")
    # Last on the path, so that a folder of the user's called `agents` does not hide ours.
    if folder not in sys.path:
        sys.path.append(folder)
    with _catching(f"agent {name}: as it was imported"):
        module = importlib.import_module(module_name)
    if not hasattr(module, class_name):
        raise InputError(f"agent {name}: module {module_name} has no {class_name}")
    kind = getattr(module, class_name)
    if not (isinstance(kind, type) and issubclass(kind, Policy)):
        raise InputError(f"agent {name}: {class_name} should be a subclass of fleet_env.Policy")
    if kind.__abstractmethods__:
        raise InputError(f"agent {name}: {class_name} lacks {', '.join(kind.__abstractmethods__)}")
    return kind


@contextmanager
def _catching(when: str) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        # The deepest line in the user's first file says more than one in a library that it called.
        theirs = [each for each in frames if each.filename != __file__ and _is_code(each.filename)]
        theirs = [each for each in theirs if each.filename == theirs[0].filename]
        place = f" ({Path(theirs[-1].filename).name}, line {theirs[-1].lineno})" if theirs else ""
        raise InputError(f"{when} it raised {type(error).__name__}: {error}{place}") from error


def _is_code(file: str) -> bool:
    return "importlib" not in file and not file.startswith("<")


def _checked(counts: dict[str, np.ndarray], fleets: int) -> dict[str, np.ndarray]:
    try:
        arrays = {str(key): np.array(each, float).reshape(fleets) for key, each in counts.items()}
        if all(np.isfinite(each).all() for each in arrays.values()):
            return arrays
    except (AttributeError, TypeError, ValueError):
        pass
    raise InputError(f"its counts should hold one finite number for each of the {fleets} fleets")
