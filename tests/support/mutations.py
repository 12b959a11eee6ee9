"""Random damage to settings, tables and bytes, for the readers' property tests."""

import copy
import datetime as dt
import json
import math

ODD_VALUES = [
    0, 1, -1, 2, 3, 7, 64, 365, 1000, 36_500, 10**6, 2**31, 2**63 - 1, 2**63, 10**400,
    0.0, 0.5, 1.0, -0.5, 1e-9, 5e-324, 1e6, 1e12, 1e308, math.nan, math.inf, True, False,
    "", " ", "x", "unlimited", "test", "perfect", "calendar", "timetable", "file", "lifetimes",
    "histories", "dispatch", "lifecycle", "cooling", ".", "~\0", "é" * 300,
    dt.date(1, 1, 1), dt.date(2027, 3, 9), dt.datetime(9999, 12, 31, 8), dt.time(8),
    [], [0], [0, 0], [[]], [[1, 2]], ["x"], [{}], {}, {"x": 1}, {"source": "file"},
]  # fmt: skip
ODD_CELLS = [
    "", "0", "1", "-1", "0.5", "1,5", "1.234", "36500", "1e9", "1e308", "1e999", "1e-320", "nan",
    "-inf", "9" * 5000, "٣", "²", "x", "yes", "no", "#", "#N/A", "total", '"', "\0", "(" * 999,
    "0001-01-01", "9999-12-31", "2027-02-30", "2027-03-01", "3/4/2027", "31 Feb 99", "69999",
    "unit", "age", "rul", "rul_low", "failed_on", "censored", "age (km)",
]  # fmt: skip


def places(values):
    """Every (table or list, key) at any depth."""
    for key in list(values) if isinstance(values, dict) else range(len(values)):
        yield values, key
        if isinstance(values[key], dict | list):
            yield from places(values[key])


def mutate_values(values, random):
    """Changes one value, type or key, in place. Long lists get no more than their share."""
    holder, key = values, random.choice(list(values))
    while isinstance(inner := holder[key], dict | list) and inner and random.random() < 0.9:
        holder, key = (
            inner,
            random.choice(list(inner) if type(inner) is dict else range(len(inner))),
        )
    old, how = holder[key], random.random()
    if how < 0.3 and type(old) in (int, float) and abs(old) < 1e100:
        holder[key] = type(old)(old * random.choice([0, 0.01, 0.5, 2, 10, 1000]))
    elif how < 0.8:
        holder[key] = copy.deepcopy(random.choice(ODD_VALUES))
    else:
        del holder[key]
        if how < 0.9:  # to another table, or under another key
            target, name = random.choice([*places(values), (values, "base")])
            target[random.choice([key, name]) if type(target) is type(holder) is dict else name] = (
                old
            )


def mutate_rows(rows, random):
    """Changes one cell, row or column, in place."""
    row, column = random.choice([0, random.randrange(len(rows))]), random.randrange(len(rows[0]))
    cell, how = random.choice(ODD_CELLS), random.randrange(8)
    if how == 0:
        rows.insert(random.randrange(len(rows)), list(rows[row]))
    elif how == 1:
        del rows[row + 1 : row + random.choice([2, len(rows)])]
    elif how == 2:
        for each in rows[1:]:
            each[column] = cell
    elif how == 3:
        for each in rows:
            each.append(cell if each is rows[0] else each[column])
    else:
        random.choice(rows)[column] = cell


def mutate_bytes(content, random):
    at = random.randrange(len(content))
    insert = random.choice(
        [random.randbytes(random.randrange(4)), *(b'" [ ] { = . , \n'.split(b" "))]
    )
    return content[:at] + insert + content[at + random.choice([0, 1, 1, 9, len(content)]) :]


def as_toml(values):
    return "".join(f"{json.dumps(key)} = {_inline(value)}\n" for key, value in values.items())


def _inline(value):
    if isinstance(value, dict):
        return "{" + ", ".join(as_toml(value).splitlines()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return json.dumps(value) if isinstance(value, str | bool) else str(value)
