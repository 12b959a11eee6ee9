"""The unit of age that a header names."""

import re
import unicodedata

from fleet_env.errors import InputError
from fleet_env.files.tables.reports import warn

_SPELLINGS = {
    "hours": "h|hrs?|hours?|fh|efh|stunden?|betriebsstunden|heures?|horas?|uren|ore",
    "cycles": "cyc|cycles?|fc|efc|zyklen|ciclos?|cicli",
    "landings": "landings?|ldgs?",
    "flights": "flights|sorties",
    "starts": "starts",
    "revolutions": "revs|revolutions?",
    "miles": "mi|miles?|mileage",
    "km": "kms?|kilomet(er|re)s?|kilometerstand|kilometrage",
    "seconds": "secs?|seconds",
    "minutes": "mins|minutes?",
    "days": "days?|tagen?|jours?|dias?|dagen|giorni",
    "weeks": "wks?|weeks?|wochen|semaines",
    "months": "months?|monate|mois|meses",
    "years": "yrs?|years?|jahre|ans|annees",
}
_ONLY_IN_BRACKETS = {
    "std": "hours",
    "s": "seconds",
    "min": "minutes",
    "d": "days",
    "y": "years",
    "mo": "months",
}
ONE_A_DAY = ("cycles", "flights", "landings")  # where no rate is stated, as in `engines`
_PREFIXES = {"k": "thousand", "kilo": "thousand", "mega": "million"}
# Patterns for each multiple: in words, and in figures.
_MULTIPLES = {
    "hundred": ("hundreds?", r"100|10\^2"),
    "thousand": (r"thousands?|tausend|tsd|k|(?<![\d,.])(?<!\d )000s?", r"1[ ,.]?000|10\^3|1e3"),
    "million": ("millions?|mio", r"1([ ,.]?000){2}|10\^6|1e6"),
}
# Figures count only in `x1000`, `(1000 h)` and `1000 hours`, and not in `100 hour check`.
_AS_MULTIPLE = "((?<![a-z])x|[*\N{MULTIPLICATION SIGN}(\\[]|^) ?(%s)('?s)?( ?[a-z]+)? ?([)\\]]|$)"
_JOINED = r"[a-z]*?(hours|cycles|miles|days|weeks|months|years)[a-z]*"


def header_words(header: str) -> list[str]:
    """In lower case and without accents. `machineID` and `machine_id` are the same two words."""
    plain = "".join(
        each for each in unicodedata.normalize("NFKD", header) if not unicodedata.combining(each)
    )
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain).lower())


def unit_of(header: str) -> str | None:
    """The unit in the plural, such as "hours" for `Flight Hrs`, or None if it names none.

    A unit in brackets goes before one outside them, so `Days (h)` is in hours. A multiple is part
    of the unit, so `Days (x1000)` is in thousand days.
    """
    unit = _unit_in_brackets(header) or _first_unit(header)
    if unit in _SPELLINGS and (multiple := _multiple(header)):
        return f"{multiple} {unit}"
    return unit


def _unit_in_brackets(header: str) -> str | None:
    for inside in re.findall(r"[(\[](.*?)[)\]]", header):
        if unit := _ONLY_IN_BRACKETS.get(inside.strip().lower()) or _first_unit(inside):
            return unit
    return None


def _multiple(header: str) -> str | None:
    """What follows `per` or `since` is about something else, as in `Hours since 100 h`."""
    text = re.split(r"\b(?:per|since)\b|/", header.lower().replace("_", " "))[0]
    for multiple, (words, figures) in _MULTIPLES.items():
        if re.search(rf"\b({words})\b|{_AS_MULTIPLE % figures}", text):
            return multiple
    return None


def _first_unit(text: str) -> str | None:
    words = header_words(text)
    for word in words:
        for unit, spellings in _SPELLINGS.items():
            if re.fullmatch(spellings, word):
                return unit
            if match := re.fullmatch(rf"(k|kilo|mega)(?=[a-z]{{3}})(?:{spellings})", word):
                return f"{_PREFIXES[match[1]]} {unit}"
    return next((match[1] for word in words if (match := re.fullmatch(_JOINED, word))), None)


def is_stated(per_day: float | None) -> bool:
    """Whether someone chose this rate. The float 1.0 is the default, and the integer 1 a choice."""
    return per_day is not None and (per_day != 1 or isinstance(per_day, int))


def per_day_advice(unit: str | None) -> str:
    return f"set lives.per_day to how many {unit} make a day"


def require_rate(unit: str | None, per_day: float, subject: str) -> None:
    """Refuse to take another unit for days. `subject` names the file and what is in that unit."""
    if unit in (None, "days") or is_stated(per_day):
        return
    if unit not in ONE_A_DAY:
        raise InputError(f"{subject} is not in days; {per_day_advice(unit)}")
    warn(f"{subject} is read at one a day; {per_day_advice(unit)}")
