"""Run jobs on Ray. Its nodes have fleet-env installed, but none of the user's files."""

import contextlib
import logging
import os
import socket
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import fleet_env
from fleet_env import InputError, LifeBank
from fleet_env.errors import import_extra
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.prognostics.sources import lent_banks, load_banks

RETRIES = 3
MAX_SUBMITTED = 2000  # enough to fill any cluster, and to make one that scales itself grow
CONNECT_SECONDS = 5


def died_too_often() -> InputError:
    return InputError(
        f"a worker died {RETRIES + 1} times: it ran out of memory, or an agent ends its process"
    )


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
        # We count the tries ourselves, as Ray repeats a job that ran out of memory without end.
        task, banks = ray.remote(max_retries=0)(_work), ray.put(_banks(jobs))
        errors = ray.exceptions
        lost = (errors.WorkerCrashedError, errors.OutOfMemoryError, errors.NodeDiedError,
                errors.LocalRayletDiedError, errors.ObjectLostError)  # fmt: skip
        waiting = deque((index, 0) for index in range(len(jobs)))
        running: dict[Any, tuple[int, int]] = {}
        try:
            while waiting or running:
                while waiting and len(running) < self._most_at_once:
                    index, deaths = waiting.popleft()
                    started = task.remote(fleet_env.__version__, banks, function, jobs[index])
                    running[started] = index, deaths
                (done,), _ = ray.wait(list(running))
                index, deaths = running.pop(done)
                try:
                    result = ray.get(done)
                except lost:
                    if deaths == RETRIES:
                        raise died_too_often() from None
                    waiting.appendleft((index, deaths + 1))
                except errors.RayError as error:
                    raise self._explain(error) from None
                else:
                    yield index, result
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

    def _explain(self, error: Exception) -> Exception:
        if isinstance(cause := getattr(error, "cause", error), InputError):
            return cause
        if "ModuleNotFoundError" in str(error):
            missing = str(error).rpartition("ModuleNotFoundError: ")[2].splitlines()[0]
            return InputError(f"Ray cluster {self._address!r}: on a node: {missing}")
        if isinstance(error, self._ray.exceptions.RayTaskError):
            return error
        return InputError(f"Ray cluster {self._address!r}: {error}")


def _banks(jobs: Sequence[tuple[Any, ...]]) -> dict[Any, LifeBank]:
    """Of the scenarios among the jobs' arguments. Weights and code travel in the jobs."""
    fleets = {id(each): each for job in jobs for each in job if isinstance(each, FleetScenario)}
    return {
        kind.banked_lives: bank
        for fleet in fleets.values()
        for kind, bank in zip(fleet.part_kinds.values(), load_banks(fleet), strict=True)
    }


def _work(
    version: str, banks: dict[Any, LifeBank], function: Callable[..., Any], job: tuple[Any, ...]
) -> Any:
    if version != fleet_env.__version__:
        raise InputError(
            f"Ray node {socket.gethostname()} has fleet-env {fleet_env.__version__}, not {version}"
        )
    with lent_banks(banks):
        return function(*job)
