"""Every column of a table whose headers may be anything. The header is found by its shape."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from fleet_env.errors import InputError, require_at_most
from fleet_env.files.tables.body import below, has_row_names, is_one_column, trimmed
from fleet_env.files.tables.cells import Cells
from fleet_env.files.tables.columns import MAX_LINES
from fleet_env.files.tables.dates import looks_like_date
from fleet_env.files.tables.numbers import looks_like_number
from fleet_env.files.tables.reading import MAX_COLUMNS, as_cells, first_rows
from fleet_env.files.tables.sheets import WORKBOOK, Sheet, candidates
from fleet_env.files.tables.values import Row
from fleet_env.files.text import read_bytes


class _Header(NamedTuple):
    """Better ones compare greater."""

    fits: bool  # the rows below have as many columns
    split: int  # by a true separator, by spaces, or not at all
    known: int
    not_comment: bool
    just_above_values: bool


def read_whole(path: Path, limit: int, is_known: Callable[[str], bool]) -> tuple[Cells, bool]:
    """The table, and whether its code page was a guess.

    Each column goes by its header. One without is called `column 1`, and so on.
    """
    sheets = candidates(read_bytes(path, limit), str(path), limit, MAX_LINES)
    tops, faults = first_rows(sheets, str(path))
    # For a single column, take a separator that says nothing about the decimal mark.
    found = [
        (*_best_header(sheet, top, is_known), sheet, top)
        for sheet, top in sorted(
            tops, key=lambda each: is_one_column(each[1]) and each[0][1] == ";"
        )
    ]
    score, at, sheet, top = max(found, key=lambda each: each[0])
    if faults and not (score.fits and score.split):
        raise faults[0]
    rivals = [
        each[2].name for each in found if each[0].fits and each[0].known >= min(2, score.known)
    ]
    if sheet.separator == WORKBOOK and len(rivals) > 1:
        raise InputError(f"{rivals[0]} and {rivals[1]} both fit; save each as a file of its own")
    if at < 0 and not any(map(_is_value, top[-1][1])):
        raise InputError(f"{sheet.name}: there are no rows of numbers or dates below the header")
    rows = top[at + 1 :]
    header = top[at][1] if at >= 0 else [f"column {n + 1}" for n in range(len(trimmed(top[-1][1])))]
    require_at_most(MAX_COLUMNS, len(header), f"{sheet.name}, columns")
    if has_row_names(header, rows):
        header = ["", *header]
    header, body = below(header, rows, sheet)
    positions: dict[str, int] = {}
    for place, cell in enumerate(header):
        name = str(cell) or f"column {place + 1}"
        positions[f"{name} (column {place + 1})" if name in positions else name] = place
    table = as_cells(sheet, header, positions, body)
    return replace(table, headers={name: name for name in positions}), sheet.legacy


def _best_header(
    sheet: Sheet, top: list[Row], is_known: Callable[[str], bool]
) -> tuple[_Header, int]:
    """Its score and its place, which is -1 if the table has none."""
    rows = [cells[:1000] for _, cells in top]
    valued = [any(map(_is_value, cells)) and not _is_remark(cells) for cells in rows]
    options = []
    for at in [*(at for at in range(len(rows) - 1) if not valued[at]), -1]:
        header = trimmed(rows[at])
        body = [cells for cells, has in zip(rows[at + 1 :], valued[at + 1 :], strict=True) if has]
        named = sum(cell not in ("", "-") for cell in header)
        is_indexed = 0 < named < len(header) and valued[at + 1]
        fitting = sum(
            sum(map(bool, cells)) <= len(rows[at]) + has_row_names(header, top[at + 1 :])
            and (len(cells) >= named or sheet.separator == WORKBOOK)
            for cells in body
        )
        score = _Header(
            fitting > len(body) / 2 and (at >= 0 or valued[0]),
            2 * (named > 1 or is_indexed) - (sheet.separator == " "),
            sum(map(is_known, header)) if at >= 0 else -1,
            not header[0].startswith("#"),
            valued[at + 1],
        )
        # Without a header, spaces or a decimal comma could pass for a separator.
        options.append(
            (score if at >= 0 else score._replace(split=min(score.split, named > 1)), at)
        )
    return max(options, key=lambda each: each[0])


def _is_value(cell: str) -> bool:
    return looks_like_number(cell) or looks_like_date(cell)


def _is_remark(cells: list[str]) -> bool:
    return cells[0].startswith("#") and not any(cells[1:])
