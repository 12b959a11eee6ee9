"""How a life ended, from the words, letters and flags that records use for it."""

import re
from collections.abc import Iterable, Mapping

from fleet_env.errors import InputError, quote, suggest
from fleet_env.files.tables.cells import FLAGS
from fleet_env.files.tables.units import header_words

FAILED, RUNNING, LEFT, INTERVAL = "failed", "running", "left", "interval"
MEANINGS = (FAILED, RUNNING, LEFT, INTERVAL)
"""Failed at that age; had not failed by it; had failed by it; failed between two ages."""

_WORDS = {
    FAILED: "f|fail(ed|ure|ures|s)?|faul(t|ty)|broken?|breakdown|dead|death|died|defect(ive)?"
    "|exact|uncensored|notcensored|event|unserviceable|inop(erative)?|corrective"
    "|un(scheduled|planned)(removal|replacement)?|worn(out)?"
    "|ausfall|ausgefallen|defekt|panne|defaillance|fall[ao]|averia|guasto",
    RUNNING: "s|r?c|(right)?censor(ed)?|right|susp(en(ded|sion))?|(still)?(running|working|alive)"
    "|(still)?in(service|use|operation)|ok(ay)?|good|healthy|active|operat(ing|ional)"
    "|surviv(ed|or|ing)|serviceable|(un|not|non|no)fail(ed|ure)|runout|intact"
    "|(planned|scheduled|preventa?t?ive)(removal|replacement)?"
    "|zensiert|inbetrieb|lauft|geplant|enservice|censure|censurado|suspendido",
    LEFT: "left(censor(ed)?)?",
    INTERVAL: "interval(censor(ed)?)?",
}
_YES_IS_RUNNING = (
    r"(?!un|not|non).*(censored|susp(en|$)|running|alive|working|(?<!in)active|inservice|surviv).*"
    r"|(is)?(ok|healthy|serviceable|planned|scheduled|preventive|runout)(flag|status)?"
    r"|(is)?(passed|operational|good|intact)"
    r"|(not|un|no|non)fail(ed|ure)"
)
# Some statistics programs write 1 for a failure under these headers, and others 0.
_EITHER_WAY = "c|(right)?cens(?!ored).*|.*censor(ing)?|(?=.*(?<!un)(?<!not)fail).*(censor|susp).*"
_NO_FLAG_IS_CLEAR = r"(left|interval).*|.*(state|result|condition|zustand|estado)"
# What a short word stands for, beside another.
_BESIDE = {
    ("f", "t"): "false",
    ("e", "f"): "end of test",
    ("p", "f"): "not failed",
    ("s", "u/s"): "serviceable",
    ("l", "r"): "left",
    ("r", "l"): "right",
    ("i", "l"): "interval",
    ("complete", "censored"): "failed",
    ("complete", "suspended"): "failed",
}
_LEGEND = re.compile(r"(\w+) ?[=:] ?([^\W\d][^=:,;/)\]]*?|\d)(?= \w+ ?[=:]| ?[,;/)\]]|$)")


def spelt_out(words: Iterable[str], header: str) -> dict[str, str]:
    """What each word of a column stands for, by a legend in its header or by the other words."""
    keys = {word: word_key(word) for word in dict.fromkeys(words)}
    present = set(keys.values())
    full = {short: long for (short, beside), long in _BESIDE.items() if beside in present}
    if len(marks := present - {"", "-"}) == 1:  # only the rows for which it holds are marked
        asks = yes_is_running(header) or "fail" in header.lower()
        if FLAGS.get(mark := marks.pop()):
            full |= dict.fromkeys(("", "-"), "0" if mark == "1" else "no")
        elif mark in ("+", "*", "\N{CHECK MARK}") and asks:
            full |= {mark: "yes", "": "no", "-": "no"}
    full |= legend_in(header)
    return {word: full.get(key, word) for word, key in keys.items()}


def legend_in(header: str) -> dict[str, str]:
    """From each code to its word, in a header such as `Status (1=failed, 0=censored)`."""
    pairs = [sorted(pair, key=len) for pair in _LEGEND.findall(header.casefold())]
    legend = {code: word for code, word in pairs if len(code) == 1 and word not in FLAGS}
    for code, word in list(legend.items()):
        if code in ("0", "1") and (meaning := meaning_of(word)) in (FAILED, RUNNING):
            legend.setdefault(str(1 - int(code)), "censored" if meaning == FAILED else "failed")
    return legend


def meaning_of(word: str, header: str = "") -> str | None:
    """One of `MEANINGS`, or None for a word that is unknown or could mean two things.

    A flag answers its header: yes is running under `censored`, and failed under `failed` or
    `status`.
    """
    key = word_key(word)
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
    return re.sub(r"^'?(-?\d+)[.,]0*(e\+0+)?$", r"\1", " ".join(word.casefold().split()))


def require_meanings(mapping: Mapping[str, str], known: tuple[str, ...]) -> None:
    for word, meaning in mapping.items():
        if meaning not in known:
            raise InputError(
                f"the status {quote(word)} cannot mean {quote(meaning)}, {suggest(meaning, known)}"
            )
