"""`python -m benchmarks [GROUP ...]` prints a Markdown table, and exits 1 if a target is missed."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benchmarks.report import report

GROUPS = (
    "stepping",
    "scaling",
    "starting",
    "training",
    "milp",
    "planners",
    "particle_filter",
    "records",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(GROUPS))
    groups = parser.parse_args().groups or GROUPS
    if unknown := set(groups) - set(GROUPS):
        parser.error(f"no group {min(unknown)!r}; choose from {', '.join(GROUPS)}")
    print("| work | ours | baseline | median (range) | target |\n" + "| --- " * 5 + "|", flush=True)
    missed = False
    for group in groups:
        # A command's peak memory starts at its parent's, so no group may follow another's.
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            missed |= process.submit(report, group).result()
    sys.exit(missed)


if __name__ == "__main__":
    main()
