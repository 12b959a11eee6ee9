"""The user's own agents. Whatever they raise becomes a clear error."""

import copy
import hashlib
import importlib
import os
import pickle
import sys
import traceback
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from fleet_bench.jobs.own_code import OwnCode, home_of, is_own
from fleet_env import InputError, Policy, Scenario

# Remembered, since reading a module does not show what it imports by a computed name.
_imported_by: dict[str, set[str]] = {}


class NamedAgent:
    """Makes the policy `module:Class`, from the code that its files hold now."""

    def __init__(self, name: str) -> None:
        self._name, module = name, name.partition(":")[0]
        imported = _imported_by.setdefault(module, set())
        self._code, before = OwnCode([module, *imported]), set(sys.modules)
        file = getattr(sys.modules.get(self._import_class().__module__), "__file__", None) or ""
        self._code = OwnCode([module, *imported, *sys.modules.keys() - before])
        imported.update(self._code.sources)
        defining = Path(file).read_bytes() if os.path.isfile(file) else b""
        self.digest = hashlib.sha256(defining + self._code.digest.encode()).hexdigest()

    def __call__(self, scenario: Scenario) -> Policy:
        return _Guarded(self._name, self._import_class(), scenario, self._code.importable)

    def _import_class(self) -> type[Policy]:
        name, (module_name, class_name) = self._name, self._name.split(":")
        self._code.forget_older()
        with _catching(f"agent {name}: as it was imported"), self._code.importable():
            module = importlib.import_module(module_name)
        if not hasattr(module, class_name):
            raise InputError(f"agent {name}: module {module_name} has no {class_name}")
        kind = getattr(module, class_name)
        if not (isinstance(kind, type) and issubclass(kind, Policy)):
            raise InputError(f"agent {name}: {class_name} should be a subclass of fleet_env.Policy")
        if kind.__abstractmethods__:
            raise InputError(
                f"agent {name}: {class_name} lacks {', '.join(kind.__abstractmethods__)}"
            )
        return kind


class GivenAgent:
    """Makes a policy from an object or a factory, as it is in the caller's memory."""

    def __init__(self, name: str, agent: Any, packed: bytes | None = None) -> None:
        self._name, self._agent = name, agent
        self.packed = packed or _pack(agent)
        """What another process is sent, or None if it cannot be."""
        self.digest = hashlib.sha256(self.packed or uuid.uuid4().bytes).hexdigest()

    def __call__(self, scenario: Scenario) -> Policy:
        is_factory = isinstance(self._agent, type) or not hasattr(self._agent, "act")
        return _Guarded(self._name, self._agent if is_factory else self._copy, scenario)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack, (self._name, self.packed)

    def _copy(self, scenario: Scenario) -> Any:
        """Each batch starts from the same object, as it does on a worker."""
        with suppress(Exception):
            return copy.deepcopy(self._agent)
        return self._agent


def _pack(agent: Any) -> bytes | None:
    """The user's modules go by value, since a worker may hold an older import of them, or none."""
    defined_in = sys.modules.get(getattr(agent, "__module__", ""))
    spec = getattr(defined_in, "__spec__", None)
    homes = [os.getcwd(), os.path.abspath(sys.path[0])]
    homes += [home_of(spec)] if spec and spec.has_location else []
    registered = cloudpickle.list_registry_pickle_by_value()
    own = [
        module
        for name, module in list(sys.modules.items())
        if isinstance(file := getattr(module, "__dict__", {}).get("__file__"), str)
        and module.__name__ == name not in registered
        and is_own(name, file, homes)
    ]
    try:
        for module in own:
            cloudpickle.register_pickle_by_value(module)
        return cloudpickle.dumps(agent)
    except Exception:
        return None
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)


def _unpack(name: str, packed: bytes) -> GivenAgent:
    return GivenAgent(name, pickle.loads(packed), packed)


class _Guarded(Policy):
    def __init__(
        self,
        name: str,
        make: Callable[[Scenario], Any],
        scenario: Scenario,
        context: Callable[[], AbstractContextManager[Any]] = nullcontext,
    ) -> None:
        super().__init__(scenario)
        self._context, self._day = context, 0
        with _catching(f"agent {name}: as it was made"), context():
            self.unwrapped = make(scenario)
        if not hasattr(self.unwrapped, "act"):
            raise InputError(f"agent {name} gave a {type(self.unwrapped).__name__}, not a Policy")
        fields = getattr(getattr(self.unwrapped, "layout", None), "fields", self.layout.fields)
        if fields != self.layout.fields and not isinstance(make, type):
            raise InputError(
                f"agent {name} was made for other observations than those of scenario "
                f"{scenario.name}; give a function that makes the policy from a scenario"
            )

    def reset(self, seeds: Sequence[int]) -> None:
        self._day = 0
        with _catching("in reset"), self._context():
            getattr(self.unwrapped, "reset", lambda seeds: None)(seeds)

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        with _catching(f"on day {self._day}"), self._context():
            actions = self.unwrapped.act(observations, masks)
        self._day += 1
        if self._day == self.scenario.days:
            self.counts = _checked(getattr(self.unwrapped, "counts", {}), len(observations))
        return actions


@contextmanager
def _catching(when: str) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        # The deepest line in the user's first file says more than one in a library that it called.
        theirs = [each for each in frames if _is_code(each.filename)]
        theirs = [each for each in theirs if each.filename == theirs[0].filename]
        place = f" ({Path(theirs[-1].filename).name}, line {theirs[-1].lineno})" if theirs else ""
        raise InputError(f"{when} it raised {type(error).__name__}: {error}{place}") from error


def _is_code(file: str) -> bool:
    is_ours = os.path.dirname(file) == os.path.dirname(__file__)
    return not (is_ours or "importlib" in file or file.startswith("<"))


def _checked(counts: dict[str, np.ndarray], fleets: int) -> dict[str, np.ndarray]:
    try:
        arrays = {str(key): np.array(each, float).reshape(fleets) for key, each in counts.items()}
        if all(np.isfinite(each).all() for each in arrays.values()):
            return arrays
    except (AttributeError, TypeError, ValueError):
        pass
    raise InputError(f"its counts should hold one finite number for each of the {fleets} fleets")
