"""What happened in each row, from its status and its reason."""

import re

import numpy as np

from fleet_env.files.tables import statuses
from fleet_env.files.tables.cells import FLAGS
from fleet_env.files.tables.column import NUMBERS, Column
from fleet_env.files.tables.statuses import spelt_out, word_key
from fleet_env.records.clocks import is_regular
from fleet_env.records.headers import MODE
from fleet_env.records.status_words import CHANGED, MEANINGS, Ending, ending_of
from fleet_env.records.table import RecordTable

_MOST_EXPLAINED = 8


def read_endings(table: RecordTable) -> np.ndarray | None:
    """Each row's `Ending`, which is never blank or unknown, or None if no column says."""
    columns = [table.use(role) for role in ("status", "reason") if role in table]
    if not columns:
        return None
    found = [_endings(table, column) for column in columns]
    # A second opinion whose every word is known, such as `censored` beside `failed`.
    for column in [each for each, role in table.unused.items() if role == "status"]:
        if (other := _endings(table, column)).max() < Ending.UNKNOWN:
            table.uses[column.header] = "status"
            del table.unused[column]
            columns, found = [*columns, column], [*found, other]
    endings, source = found[0], np.zeros(len(table), int)
    for number, other in enumerate(found[1:], 1):
        is_mode = re.fullmatch(MODE, columns[number].plain) or columns[number].kind == NUMBERS
        if not (is_mode and columns[number] is table.roles.get("reason")):
            _require_agreement(table, endings, other, columns[0], columns[number])
        vague = np.isin(endings, (Ending.REPLACED, Ending.REPAIRED, Ending.BLANK))
        taken = (vague & (other != Ending.BLANK)) | (
            (other == Ending.FITTED) & (endings == Ending.RUNNING)
        )
        endings, source = np.where(taken, other, endings), np.where(taken, number, source)
    if "installed" in table and "removed" in table:
        endings = np.where(
            table.roles["removed"].blank & (endings == Ending.BLANK), Ending.RUNNING, endings
        )
    if (blank := endings == Ending.BLANK).any() and not blank.all():
        endings = np.where(blank, _meaning_of_blank(table, columns[0], endings), endings)
    for row in np.flatnonzero(endings >= Ending.BLANK)[:1]:
        raise unclear(table, columns[source[row]], row)
    for number, column in enumerate(columns):
        _explain(table, column, endings, source == number)
    return endings


def _meaning_of_blank(table: RecordTable, column: Column, endings: np.ndarray) -> Ending:
    """Among regular readings it is no news. Beside one outcome alone, it is the other."""
    if (endings == Ending.BLANK).mean() > 0.5 and "unit" in table and is_regular(table, True):
        return Ending.INSPECTED
    said = set(np.unique(endings).tolist()) - {Ending.BLANK}
    if "life" not in table or not (said == {Ending.FAILED} or said == {Ending.RUNNING}):
        return Ending.BLANK
    other = Ending.RUNNING if Ending.FAILED in said else Ending.FAILED
    table.warn(f"a row with no {column.header!r} is taken as {other.name.lower()}")
    return other


def unclear(table: RecordTable, column: Column, row: int) -> Exception:
    word = column.values[column.codes[row]][:40]
    advice = f"say which of {', '.join(MEANINGS)} it means, as in {table.options.to_mean(word)}"
    if word_key(word) in FLAGS:
        advice = f"programs differ on flags under this header, so {advice}"
    if column.kind == NUMBERS and len(column.values) > 4:
        advice += f"; if it counts parts, give {table.options.to_map('count', column.header)}"
    return table.cells.fault(row, f"{column.header} is {word!r}, which is unclear; {advice}")


def _endings(table: RecordTable, column: Column) -> np.ndarray:
    table.cells.require_readable(column.header)
    options, theirs = table.options, {word_key(word) for word in table.options.statuses}
    full = spelt_out(column.values, column.header)
    words = [word if word_key(word) in theirs else full[word] for word in column.values]
    endings = np.array([ending_of(word, column.header, options) for word in words])
    keys = [word_key(word) for word in words]
    free = np.array([key not in theirs for key in keys])
    digits = free & np.array([key.lstrip("-").isdigit() for key in keys])
    if re.fullmatch(MODE, column.plain):
        # Anything that it names is a way of failing, and no name means no failure.
        endings[free & (endings == Ending.UNKNOWN) & ~digits] = Ending.FAILED
        endings[free & (endings == Ending.BLANK)] = Ending.RUNNING
    if any(key.lstrip("-").isdigit() and key not in FLAGS for key in keys):
        endings[digits] = Ending.UNKNOWN  # among other codes, 1 need not be a failure
    elif statuses.flags_are_unclear(column.header) and digits.any():
        endings[digits] = _settle_flags(table, column, endings, digits)[digits]
    elif column.is_flag and re.search(CHANGED, column.plain):
        answers = np.where(endings == Ending.FAILED, Ending.REPLACED, Ending.INSPECTED)
        endings = np.where(free & (endings < Ending.BLANK), answers, endings)
    return endings[column.codes]


def _settle_flags(
    table: RecordTable, column: Column, endings: np.ndarray, digits: np.ndarray
) -> np.ndarray:
    """One flag shows what the other means: the user mapped it, or a test ended with it."""
    flags = np.array([word_key(each) for each in column.values])
    for flag, ending in zip(flags[~digits], endings[~digits], strict=True):
        if flag in FLAGS and ending in (Ending.FAILED, Ending.RUNNING):
            return np.full(len(flags), Ending.FAILED + Ending.RUNNING - ending)
    if "life" in table:
        ages = table.roles["life"].numbers()
        longest = flags[column.codes[ages == ages.max()]]
        if len(longest) >= 3 and len(set(longest)) == 1:
            return np.where(flags == longest[0], Ending.RUNNING, Ending.FAILED)
    return endings


def _require_agreement(
    table: RecordTable, one: np.ndarray, other: np.ndarray, first: Column, second: Column
) -> None:
    sound = (Ending.RUNNING, Ending.PLANNED)
    clash = np.isin(one, sound) & (other == Ending.FAILED)
    clash |= np.isin(other, sound) & (one == Ending.FAILED)
    table.cells.require(
        ~clash,
        f"{first.header} and {second.header} disagree on whether it failed; leave one, as in "
        + table.options.to_map("ignore", second.header),
    )


def _explain(table: RecordTable, column: Column, endings: np.ndarray, rows: np.ndarray) -> None:
    places, firsts = np.unique(column.codes[rows], return_index=True)
    readings = [
        f"{column.values[place][:40]!r} is {Ending(ending).name.lower()}"
        for place, ending in zip(places, endings[rows][firsts], strict=True)
    ]
    if readings:
        more = ", ..." * (len(readings) > _MOST_EXPLAINED)
        table.notes.append(", ".join(readings[:_MOST_EXPLAINED]) + more)
