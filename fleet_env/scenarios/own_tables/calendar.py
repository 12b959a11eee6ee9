"""A table of slots, as each aircraft's dates."""

import datetime as dt
import re

from fleet_env.errors import suggest
from fleet_env.files.tables.cells import FLAGS
from fleet_env.files.tables.columns import Columns
from fleet_env.files.tables.reports import warn
from fleet_env.files.tables.statuses import word_key
from fleet_env.files.tables.vocabulary import AIRCRAFT
from fleet_env.scenarios.own_tables import clues
from fleet_env.scenarios.own_tables.source import Source
from fleet_env.scenarios.own_tables.survey import Column, Survey

CANCELLED, OPEN = MEANINGS = ("cancelled", "open")
_WORDS = {
    CANCELLED: "(is)?(cancell?ed|cancel|cnl|cxl|canx|closed|blocked|unavailable|notavailable|void"
    "|deleted|calledoff|abgesagt|storniert|annulee?|cancelad[oa])",
    OPEN: "(is)?(open|free|available|confirmed|planned|scheduled|ok|active|firm|geplant|bestatigt)",
}
CALENDAR = Columns(
    ("aircraft", "date"),
    ("status",),
    AIRCRAFT
    | {"day|slot(date)?|start(date)?": "date"}
    | {f"(slot)?(status|state)|{'|'.join(_WORDS.values())}": "status"},
)
_CAPACITY = (
    rf"{clues.COUNT}|capacit|kapazit|\b(max\w*|limit|tasks|jobs|places|slots|bays|mechanics)\b"
)
_CAPACITY += "|man ?hours|hours (free|available)|(free|available) hours"


def read_calendar(source: Source, known: list[str], kinds: list[str]) -> dict[str, list[dt.date]]:
    """Two rows for one aircraft and day are one slot. `known` are the health table's aircraft."""
    survey = source.survey(CALENDAR, MEANINGS)
    for role in ("aircraft", "date", "status"):
        survey.choose(role)
    for column in survey.free if "date" in survey.roles else ():
        if column.words and (doubt := _doubt(column, survey, kinds)):
            raise survey.doubt(column, *doubt)
    cells = survey.read()
    statuses = clues.read_words(cells, _meaning, source.statuses, MEANINGS, source.key)
    spellings = {name.casefold(): name for name in known}
    slots: dict[str, set[dt.date]] = {name: set() for name in known}
    cancelled = set()
    rows = zip(cells.names("aircraft"), cells.dates("date", may_lack=True), statuses, strict=True)
    for row, (written, date, status) in enumerate(rows):
        if known and written.casefold() not in spellings:
            raise cells.fault(row, f"{written!r} is not in start.health, {suggest(written, slots)}")
        own = slots.setdefault(tail := spellings.get(written.casefold(), written), set())
        if status == CANCELLED:
            cancelled.add((tail, date))
        elif date:
            own.add(date)
    for tail, date in sorted(each for each in cancelled if each[1] in slots[each[0]]):
        warn(f"{cells.name}: {tail} has a slot on {date}, although another row cancels one then")
    cells.report(notes=[f"left out {len(cancelled)} cancelled"] * bool(cancelled))
    if idle := sorted(tail for tail, own in slots.items() if not own):
        named = ", ".join(idle[:10]) + f" and {len(idle) - 10:,} more" * (len(idle) > 10)
        warn(f"{cells.name}: there is no slot for {named}, so planned work takes the generic slot")
    return {tail: sorted(slots[tail]) for tail in sorted(slots)}


def _meaning(word: str, header: str) -> str | None:
    """A flag answers its header."""
    if word_key(word) in FLAGS:
        asked = _meaning(header, "") if word_key(header) not in FLAGS else None
        return asked and (CANCELLED if FLAGS[word_key(word)] == (asked == CANCELLED) else OPEN)
    plain = clues.plain(word)
    return next((each for each, words in _WORDS.items() if re.fullmatch(words, plain)), None)


def _doubt(column: Column, survey: Survey, kinds: list[str]) -> tuple[str, str] | None:
    meanings = {_meaning(word, "") for word in column.words[:5000]}
    if CANCELLED in meanings or any("cancel" in word.lower() for word in column.words):
        return "says that some slots are cancelled", "status"
    if column.says(_CAPACITY):
        return "looks like a capacity, which slots.tasks_per_visit and tasks_per_day set", ""
    if clues.is_harmless(column):
        return None
    if (column.says(clues.STATUS) and meanings != {OPEN}) or clues.is_unexplained_flag(column):
        return "looks like a status", "status"
    if column.says(clues.KIND) or {*map(clues.plain, column.words)} & {*map(clues.plain, kinds)}:
        return "keeps slots for some parts, but a slot serves every kind", ""
    days = ({cell[:10] for cell in each.cells} for each in (column, survey.roles["date"]))
    if column.is_dates and next(days) != next(days):
        return "holds other dates, but a slot lasts one day; give each day a row", ""
    if column.is_numbers and (column.numbers == 0).any():
        return "is 0 for some slots, which may mean that they have no room", "status"
    return None
