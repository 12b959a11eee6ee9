"""What happened in each row, from its status and its reason."""

import re
from enum import IntEnum

import numpy as np

from fleet_env.files.tables import statuses
from fleet_env.files.tables.cells import FLAGS
from fleet_env.files.tables.statuses import meaning_of, word_key
from fleet_env.files.tables.units import header_words
from fleet_env.records.column import NUMBERS, Column, is_blank
from fleet_env.records.headers import MODE
from fleet_env.records.options import Options
from fleet_env.records.table import RecordTable


class Ending(IntEnum):
    FAILED = 0
    RUNNING = 1
    LEFT = 2
    INTERVAL = 3
    PLANNED = 4  # taken off before it failed
    FITTED = 5
    INSPECTED = 6  # seen, and left in place
    RETIRED = 7  # the unit's records end here
    REPLACED = 8  # for no stated reason
    REPAIRED = 9
    BLANK = 10
    UNKNOWN = 11


MEANINGS = tuple(each.name.lower() for each in Ending if each < Ending.REPLACED)
SOUND = (Ending.RUNNING, Ending.PLANNED, Ending.INSPECTED, Ending.RETIRED)
_WORDS = {
    Ending.PLANNED: "planned|scheduled|preventa?t?ive|pm|routine|proactive|precaution(ary)?"
    "|overhaul(ed)?|(time|life)(expired|limit(ed)?)|hardtime|upgraded?|nff|nofaultfound|geplant",
    Ending.FITTED: "fit(ted|ting)?|install(ed|ation)?|mounted|new|start(ed)?|commission(ed|ing)"
    "|on|einbau|eingebaut|pose",
    Ending.INSPECTED: "inspect(ed|ion)|check(ed)?|reading|ok(ay)?|good|healthy|normal|pass(ed)?"
    "|(still)?(running|working|in(service|use|operation))|active|operat(ing|ional)",
    Ending.RETIRED: "end(ed)?|endof(test|study|observation|records?|data)|retired|sold"
    "|decommissioned|withdrawn",
    Ending.REPLACED: "replace(d|ment)?|remov(ed?|al)|changed?|swap(ped)?|renew(ed|al)|exchanged?"
    "|off|ausbau|ausgebaut|depose",
    Ending.REPAIRED: "repair(ed)?|action",
}
_DAMAGE = "leak(s|ed|ing|age)?|crack(s|ed)?|seiz(ed|ure)|burn(t|ed)|burst|fractured?|wearout|cm"
_NEGATIONS = {"no", "not", "non", "without", "before", "kein", "nicht", "pas", "sans"}
_SAY_LITTLE = {"left", "right", "interval", "event", "start", "check", *FLAGS}  # within a phrase
_MOST_EXPLAINED = 8


def holds_statuses(column: Column, options: Options) -> bool:
    """Whether some of its words, other than flags, say how a life ended."""
    words = [each for each in column.sample if word_key(each) not in FLAGS]
    known = [each for each in words if _ending(each, "", options) != Ending.UNKNOWN]
    return bool(known) and (len(known) == len(words) or 2 * len(known) >= len(words) > 1)


def tells_of_endings(column: Column, options: Options) -> bool:
    """Whether some remark in it says that a part failed, or that it had not."""
    telling = (Ending.FAILED, Ending.RUNNING, Ending.PLANNED)
    return any(
        _ending(each, "", options) in telling or re.search("running|in service", each.lower())
        for each in column.sample
        if len(each) > 3
    )


def read_endings(table: RecordTable) -> np.ndarray | None:
    """Each row's `Ending`, which is never blank or unknown, or None if no column says."""
    columns = [table.use(role) for role in ("status", "reason") if role in table]
    if not columns:
        return None
    found = [_endings(table, column) for column in columns]
    # A second opinion whose every word is known, such as `censored` beside `failed`.
    for column in [each for each, role in table.spare.items() if role == "status"]:
        if (other := _endings(table, column)).max() < Ending.UNKNOWN:
            table.uses[column.header] = "status"
            del table.spare[column]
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
    for row in np.flatnonzero(endings >= Ending.BLANK)[:1]:
        raise unclear(table, columns[source[row]], row)
    for number, column in enumerate(columns):
        _explain(table, column, endings, source == number)
    return endings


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
    options, keys = table.options, [word_key(each) for each in column.values]
    theirs = {word_key(word) for word in options.statuses}
    # Beside T, the letter F is false, and not failed.
    words = ["false" if key == "f" and "t" in keys and key not in theirs else key for key in keys]
    endings = np.array([_ending(word, column.header, options) for word in words])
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
    elif column.is_flag and re.search("replac|chang|renew", column.plain):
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


def _ending(word: str, header: str, options: Options) -> Ending:
    for theirs, meaning in options.statuses.items():
        if word_key(theirs) == word_key(word):
            return Ending[meaning.upper()]
    if is_blank(word):
        return Ending.BLANK
    if (whole := _of_one_word(word, header)) is not None:
        return whole
    words = header_words(word)
    telling = [each for each in words if len(each) > 3 and each not in _SAY_LITTLE]
    found = {each for word in telling if (each := _of_one_word(word, "")) is not None}
    if _NEGATIONS & {*words}:
        return Ending.UNKNOWN
    found = found - {Ending.REPLACED, Ending.REPAIRED} or found
    return found.pop() if len(found) == 1 else Ending.UNKNOWN


def _of_one_word(word: str, header: str) -> Ending | None:
    plain = "".join(header_words(word))
    for ending, pattern in _WORDS.items():
        if re.fullmatch(pattern, plain):
            return ending
    if re.fullmatch(f"({_WORDS[Ending.PLANNED]})({_WORDS[Ending.REPLACED]})", plain):
        return Ending.PLANNED
    meaning = statuses.FAILED if re.fullmatch(_DAMAGE, plain) else meaning_of(word, header)
    return Ending[meaning.upper()] if meaning else None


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
