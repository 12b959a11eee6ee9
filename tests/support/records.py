"""Small files of maintenance records, and the lives that are read from them."""

from collections import Counter
from math import inf

from fleet_env.records.options import Options
from fleet_env.records.reading import read_records


def records_of(tmp_path, files, **options):
    """`files` is one text or several by name, with " / " between lines."""
    files = {"pump.csv": files} if isinstance(files, str) else files
    for name, text in files.items():
        (tmp_path / name).write_text(text.replace(" / ", "\n"), encoding="utf-8")
    return read_records([tmp_path / name for name in files], Options(**options))


def spans(lives):
    """How many lives ended within each pair of ages."""
    counted = Counter()
    for lower, upper, _, count in zip(*lives, strict=True):
        counted[lower, upper] += count
    return +counted


def ended(failed, running=()):
    return Counter([*((age, age) for age in failed), *((age, inf) for age in running)])
