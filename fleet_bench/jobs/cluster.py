"""Run jobs on Ray. Its nodes have fleet-env installed, but none of the user's files."""

import contextlib
import logging
import os
import socket
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import fleet_env
from fleet_bench.jobs.own_agents import own_sources
from fleet_env import InputError, LifeBank, load_bank
from fleet_env.errors import import_extra
from fleet_env.files.storage import write_atomically
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.prognostics.sources import lent_banks

RETRIES = 3
MAX_SUBMITTED = 2000  # enough to fill any cluster, and to make one that scales itself grow
CONNECT_SECONDS = 5


def died_too_often() -> InputError:
    return InputError(
        f"a worker died {RETRIES + 1} times: it ran out of memory, or an agent ends its process"
    )


class Luggage(NamedTuple):
    """What jobs need from the driver's disk. Weights travel in the jobs themselves."""

    version: str
    banks: dict[Any, LifeBank]
    sources: dict[str, bytes]


class Cluster:
    def __init__(self, address: str, most_at_once: int | None) -> None:
        os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
        self._ray = import_extra("ray", "ray")
        self._address, self._most_at_once = address, most_at_once or MAX_SUBMITTED
        if not self._ray.is_initialized():
            self._connect()

    def run(
        self, function: Callable[..., Any], jobs: Sequence[tuple[Any, ...]]
    ) -> Iterator[tuple[int, Any]]:
        """Each job's index and result, as they finish. Each job takes one of Ray's CPUs."""
        ray = self._ray
        task, luggage = ray.remote(max_retries=RETRIES)(_work), ray.put(_pack(jobs))
        waiting = enumerate(jobs)
        running: dict[Any, int] = {}
        try:
            while True:
                for index, job in islice(waiting, self._most_at_once - len(running)):
                    running[task.remote(luggage, function, job)] = index
                if not running:
                    return
                (done,), _ = ray.wait(list(running))
                yield running.pop(done), self._result(done)
        finally:
            for each in running if ray.is_initialized() else ():
                ray.cancel(each, force=True)

    def _connect(self) -> None:
        host, _, port = self._address.removeprefix("ray://").rpartition(":")
        try:
            if port.isdecimal():  # Ray itself would try a wrong address for many minutes
                socket.create_connection((host.strip("[]"), int(port)), CONNECT_SECONDS).close()
            elif self._address not in ("auto", "local"):
                raise ValueError("it should be HOST:PORT, ray://HOST:PORT, auto or local")
            # Ray puts this folder first on the workers' path, where an `agents` would hide ours.
            with contextlib.chdir(sys.prefix):
                self._ray.init(
                    self._address,
                    log_to_driver=False,
                    logging_level=logging.ERROR,
                    include_dashboard=False,
                )
        except (OSError, ValueError, OverflowError, RuntimeError, ImportError) as error:
            raise InputError(f"Ray cluster {self._address!r}: cannot connect: {error}") from None

    def _result(self, task: Any) -> Any:
        errors = self._ray.exceptions
        try:
            return self._ray.get(task)
        except (errors.WorkerCrashedError, errors.OutOfMemoryError):
            raise died_too_often() from None
        except errors.RayError as error:
            cause = getattr(error, "cause", error)
            if isinstance(cause, InputError):
                raise cause from None
            if "ModuleNotFoundError" in str(error):
                missing = str(error).rpartition("ModuleNotFoundError: ")[2].splitlines()[0]
                raise InputError(f"Ray cluster {self._address!r}: on a node: {missing}") from None
            if isinstance(error, errors.RayTaskError):
                raise
            raise InputError(f"Ray cluster {self._address!r}: {error}") from None


def _pack(jobs: Sequence[tuple[Any, ...]]) -> Luggage:
    """The banks of the scenarios among the jobs' arguments, and the user's own code."""
    fleets = {each.lives: each for job in jobs for each in job if isinstance(each, FleetScenario)}
    banks = {lives: load_bank(scenario) for lives, scenario in fleets.items()}
    return Luggage(fleet_env.__version__, banks, own_sources())


def _work(luggage: Luggage, function: Callable[..., Any], job: tuple[Any, ...]) -> Any:
    if luggage.version != fleet_env.__version__:
        raise InputError(
            f"Ray node {socket.gethostname()} has fleet-env {fleet_env.__version__}, "
            f"not {luggage.version}"
        )
    _install(tuple(luggage.sources.items()))
    with lent_banks(luggage.banks):
        return function(*job)


@cache
def _install(sources: tuple[tuple[str, bytes], ...]) -> tempfile.TemporaryDirectory[str]:
    folder = tempfile.TemporaryDirectory(prefix="fleet-env-")
    for name, code in sources:
        write_atomically(Path(folder.name, name), code)
    sys.path.append(folder.name)
    return folder
