"""Assessments and sweeps in the terminal, and an assessment as files."""

import json
from pathlib import Path
from typing import Any

from fleet_bench.output.exports import write_csv
from fleet_bench.output.terminal import format_interval, print_table
from fleet_env.files.storage import write_atomically

_MILLIONS = {
    "npv": "net present value",
    "revenue": "revenue, as earned",
    "maintenance_cost": "maintenance cost",
    "planned_cost": "  planned work",
    "unscheduled_cost": "  unscheduled work",
    "check_cost": "  heavy checks",
    "delay_cost": "delay cost",
    "inventory_cost": "inventory cost",
}
_COUNTS = {
    "flights": "flights",
    "cancellations": "cancellations",
    "delays": "delays",
    "planned_man_hours": "planned man-hours",
    "predicted_tasks": "predicted tasks",
    "failures": "failures",
    "no_fault_found": "no fault found",
    "false_alarms": "false alarms",
    "overdue_tasks": "overdue tasks",
    "fallbacks": "fallbacks",
}


def describe(setting: dict[str, float]) -> str:
    return ", ".join(f"{name.replace('_', ' ')} {value:g}" for name, value in setting.items())


def print_assessment(result: dict[str, Any]) -> None:
    scenario, limit = result["scenario"], result["most_it_may_cost"]
    print(
        f"{scenario['name']}: {describe(result['setting'])}\n"
        f"{result['runs']} paired runs of {scenario['days']} days with {scenario['aircraft']} "
        f"aircraft, packed by {result['agent']}, seed {result['seed']}.\n"
        "Means ± their 95% intervals. Money is in millions, and costs in "
        f"{scenario['economy']['first_year']}'s dollars.\n"
    )
    rows = [
        [
            label,
            format_interval(result["reference"]["metrics"][name], per, digits),
            format_interval(result["assessed"]["metrics"][name], per, digits),
            format_interval(result["difference"][name], per, digits, "+"),
        ]
        for labels, per, digits in ((_MILLIONS, 1e6, 2), (_COUNTS, 1, 0))
        for name, label in labels.items()
        if name in result["difference"]
    ]
    print_table(["", "no prognostics", "this setting", "difference"], rows)
    if limit["at_delivery"]["mean"] > 0:
        print(
            f"\nSuch a system may cost at most {format_interval(limit['at_delivery'], 1e6, 2)} "
            f"million an aircraft at delivery,\nor {format_interval(limit['a_year'], 1e3, 0)} "
            "thousand a year, rising with inflation."
        )
    else:
        print("\nSuch a system gains nothing, even if it is free.")


def write_assessment(result: dict[str, Any], folder: Path) -> None:
    write_atomically(folder / "assessment.json", json.dumps(result))
    first_year = result["scenario"]["economy"]["first_year"]
    rows = [
        {"case": case, "year": year} | dict(zip(flows, amounts, strict=True))
        for case in ("reference", "assessed")
        for flows in [result[case]["by_year"]]
        for year, amounts in enumerate(zip(*flows.values(), strict=True), first_year)
    ]
    write_csv(
        folder / "cash_flows.csv", [row | {"format_version": result["version"]} for row in rows]
    )


def print_sweep(results: list[dict[str, Any]], folder: Path) -> None:
    best = max(results, key=lambda each: each["difference"]["npv"]["mean"])
    print(
        f"{len(results)} settings. The best gains "
        f"{format_interval(best['difference']['npv'], 1e6, 2, '+')} million of net present value:\n"
        f"{describe(best['setting'])}.\nThe table and the pictures are in {folder}."
    )
