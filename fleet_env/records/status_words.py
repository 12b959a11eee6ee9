"""What a word or a phrase in a record says happened to a part."""

import re
from enum import IntEnum

from fleet_env.files.tables import statuses
from fleet_env.files.tables.cells import FLAGS
from fleet_env.files.tables.column import Column, is_blank
from fleet_env.files.tables.heuristics import NOT_WORKING
from fleet_env.files.tables.statuses import meaning_of, word_key, yes_is_running
from fleet_env.files.tables.units import header_words
from fleet_env.records.options import Options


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
    "|initial(fit.*|install.*)?|(putin(to)?|entered|into)service|on|einbau|eingebaut|pose",
    Ending.INSPECTED: "inspect(ed|ion)|check(ed)?|reading|ok(ay)?|good|healthy|normal|pass(ed)?"
    "|(still)?(running|working|in(service|use|operation))|active|operat(ing|ional)|current"
    "|onwing",
    Ending.RETIRED: "end(ed)?|endof(test|study|observation|records?|data)|retired|sold"
    "|decommissioned|withdrawn|test(stopped|ended|terminated)",
    Ending.REPLACED: "replace(d|ment)?|remov(ed?|al)|changed?|swap(ped)?|renew(ed|al)|exchanged?"
    "|off|ausbau|ausgebaut|depose",
    Ending.REPAIRED: "repair(ed)?|action",
}
_DAMAGE = "leak(s|ed|ing|age)?|crack(s|ed)?|seiz(ed|ure)|burn(t|ed)|burst|fractured?|wearout|cm"
_DAMAGE += "|emergency|reactive"
CHANGED = "replac|chang|renew"
_FILLERS = "maintenance|outage|service|work|job|stop|part|unit|the|of|on|in|for|due|to|was"
_NEGATIONS = {"no", "not", "non", "without", "before", "kein", "nicht", "pas", "sans"}
# These may have another sense within a phrase.
_SAY_LITTLE = {
    "left",
    "right",
    "interval",
    "event",
    "start",
    "check",
    "down",
    "current",
    "initial",
    *FLAGS,
}


def holds_statuses(column: Column, options: Options) -> bool:
    """Whether some of its words, other than flags, say how a life ended."""
    words = [each for each in column.sample if word_key(each) not in FLAGS]
    known = [each for each in words if ending_of(each, "", options) != Ending.UNKNOWN]
    return bool(known) and (len(known) == len(words) or 2 * len(known) >= len(words) > 1)


def tells_of_endings(column: Column, options: Options) -> bool:
    """Whether some remark in it says that a part failed, or that it had not."""
    telling = (Ending.FAILED, Ending.RUNNING, Ending.PLANNED)
    return any(
        ending_of(each, "", options) in telling or re.search("running|in service", each.lower())
        for each in column.sample
        if len(each) > 3
    )


def asks_how_it_ended(column: Column, options: Options) -> bool:
    """Whether it holds yes and no under a header such as `Cracked` or `Still in service`."""
    if not column.is_flag:
        return False
    asked = ending_of(column.header, "", options)
    if yes_is_running(column.header):
        return asked in SOUND
    return asked == Ending.FAILED or (asked == Ending.REPLACED and column.says(CHANGED))


def ending_of(word: str, header: str, options: Options) -> Ending:
    for theirs, meaning in options.statuses.items():
        if word_key(theirs) == word_key(word):
            return Ending[meaning.upper()]
    if is_blank(word):
        return Ending.BLANK
    if (whole := _of_one_word(word, header)) is not None:
        return whole
    words = header_words(word)
    if "".join(words).endswith("nofaultfound"):
        return Ending.PLANNED
    denied = re.fullmatch("(did |has )?not (yet )?(.+)", " ".join(words))
    if denied and _of_one_word(denied[3], "") == Ending.FAILED:
        return Ending.RUNNING
    telling = [each for each in words if len(each) > 3 and each not in _SAY_LITTLE]
    found = {each for word in telling if (each := _of_one_word(word, "")) is not None}
    if _NEGATIONS & {*words}:
        return Ending.UNKNOWN
    found = found - {Ending.REPLACED, Ending.REPAIRED} or found
    return found.pop() if len(found) == 1 else Ending.UNKNOWN


def subject_of(phrase: str) -> str:
    """What is left of `Starter failed` without the words for what happened."""
    if _of_one_word(phrase, "") is not None:
        return ""
    words = [
        each for each in re.findall(r"\w+", phrase) if not re.fullmatch(_FILLERS, each.lower())
    ]
    return " ".join(e for e in words if len(e) < 3 or _of_one_word(e, "") is None)


def _of_one_word(word: str, header: str) -> Ending | None:
    plain = "".join(header_words(word))
    for ending, pattern in _WORDS.items():
        if re.fullmatch(pattern, plain):
            return ending
    if re.fullmatch(f"({_WORDS[Ending.PLANNED]})({_WORDS[Ending.REPLACED]})", plain):
        return Ending.PLANNED
    damaged = re.fullmatch(f"{_DAMAGE}|{NOT_WORKING}", plain)
    meaning = statuses.FAILED if damaged else meaning_of(word, header)
    return Ending[meaning.upper()] if meaning else None
