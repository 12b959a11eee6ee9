"""How a life ended, from the words, letters and flags that records use for it."""

import re
from collections.abc import Mapping

import numpy as np

from fleet_env.errors import InputError, quote, suggest
from fleet_env.files.tables.cells import FLAGS, Cells
from fleet_env.files.tables.units import header_words

FAILED, RUNNING, LEFT, INTERVAL = "failed", "running", "left", "interval"
MEANINGS = (FAILED, RUNNING, LEFT, INTERVAL)
"""Failed at that age; had not failed by it; had failed by it; failed between two ages."""
HOW_TO_MAP = 'lives.statuses = {{ "{word}" = "failed" }}'

_WORDS = {
    FAILED: "f|fail(ed|ure|ures|s)?|faul(t|ty)|broken?|breakdown|dead|death|died|defect(ive)?"
    "|exact|uncensored|notcensored|event|unserviceable|inop(erative)?|corrective"
    "|un(scheduled|planned)(removal|replacement)?|worn(out)?"
    "|ausfall|ausgefallen|defekt|panne|defaillance|fall[ao]|averia|guasto",
    RUNNING: "s|c|(right)?censor(ed)?|right|susp(en(ded|sion))?|(still)?(running|working|alive)"
    "|(still)?in(service|use|operation)|ok(ay)?|good|healthy|active|operat(ing|ional)"
    "|surviv(ed|or|ing)|serviceable|(un|not|non|no)fail(ed|ure)|runout|intact"
    "|(planned|scheduled|preventa?t?ive)(removal|replacement)?"
    "|zensiert|inbetrieb|lauft|geplant|enservice|censure|censurado",
    LEFT: "left(censor(ed)?)?",
    INTERVAL: "interval(censor(ed)?)?",
}
_YES_IS_RUNNING = (
    r"(?!un|not|non).*(censored|susp(en|$)|running|alive|working|(?<!in)active|inservice|surviv).*"
    r"|(is)?(ok|healthy|serviceable|planned|scheduled|preventive|runout)(flag|status)?"
    r"|(not|un|no|non)fail(ed|ure)"
)
# Some statistics programs write 1 for a failure under these headers, and others 0.
_EITHER_WAY = r"c|(right)?cens(?!ored).*|.*censor(ing)?"
_NO_FLAG_IS_CLEAR = r"(left|interval).*|.*(state|result|condition|zustand|estado)"


def meaning_of(word: str, header: str = "", mapping: Mapping[str, str] = {}) -> str | None:
    """One of `MEANINGS`, or None for a word that is unknown or could mean two things.

    A flag answers its header: yes is running under `censored`, and failed under `failed` or
    `status`. The user's `mapping`, from word to meaning, goes before all else.
    """
    key = word_key(word)
    for theirs, meaning in mapping.items():
        if word_key(theirs) == key:
            return meaning
    if key in FLAGS:
        no_answer = re.fullmatch(_NO_FLAG_IS_CLEAR, "".join(header_words(header)))
        if no_answer or (key.isdigit() and flags_are_unclear(header)):
            return None
        return RUNNING if FLAGS[key] == yes_is_running(header) else FAILED
    plain = "".join(header_words(word))
    return next((each for each, words in _WORDS.items() if re.fullmatch(words, plain)), None)


def yes_is_running(header: str) -> bool:
    plain = "".join(header_words(header))
    return bool(re.fullmatch(_YES_IS_RUNNING, plain)) or flags_are_unclear(header)


def flags_are_unclear(header: str) -> bool:
    return bool(re.fullmatch(_EITHER_WAY, "".join(header_words(header))))


def word_key(word: str) -> str:
    """What spellings of one word share: `1.00` is `1`, and case and spacing do not count."""
    return re.sub(r"^'?(-?\d+)[.,]0*$", r"\1", " ".join(word.casefold().split()))


def read_statuses(
    cells: Cells,
    column: str,
    mapping: Mapping[str, str] = {},
    blank: str | None = None,
    how_to_map: str = HOW_TO_MAP,
) -> np.ndarray:
    """Each row's meaning, one of `MEANINGS`.

    Args:
        cells: The table.
        column: The role of the column of statuses. Its header decides what a flag means.
        mapping: The user's meaning for any word.
        blank: What an empty cell means. Without it, one is refused.
        how_to_map: How this user would map `{word}`, for the message.

    Raises:
        InputError: A word is unknown or ambiguous, or `mapping` has an unknown meaning.
    """
    require_meanings(mapping, MEANINGS)
    cells.require_readable(column)
    words, header = cells.columns[column], cells.headers[column]
    meanings = {word: meaning_of(word, header, mapping) for word in dict.fromkeys(words)}
    if "" in meanings:
        meanings[""] = meanings[""] or blank
    keys = {word_key(word) for word in meanings} - {word_key(word) for word in mapping}
    for word, meaning in meanings.items():
        # Beside T, the letter F is false, and not failed.
        if word_key(word) == "f" and {"f", "t"} <= keys:
            meanings[word] = meaning_of("false", header)
        elif meaning is None:
            raise cells.fault(
                words.index(word),
                f"{header} is {word[:40]!r}, which should be yes or no, or a word such as failed "
                f"or running; say which of {', '.join(MEANINGS)} it means, as in "
                + how_to_map.format(word=word[:40]),
            )
    return np.array([meanings[word] for word in words])


def require_meanings(mapping: Mapping[str, str], known: tuple[str, ...]) -> None:
    for word, meaning in mapping.items():
        if meaning not in known:
            raise InputError(
                f"the status {quote(word)} cannot mean {quote(meaning)}, {suggest(meaning, known)}"
            )
