"""Plans and what-ifs in the terminal, and as files."""

import json
from pathlib import Path
from typing import Any

from fleet_bench.output.exports import write_csv, write_picture
from fleet_bench.output.terminal import format_interval, print_table
from fleet_bench.planning import what_if
from fleet_bench.planning.plan import COLUMNS
from fleet_env.files.storage import write_atomically

_COUNTS = {
    "replacements": "replacements",
    "failures": "failures",
    "leases": "leases",
    "aog_days": "days grounded",
}


def print_plan(plan: dict[str, Any]) -> None:
    print(
        f"{plan['scenario']}: {plan['weeks']} weeks from {plan['date']}, "
        f"by {plan['agent']}, if the forecasts hold.\n"
    )
    rows = [
        [
            *(row[column] for column in COLUMNS[:4]),
            *("" if row[column] is None else f"{row[column]:.0%}" for column in COLUMNS[4:6]),
            str(row["leases"]),
            f"{row['expected_cost']:,.0f}",
        ]
        for row in plan["replacements"]
    ]
    if rows:
        print_table([column.replace("_", " ") for column in COLUMNS], rows)
    else:
        print("Nothing needs replacing.")
    expected = plan["expected"]
    counts = (f"{format_interval(expected[name], 1, 1)} {label}" for name, label in _COUNTS.items())
    print(
        f"\nOver {plan['runs']} futures in which it re-plans as forecasts change, expect a cost of "
        f"{format_interval(expected['cost'], 1, 0)}:\n{', '.join(counts)}."
    )


def write_plan(plan: dict[str, Any], folder: Path) -> None:
    write_atomically(folder / "plan.json", json.dumps(plan))
    rows = [row | {"format_version": plan["version"]} for row in plan["replacements"]]
    write_csv(folder / "plan.csv", rows, [*COLUMNS, "format_version"])


def print_what_if(result: dict[str, Any]) -> None:
    cases = result["cases"]
    counts = [name for name in _COUNTS if name in cases[0]["metrics"]]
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
        [result["key"], "cost", "paired difference", *(_COUNTS[name] for name in counts)], rows
    )
    if result["key"] == "spares":
        print("\nThe cost leaves out that of owning a spare: hold one more while it saves more.")


def write_what_if(result: dict[str, Any], folder: Path) -> None:
    write_atomically(folder / "what_if.json", json.dumps(result))
    write_csv(folder / "what_if.csv", what_if.as_rows(result))
    write_picture(folder / "what_if.png", what_if.draw(result))
