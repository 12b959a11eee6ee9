"""Signs, in its header or its values, that a column matters or that it does not."""

import datetime as dt
import re
from collections.abc import Callable, Mapping

import numpy as np

from fleet_env.files.tables.cells import FLAGS, MISSING, Cells
from fleet_env.files.tables.column import DATES, TEXT, Column
from fleet_env.files.tables.dates import Unclear, parse_dates
from fleet_env.files.tables.profile import in_toml
from fleet_env.files.tables.statuses import (
    FAILED,
    RUNNING,
    meaning_of,
    spelt_out,
    word_key,
    yes_is_running,
)
from fleet_env.files.tables.units import header_words
from fleet_env.files.tables.values import EPOCH_1900

NOTES = r"\b(notes?|comments?|remarks?|memo|bemerkung(en)?|kommentar|commentaires?|observ\w+)\b"
SERIAL = r"serial|serien|\b(s n|sn|msn|vin|barcode|tag)\b"
HARMLESS = (
    rf"{NOTES}|{SERIAL}|^(row|index|idx|unnamed|line|id|no|nr)\b|\b(id|no|nr|ref|code|by)$"
    r"|cost|price|preis|\b(value|eur|usd|gbp|bin|shelf (no|number)|rack|bay|year|built|seats)\b"
    r"|\b[wp]o\b|supplier|vendor|manufactur|\bmake\b|model$|colou?r|owner|operator|driver|mechanic"
    r"|technician|depot|\b(base|site|route|batch|lot|week ?day|week (no|number))\b|phone|mail"
    r"|invoice|work ?order|warrant|insur|updated|created|modified|reorder|\bweight\b"
)
STATUS = r"stat(us|e|ut|o)\b|condition|zustand|\betat\b|estado|serviceab|\bcond\b"
FAILURE = r"fail|fault|broke|defe[ck]t|\b(inop\w*|aog|dead|down|u s)\b|ausf[ae]ll|ausgefallen|panne"
FORECAST = (
    r"\b(rul|ttf|eol|left|to go|due|until|verbleib\w*)\b|remain|residual|predict|forecast|progno"
    r"|\brest(lauf|leben|nutz|ant|tage)|expect|estimat|expir|to fail|end of life"
)
COUNT = r"\b(qty|quantit\w+|count|units|pcs|pieces|anzahl|menge|cantidad|aantal|number of)\b"
COUNT += r"|(?<!\b[sp] )\bn\b"
KIND = r"\b(parts?|components?|kind|item|lru|module|assembly|(bau)?teil|komponente|piece|pieza)\b"
NOT_WORKING = (
    "us|unsvc|aog|down|outof(service|order)|oos|nok|notok|not(working|running|serviceable)|bad"
    "|damaged|seized|kaputt|hs|enpanne|horsservice|averiado|roto|kapot"
)
_WORKING = "fine|normal|nominal|new|installed|fitted|svc|sv|up|pass(ed)?|io|gut|bon|bueno"


def plain(text: str) -> str:
    return "".join(header_words(text))


def condition_of(word: str, header: str) -> str | None:
    """Whether a part has `FAILED` or is `RUNNING`. A flag needs a header that says which is yes."""
    if word_key(word) in FLAGS:
        says = yes_is_running(header) or re.search(FAILURE, " ".join(header_words(header)))
        return meaning_of(word, header) if says else None
    if re.fullmatch(NOT_WORKING, plain(word)):
        return FAILED
    if re.fullmatch(_WORKING, plain(word)):
        return RUNNING
    # A worn part still works, and "planned" may stand for a booking.
    unsure = re.fullmatch("worn|planned|scheduled|geplant|right|event|exact|[cs]", plain(word))
    meaning = meaning_of(word)
    return meaning if meaning in (FAILED, RUNNING) and not unsure else None


def shows_failure(column: Column) -> bool:
    """Whether a cell is a word for a failure. One letter could be anything."""
    return any(len(each) > 1 and condition_of(each, "") == FAILED for each in column.words[:5000])


def is_unexplained_flag(column: Column) -> bool:
    """Yes for some rows and not for others."""
    return (
        column.is_flag and (column.varies or bool(column.blank.any())) and not column.says(HARMLESS)
    )


def is_harmless(column: Column) -> bool:
    """A `batch code` is, and a `fault code` is not."""
    if column.header == "#" or (column.numbers_rows and column.says(r"^(seq|sr|sl|ser|num)\\b")):
        return True
    where = column.kind == TEXT and column.says(r"^(workshop|garage|hangar|station|location)$")
    return (where or column.says(HARMLESS)) and (
        column.says(rf"{NOTES}|warrant|insur|\bby$") or not column.says(f"{STATUS}|{FAILURE}")
    )


def has_date_from(column: Column, day: dt.date) -> bool:
    for word in column.words[:5000] if column.kind == DATES else ():
        # Either order of day and month will do, and a second date settles it.
        for example in ("31/1/2000", "1/31/2000"):
            try:
                if (parse_dates([word, example], EPOCH_1900)[0] or day.min) >= day:
                    return True
            except Unclear:
                continue
    return False


def read_words(
    cells: Cells,
    usual: Callable[[str, str], str | None],
    mapping: Mapping[str, str],
    meanings: tuple[str, ...],
    key: str,
) -> np.ndarray:
    """Each row's status: by the user's `mapping` under `key`, or else as `usual`. None is ""."""
    cells.require_readable("status")
    words, header = (
        cells.columns.get("status", [""] * len(cells.lines)),
        cells.headers.get("status"),
    )
    theirs, found = {word_key(word): meaning for word, meaning in mapping.items()}, {}
    for word, full in spelt_out(words, header or "").items():
        blank = word.lower() in MISSING
        found[word] = theirs.get(word_key(word)) or ("" if blank else usual(full, header or ""))
        if found[word] is None:
            raise cells.fault(
                words.index(word),
                f"{header} is {word[:40]!r}; say which of {', '.join(meanings)} that means, as in "
                f'{key}.statuses = {{ {in_toml(word[:40])} = "{meanings[0]}" }}',
            )
    return np.array([found[word] for word in words])
