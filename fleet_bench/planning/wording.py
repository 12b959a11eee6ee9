"""A plan in words and cells, the same in the terminal and on the workshop's page."""

from collections.abc import Iterator
from typing import Any

from fleet_bench.output.terminal import format_interval

COUNTS = {
    "replacements": "replacements",
    "failures": "failures",
    "leases": "leases",
    "aog_days": "days grounded",
}
COMPARED = ["agent", "spent", "put off", "more than the cheapest"]


def percent(risk: float | None) -> str:
    """Sampled lives cannot show that a risk is nothing at all."""
    if risk is None:
        return ""
    return "<1%" if risk < 0.01 else ">99%" if 0.99 < risk < 1 else f"{risk:.0%}"


def left_risk(row: dict[str, Any]) -> str:
    return "has failed" if row["failed"] else percent(row["risk"])


def money(value: float | dict[str, Any] | None) -> str:
    """An amount, or a mean with its interval."""
    if not isinstance(value, dict):
        return "" if value is None else f"{round(value):,}"
    mean, high = value["mean"], value["ci95"][1]
    return money(mean) + ("" if high is None else f" ±{money(high - mean)}")


def part_name(plan: dict[str, Any], row: dict[str, Any]) -> str:
    """With several kinds, it says which it is of."""
    kind, component = row["part"], row["component"]
    is_clear = len(plan["parts"]) == 1 or component.casefold().startswith(kind.casefold())
    return component if is_clear else f"{kind} {component}"


def cells(plan: dict[str, Any], row: dict[str, Any]) -> dict[str, str]:
    # A part that works this morning and is replaced today runs no risk at all.
    is_today = row["date"] == plan["date"] and not row["risk_before"]
    return {
        "aircraft": row["aircraft"],
        "component": part_name(plan, row),
        "date": row["date"],
        "slot": row["slot"],
        "risk before": "-" if is_today else percent(row["risk_before"]),
        "risk if left": percent(row["risk_if_left"]),
        "leases": str(row["leases"]),
        "expected cost": money(row["expected_cost"]),
        "cost of waiting": money(row["cost_of_waiting"]),
        "why": row["why"],
    }


def headline(plan: dict[str, Any]) -> str:
    planned = sum(row["slot"] != "on failure" for row in plan["replacements"])
    weeks, failures = plan["weeks"], plan["expected"]["failures"]["mean"]
    work = f"{planned or 'no'} planned replacement{'s' * (planned != 1)}"
    return (
        f"{weeks} week{'s' * (weeks > 1)} from {plan['date']}: {work}, {failures:.1f} failures "
        f"expected, and a total cost of {money(plan['expected']['cost'])}."
    )


def totals(plan: dict[str, Any]) -> Iterator[str]:
    expected, rows = plan["expected"], sum(row["expected_cost"] for row in plan["replacements"])
    rest = round(expected["cost"]["mean"]) - round(rows)
    if rest >= 0:
        others = f"Rent, failures and other unplanned costs add {money(rest)}"
    else:
        others = f"Some of that falls later or is avoided, which takes off {money(-rest)}"
    counts = (f"{format_interval(expected[key], 1, 1)} {label}" for key, label in COUNTS.items())
    yield f"The rows come to {money(rows)}. {others}, for a total of {money(expected['cost'])}."
    yield f"That is over {plan['runs']} sampled futures, with {', '.join(counts)}."
    other, saving = plan["run_to_failure"], plan["saving"]
    if not any(row["slot"] != "on failure" for row in plan["replacements"]):
        return
    outcome = "saves" if round(saving["mean"]) >= 0 else "loses"
    yield (
        f"Running to failure would cost {money(other['cost'])} in these weeks, with "
        f"{other['failures']['mean']:.1f} failures. Counting the wear that each leaves for later, "
        f"the plan {outcome} {money(saving).lstrip('-')}."
    )


def choice(plan: dict[str, Any]) -> str:
    checked = " Each row was then checked against its alternatives." * plan["rows_checked"]
    if (comparison := plan["comparison"]) is None:
        return f"Planned by {plan['agent']}.{checked}"
    best, *others = agents = comparison["agents"]
    if not others:
        return f"Planned by {best}, the only ready agent.{checked}"
    extra = agents[others[0]]["extra_cost"]
    lead = f"{money(extra)} below" if extra["mean"] else "level with"
    is_close = extra["mean"] and (extra["ci95"][0] or 0) <= 0
    return (
        f"Planned by {best}, the cheapest of {len(agents)} ready agents: {lead} {others[0]} "
        f"over {comparison['weeks']} weeks, in {comparison['runs']} futures"
        f"{', which is too close to call' if is_close else ''}.{checked}"
    )


def compared(plan: dict[str, Any]) -> list[list[str]]:
    """The rows under `COMPARED`."""
    agents = plan["comparison"]["agents"] if plan["comparison"] else {}
    return [
        [
            name,
            *(money(each[key]["mean"]) for key in ("cost", "deferred_cost")),
            money(each["extra_cost"]) if place else "",
        ]
        for place, (name, each) in enumerate(agents.items())
    ]


def cautions(plan: dict[str, Any]) -> list[str]:
    failures = plan["comparison"]["failures"] if plan["comparison"] else []
    return [*plan["warnings"], *(f"Left out of the comparison: {each}" for each in failures)]
