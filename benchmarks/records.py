"""What `fleet-env fit` takes on a long log, in a new process."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import Row, duration

ROWS, ROUNDS = 1_000_000, 3
KINDS, CHANGES_A_PLACE = 5, 20


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        logs = [_write_log(Path(folder, f"{rows}.csv"), rows) for rows in (ROWS // 10, ROWS)]
        runs = np.array([[_fit(log) for log in logs] for _ in range(ROUNDS)])
    (short, short_cpu, _), (long, long_cpu, peak) = runs.transpose(1, 2, 0)
    work, tenth = "`fleet-env fit` on a log of a million rows", "a tenth of the rows"
    yield Row(work, duration(long), f"CPU time, {duration(long_cpu)}", long, " s", at_most=30)
    yield Row("its peak memory", f"{peak.max():.2f} GB", "", peak, " GB", at_most=1)
    for name, ours, theirs in (("time", long, short), ("CPU time", long_cpu, short_cpu)):
        baseline = f"{tenth}, {duration(theirs)}"
        yield Row(f"its {name}", duration(ours), baseline, ours / theirs, at_most=12)


def _write_log(path: Path, rows: int) -> Path:
    """In order of date. Every row has a work order and a time of its own, as an export has."""
    rng, places = np.random.default_rng(0), rows // CHANGES_A_PLACE
    lives = 300 * rng.weibull(2.5, (places, CHANGES_A_PLACE))
    seconds = (86_400 * np.minimum(lives, 350).cumsum(axis=1)).astype(np.int64).ravel()
    with path.open("w") as file:
        file.write("work_order,timestamp,vehicle,part,reason\n")
        for number, row in enumerate(np.argsort(seconds).tolist()):
            place, change = divmod(row, CHANGES_A_PLACE)
            reason = "failure" if lives[place, change] < 350 else "planned"
            when = time.strftime("%Y-%m-%d %H:%M:%S", time.gmtime(10**9 + int(seconds[row])))
            vehicle, kind = divmod(place, KINDS)
            file.write(
                f"W{number},{when},V{vehicle},part {kind},{reason if change else 'fitted'}\n"
            )
    return path


def _fit(log: Path) -> tuple[float, float, float]:
    """Seconds, seconds of CPU time, and the most gigabytes in use."""
    command, started = [sys.executable, "-m", "fleet_bench", "fit", str(log)], time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        _, status, used = os.wait4(child.pid, 0)
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
    peak_bytes = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - started, used.ru_utime + used.ru_stime, peak_bytes / 1e9
