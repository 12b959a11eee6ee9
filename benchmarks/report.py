"""A group's rows, as lines of a Markdown table."""

from importlib import import_module

from benchmarks.measure import Row, rounded


def report(group: str) -> bool:
    """Print them as they come, and say whether a target was missed."""
    missed = False
    for row in import_module(f"benchmarks.{group}").measure():
        print(_line(row), flush=True)
        missed |= row.missed
    return missed


def _line(row: Row) -> str:
    spread = f" ({rounded(min(row.values))} to {rounded(max(row.values))})"
    limits = (("at least", row.at_least), ("at most", row.at_most))
    target = " ".join(f"{words} {limit:g}{row.unit}" for words, limit in limits if limit)
    figure = f"{rounded(row.value)}{row.unit}{spread * (len(row.values) > 1)}"
    cells = (row.work, row.ours, row.baseline, figure, target)
    return f"| {' | '.join(cells)}{', **missed**' * row.missed} |"
