"""Tell the user how each table was read, on the logger `fleet_env.tables`."""

import logging
import multiprocessing
from collections.abc import Iterable, Mapping

LOGGER = logging.getLogger("fleet_env.tables")
MAX_NAMED_COLUMNS = 12


def report_columns(
    name: str, used: Mapping[str, str], left: Iterable[str], notes: Iterable[str] = ()
) -> None:
    """One line at INFO. `used` goes from each header to its use, such as "life in hours"."""
    uses = _listed([f"{header!r} as {use}" for header, use in used.items()])
    unused = _listed([repr(header) for header in left]) or "no column"
    _log(logging.INFO, "; ".join([f"{name}: read {uses}", f"left {unused}", *notes]))


def inform(message: str) -> None:
    """What was made of a table. Begin with the file's name."""
    _log(logging.INFO, message)


def warn(message: str) -> None:
    """A doubt about a table that does not stop it being used. Begin with the file's name."""
    _log(logging.WARNING, message)


def _log(level: int, message: str) -> None:
    # A worker reads again what the process that started it has read and reported.
    if multiprocessing.parent_process() is None:
        LOGGER.log(level, "%s", message)


def _listed(items: list[str]) -> str:
    more = len(items) - MAX_NAMED_COLUMNS
    return ", ".join(items[:MAX_NAMED_COLUMNS]) + f" and {more:,} more" * (more > 0)
