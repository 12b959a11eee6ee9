"""`python -m benchmarks [GROUP ...]` prints a Markdown table, and exits 1 if a target is missed."""

import argparse
import sys
from importlib import import_module

from benchmarks.measure import Row, rounded

GROUPS = ("stepping", "scaling", "starting", "training", "milp", "particle_filter", "records")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(GROUPS))
    groups = parser.parse_args().groups or GROUPS
    if unknown := set(groups) - set(GROUPS):
        parser.error(f"no group {min(unknown)!r}; choose from {', '.join(GROUPS)}")
    print("| work | ours | baseline | median (range) | target |\n" + "| --- " * 5 + "|")
    missed = False
    for group in groups:
        for row in import_module(f"benchmarks.{group}").measure():
            print(_line(row), flush=True)
            missed |= row.missed
    sys.exit(missed)


def _line(row: Row) -> str:
    spread = f" ({rounded(min(row.values))} to {rounded(max(row.values))})"
    limits = (("at least", row.at_least), ("at most", row.at_most))
    target = " ".join(f"{words} {limit:g}{row.unit}" for words, limit in limits if limit)
    figure = f"{rounded(row.value)}{row.unit}{spread * (len(row.values) > 1)}"
    cells = (row.work, row.ours, row.baseline, figure, target)
    return f"| {' | '.join(cells)}{', **missed**' * row.missed} |"


if __name__ == "__main__":
    main()
