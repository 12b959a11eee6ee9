"""The 26 columns of a C-MAPSS table, and the headers that people give them."""

import re

COLUMNS = [
    "unit",
    "cycle",
    *(f"setting{number}" for number in range(1, 4)),
    *(f"sensor{number}" for number in range(1, 22)),
]

_PATTERNS = {
    r"(unit|engine)(id|no|nr|num|number)?|id": "unit",
    r"(time)?(in)?cycles?|time": "cycle",
    r"(op(erational|erating)?set(ting)?|setting|os|op)0?(?P<n>\d)": r"setting\g<n>",
    r"(sensor(measure(ment)?)?|sm?)0?(?P<n>\d+)": r"sensor\g<n>",
}


def column_name(header: str) -> str:
    """The column that a header stands for, whatever its case and punctuation."""
    plain = re.sub(r"[\W_]", "", header.lower())
    for pattern, column in _PATTERNS.items():
        if match := re.fullmatch(pattern, plain):
            return match.expand(column)
    return plain
