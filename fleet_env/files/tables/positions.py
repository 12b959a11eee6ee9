"""Tell the name of a part from the words for its position, as in `pump front left`."""

import re

from fleet_env.files.tables.units import header_words

_PLACES = (
    r"\d+|[a-z]|[lr][hfr]|[fr][lr]|[no]s[fr]?|i+|no|nr|pos|position|side|front|rear|back|left|right"
    "|fwd|forward|aft|port|starboard|stbd|inner|outer|inboard|outboard|upper|lower|top|bottom|mid"
    "|middle|cent(er|re)|main|nose|aux|auxiliary|primary|secondary|standby|backup|first|second"
    "|third|one|two|three|four|north|south|east|west|vorne?|hinten|links|rechts|avant|arriere"
    "|gauche|droite?"
)


def different_parts(names: list[str]) -> list[str]:
    """One name for each thing that they stand for, whatever place on the aircraft it has."""
    things = {"".join(without_place(header_words(name))): name for name in reversed(names)}
    return [name for thing, name in reversed(things.items()) if thing]


def are_places(names: list[str]) -> bool:
    """Whether they are all like `front` or `left 2`. A number or a letter alone may be a kind."""
    worded = all(re.search(r"[^\W\d]{2}", name) for name in names)
    return worded and not different_parts(names)


def without_place(words: list[str]) -> list[str]:
    return [word for word in words if not re.fullmatch(_PLACES, word)]
