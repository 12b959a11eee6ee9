"""What a table counts time by, and whether its rows are readings taken along the way."""

import numpy as np

from fleet_env.files.tables.column import NUMBERS, Column
from fleet_env.records.table import RecordTable


def clock_role(table: RecordTable) -> str | None:
    return next((role for role in ("meter", "life") if role in table), None)


def date_role(table: RecordTable) -> str | None:
    return next((role for role in ("date", "removed", "installed") if role in table), None)


def sensors(table: RecordTable) -> list[Column]:
    """The columns of numbers that may be readings of a part's condition."""
    spare = [each for each, role in table.unused.items() if role in (None, "wear")]
    numbers = [each for each in spare if each.kind == NUMBERS and not each.is_flag]
    return [table.roles["wear"]] if "wear" in table else numbers


def clock_of(table: RecordTable) -> np.ndarray:
    """Each row's age or meter reading, or else its date."""
    role = clock_role(table)
    return table.roles[role].numbers() if role else table.roles[date_role(table) or ""].days()


def is_regular(table: RecordTable, or_by_age: bool = False) -> bool:
    """Most of a unit's rows come a week, a month or the like after the last."""
    if not ((role := date_role(table)) or (or_by_age and clock_role(table))):
        return False
    times, sockets = table.roles[role].days() if role else clock_of(table), table.sockets
    order = np.lexsort((times, sockets))
    gaps = np.diff(times[order])[np.diff(sockets[order]) == 0]
    return len(gaps) >= 10 and np.mean(abs(gaps - np.median(gaps)) <= np.median(gaps) / 10) > 0.8
