"""Which rows are of the part in question, and which of its units have failed."""

from collections.abc import Sequence

import numpy as np

from fleet_env.errors import InputError, quote, suggest
from fleet_env.files.tables.cells import MISSING, Cells
from fleet_env.files.tables.profile import only_rows
from fleet_env.files.tables.statuses import FAILED, RUNNING, require_meanings, spelt_out, word_key
from fleet_env.prognostics.own.columns import ending_of
from fleet_env.scenarios.lives import TableLives

_HOW = 'lives.statuses = {{ "{word}" = "running" }}'


def of_one_part(cells: Cells, part: str | None) -> Cells:
    if "part" not in cells.columns:
        if part:
            raise InputError(
                f"{cells.name}: no column says which rows are of {quote(part)}; name it with "
                'lives.columns = { part = "HEADER" }, or leave lives.part out'
            )
        return cells
    names = cells.names("part")
    kinds = list(dict.fromkeys(names))
    if part is None and len(kinds) > 1:
        raise InputError(
            f"{cells.name}: it holds {len(kinds)} kinds of part, which are never pooled; set "
            f"lives.part, and {suggest('', kinds)}; if they wear alike, set "
            f'lives.columns = {{ ignore = "{cells.headers["part"]}" }}'
        )
    wanted = word_key(part or kinds[0])
    if not (rows := [row for row, name in enumerate(names) if word_key(name) == wanted]):
        advice = suggest(wanted, kinds)
        raise InputError(f"{cells.name}: it has no kind of part {quote(part)}, {advice}")
    return only_rows(cells, rows)


def have_failed(cells: Cells, units: Sequence[np.ndarray], lives: TableLives) -> list[bool]:
    """By the last status in each unit's rows, which are in order of age. With none, all have."""
    if "status" not in cells.columns:
        return [True] * len(units)
    require_meanings(lives.statuses, (FAILED, RUNNING))
    cells.require_readable("status")
    words, header = cells.columns["status"], cells.headers["status"]
    theirs = {word_key(word): meaning for word, meaning in lives.statuses.items()}
    meanings = {
        word: theirs.get(word_key(word)) or ending_of(full, header)
        for word, full in spelt_out(words, header).items()
        if word.lower() not in MISSING or word_key(word) in theirs
    }
    failed = []
    for rows in units:
        stated = [row for row in rows if words[row] in meanings]
        said = [meanings[words[row]] for row in stated]
        if said and said[-1] is None:
            word = words[stated[-1]][:40]
            raise cells.fault(
                stated[-1],
                f"{header} is {word!r} at the unit's end; say if that means failed or running, as "
                f"in {_HOW.format(word=word)}",
            )
        if FAILED in said:
            first = stated[said.index(FAILED)]
            # One word in a unit's first row is about the unit, and not about that day.
            goes_on = stated[-1] not in (rows[0], rows[-1])
            if goes_on or RUNNING in said[said.index(FAILED) :]:
                raise cells.fault(
                    first,
                    f"{header} says that the unit has failed, yet it runs on; give each life a "
                    f"unit name of its own, or correct the word: {_HOW.format(word=words[first])}",
                )
        # A column that marks only one of the two leaves the other empty.
        failed.append(said[-1] == FAILED if said else FAILED not in meanings.values())
    return failed
