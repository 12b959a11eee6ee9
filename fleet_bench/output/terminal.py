"""What the commands show: tables on standard output, progress on standard error."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

COMPILING = "Compiling, which can take a minute. Later runs start at once."
_SHOWN_MONEY = {
    "maintenance_cost": "maintenance cost",
    "planned_cost": "  planned work",
    "npv": "net present value",
}
_SHOWN_COUNTS = {
    "replacements": "replacements",
    "replacements_unfailed": "  not failed",
    "tasks": "scheduled tasks",
    "predicted_tasks": "predicted tasks",
    "overdue_tasks": "overdue tasks",
    "cancellations": "cancellations",
    "failures": "failures",
    "leases": "leases",
    "aog_events": "AOG events",
    "reschedules": "reschedules",
    "generic_visits": "generic slots",
    "visits": "visits",
    "missions_scrubbed": "missions scrubbed",
    "rejected_actions": "rejected actions",
    "late_plans": "late plans",
    "fallbacks": "fallbacks",
}
_SHOWN_FOR_A_KIND = {
    "replacements": "replacements",
    "failures": "failures",
    "leases": "leases",
    "aog_days": "days grounded",
}


def print_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], words: Sequence[str] = ()
) -> None:
    """Cells are plain text, never markup, and never cut short to fit the terminal.

    The first column is set to the left, and so are those named in `words`.
    """
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for number, title in enumerate(header):
        table.add_column(Text(title), justify="right" if number and title not in words else "left")
    for row in rows:
        table.add_row(*map(Text, row))
    Console(width=10_000).print(table)


def print_results(results: dict[str, Any]) -> None:
    print(describe_run(results), end="\n\n")
    print_table(["", *results["agents"]], result_rows(results))


def describe_run(results: dict[str, Any]) -> str:
    scenario = results["scenario"]
    clairvoyant = ", perfect forecasts (clairvoyant)" * (scenario.get("forecast") == "perfect")
    return (
        f"{scenario['name']}: {results['episodes']} episodes of {scenario['days']} days, "
        f"{scenario['split']} split, seed {results['seed']}{clairvoyant}.\n"
        f"Means ± their 95% intervals. Differences are from {next(iter(results['agents']))}."
    )


def result_rows(results: dict[str, Any]) -> list[list[str]]:
    """One column an agent, so that a wide set of metrics still fits a terminal."""
    agents = results["agents"]
    first, reference = next(iter(agents.items()))
    dearest = max(agent["metrics"]["cost"]["mean"] for agent in agents.values())
    unit, suffix = (1e6, ", millions") if dearest >= 1e6 else (1, "")
    digits = 0 if 1e4 <= dearest < 1e6 else 3

    def row(label: str, values: list[Any], per: float, digits: int, sign: str = "") -> list[str]:
        return [label, *(format_interval(value, per, digits, sign) for value in values)]

    def metric(name: str) -> list[Any]:
        return [agent["metrics"].get(name) for agent in agents.values()]

    rows = [row(f"cost{suffix}", metric("cost"), unit, digits)]
    if len(agents) > 1:
        differences = [agent["paired"].get(first, {}).get("cost") for agent in agents.values()]
        rows.append(row("  paired difference", differences, unit, digits, "+"))
        if base := reference["metrics"]["cost"]["mean"]:
            rows.append(row("  in %", differences, base / 100, 1, "+"))
    for key, words in (("bound", "the bound"), ("mean_bound", "the mean bound")):
        if bound := results.get(key):
            label = f"  % above {words}, {bound['mean'] / unit:.{digits}f}"
            rows.append(row(label, [agent[f"gap_to_{key}"] for agent in agents.values()], 1, 1))
    for name, label in _SHOWN_MONEY.items():
        if any(metric(name)):
            rows.append(row(label, metric(name), unit, digits))
    for name, label in _SHOWN_COUNTS.items():
        if means := [value["mean"] for value in metric(name) if value and value["mean"]]:
            # One fallback in a thousand episodes must not be shown as none.
            rows.append(row(label, metric(name), 1, max(2, -math.floor(math.log10(max(means))))))
    for kind in results["scenario"].get("parts", ()):
        if any(metric(f"{kind}.cost")):
            rows.append(row(f"{kind}: parts and leases", metric(f"{kind}.cost"), unit, digits))
        for name, label in _SHOWN_FOR_A_KIND.items():
            if any(value and value["mean"] for value in metric(f"{kind}.{name}")):
                rows.append(row(f"  {label}", metric(f"{kind}.{name}"), 1, 2))
    rows.append(["seconds", *(f"{agent['seconds']:.1f}" for agent in agents.values())])
    return rows


def format_interval(value: dict[str, Any] | None, per: float, digits: int, sign: str = "") -> str:
    if value is None:
        return ""
    mean, high = value["mean"], value["ci95"][1]
    margin = "" if high is None else f" ±{(high - mean) / per:.{digits}f}"
    return f"{mean / per:{sign}.{digits}f}{margin}"


def saying_when_compiling() -> AbstractContextManager[None]:
    from fleet_env.runtime.compilation import on_compiling

    return on_compiling(lambda: print(COMPILING, file=sys.stderr, flush=True))


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[..., None]]:
    """Yields `advance(done, total, note="")`. In a log, each new note is a line instead."""
    console = Console(stderr=True)
    columns = (
        TextColumn(title, markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    bar = Progress(*columns, TextColumn("{task.description}", markup=False), console=console)
    with bar, saying_when_compiling():
        task = bar.add_task("", total=None)

        def advance(done: float, total: float, note: str = "") -> None:
            if not console.is_terminal and note != bar.tasks[0].description:
                console.print(Text(f"{title} {done / total:4.0%} {note}"))
            bar.update(task, completed=done, total=total, description=note)

        yield advance
