"""Plans and what-ifs in the terminal, and as files."""

import json
import textwrap
from pathlib import Path
from typing import Any

from fleet_bench.output.exports import write_csv, write_picture
from fleet_bench.output.terminal import format_interval, print_table
from fleet_bench.planning import what_if, wording
from fleet_env.files.storage import write_atomically

COLUMNS = (
    "aircraft", "component", "date", "slot", "risk_before", "risk_if_left", "leases",
    "expected_cost", "part", "cost_of_waiting", "why",
)  # fmt: skip
MOST_WATCHED = 5


def print_plan(plan: dict[str, Any]) -> None:
    print(f"{plan['scenario']}, {wording.headline(plan)}\n")
    if rows := [wording.cells(plan, row) for row in plan["replacements"]]:
        header = ["\n".join(title.rsplit(" ", 1)) for title in rows[0]]
        print_table(header, [list(row.values()) for row in rows], ("component", "why"))
        print()
    if left := plan["left"]:
        named = (
            f"{row['aircraft']} {wording.part_name(plan, row)} {wording.left_risk(row)}"
            for row in left[:MOST_WATCHED]
        )
        more = f", and {len(left) - MOST_WATCHED} more" * (len(left) > MOST_WATCHED)
        watched = f"Left in place, and at risk in these weeks: {', '.join(named)}{more}."
        print(_wrapped(watched), end="\n\n")
    for caution in wording.cautions(plan):
        print(_wrapped(f"Warning: {caution}"), end="\n\n")
    print(*map(_wrapped, [*wording.totals(plan), "", wording.choice(plan)]), sep="\n")
    if compared := wording.compared(plan):
        print()
        print_table(wording.COMPARED, compared)


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 100, break_on_hyphens=False, break_long_words=False)


def write_plan(plan: dict[str, Any], folder: Path) -> None:
    write_atomically(folder / "plan.json", json.dumps(plan))
    rows = [row | {"format_version": plan["version"]} for row in plan["replacements"]]
    write_csv(folder / "plan.csv", rows, () if rows else [*COLUMNS, "format_version"])


def print_what_if(result: dict[str, Any]) -> None:
    cases = result["cases"]
    counts = [name for name in wording.COUNTS if name in cases[0]["metrics"]]
    print(
        f"{result['runs']} runs of {cases[0]['days']} days by {result['agent']}. "
        "Means ± their 95% intervals.\n"
    )
    rows = [
        [
            case["value"],
            format_interval(case["metrics"]["cost"], 1, 0),
            format_interval(None if case is cases[0] else case["cost_difference"], 1, 0, "+"),
            *(format_interval(case["metrics"][name], 1, 2) for name in counts),
        ]
        for case in cases
    ]
    print_table(
        [result["key"], "cost", "paired difference", *(wording.COUNTS[name] for name in counts)],
        rows,
    )
    if result["key"].rpartition(".")[2] == "spares":
        print("\nThe cost leaves out that of owning a spare: hold one more while it saves more.")


def write_what_if(result: dict[str, Any], folder: Path) -> None:
    write_atomically(folder / "what_if.json", json.dumps(result))
    write_csv(folder / "what_if.csv", what_if.as_rows(result))
    write_picture(folder / "what_if.png", what_if.draw(result))
