"""A table of slots, as each aircraft's dates."""

import datetime as dt
import re

from fleet_env.errors import suggest
from fleet_env.files.tables import heuristics
from fleet_env.files.tables.cells import FLAGS
from fleet_env.files.tables.column import DATES, NUMBERS, Column
from fleet_env.files.tables.columns import Columns
from fleet_env.files.tables.profile import Profile
from fleet_env.files.tables.reports import warn
from fleet_env.files.tables.statuses import word_key
from fleet_env.files.tables.vocabulary import AIRCRAFT, ANY_UNIT
from fleet_env.scenarios.own_tables.source import Source

CANCELLED, OPEN = MEANINGS = ("cancelled", "open")
_WORDS = {
    CANCELLED: "(is)?(cancell?ed|cancel|cnl|cxl|canx|closed|blocked|unavailable|notavailable|void"
    "|deleted|calledoff|abgesagt|storniert|annulee?|cancelad[oa])",
    OPEN: "(is)?(open|free|available|confirmed|booked|planned|scheduled|ok|active|firm"
    "|geplant|bestatigt)",
}
CALENDAR = Columns(
    ("aircraft", "date"),
    ("status",),
    AIRCRAFT
    | {"day|slot(date)?|start(date)?": "date"}
    | {f"(slot)?(status|state)|(?!booked)({'|'.join(_WORDS.values())})": "status"},
    fallbacks={"aircraft": ANY_UNIT, "date": "when|datum|visit|(?!week|end|last).+(date|day)"},
)
_PAST = r"\b(last|previous|remov|install|fitted|booked on)"
_CAPACITY = (
    rf"{heuristics.COUNT}|capacit|kapazit|\b(max\w*|limit|tasks|jobs|places|slots|bays|mechanics)\b"
)
_CAPACITY += "|man ?hours|hours (free|available)|(free|available) hours"


def read_calendar(source: Source, known: list[str], kinds: list[str]) -> dict[str, list[dt.date]]:
    """Two rows for one aircraft and day are one slot. `known` are the health table's aircraft."""
    profile = source.profile(CALENDAR, MEANINGS)
    for role in ("aircraft", "date", "status"):
        profile.choose(role)
    for column in profile.free if "date" in profile.roles else ():
        if column.words and (doubt := _doubt(column, profile, kinds)):
            raise profile.refusal(column, *doubt)
    cells = profile.read()
    statuses = heuristics.read_words(cells, _meaning, source.statuses, MEANINGS, source.key)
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
    plain = heuristics.plain(word)
    return next((each for each, words in _WORDS.items() if re.fullmatch(words, plain)), None)


def _doubt(column: Column, profile: Profile, kinds: list[str]) -> tuple[str, str] | None:
    meanings = {_meaning(word, "") for word in column.words[:5000]}
    if CANCELLED in meanings or any("cancel" in word.lower() for word in column.words):
        return "says that some slots are cancelled", "status"
    if column.says(_CAPACITY):
        return "looks like a capacity, which slots.tasks_per_visit and tasks_per_day set", ""
    if heuristics.is_harmless(column):
        return None
    if (column.says(heuristics.STATUS) and meanings != {OPEN}) or heuristics.is_unexplained_flag(
        column
    ):
        return "looks like a status", "status"
    if (column.says(heuristics.KIND) and column.varies) or {
        *map(heuristics.plain, column.words)
    } & {*map(heuristics.plain, kinds)}:
        return "keeps slots for some parts, but a slot serves every kind", ""
    days = ({cell[:10] for cell in each.cells} for each in (column, profile.roles["date"]))
    if column.kind == DATES and next(days) != next(days) and not column.says(_PAST):
        return "holds other dates, but a slot lasts one day; give each day a row", ""
    if column.kind == NUMBERS and (column.as_numbers == 0).any():
        return "is 0 for some slots, which may mean that they have no room", "status"
    return None
