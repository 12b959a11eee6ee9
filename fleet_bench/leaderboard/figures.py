"""Read a stored table's figures, and write them as Markdown."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fleet_bench.leaderboard.plan import is_ranked
from fleet_bench.output.terminal import format_interval

Estimate = dict[str, Any]
Rows = Mapping[str, Mapping[str, Any]]


def cost(row: Mapping[str, Any]) -> Estimate:
    return row.get("ranked_cost") or row["metrics"]["cost"]


def in_order(rows: Rows) -> list[str]:
    """The ranked agents, by the very means that are printed."""
    return sorted(filter(is_ranked, rows), key=lambda name: cost(rows[name])["mean"])


def against(rows: Rows, name: str, other: str) -> Estimate | None:
    """The percentage by which one cost is above another. None if that other is zero."""
    if "against" in rows[name]:
        return rows[name]["against"][other]
    # An older file's agents may have played different episodes, and only their means are safe.
    own, theirs = (cost(rows[each])["mean"] for each in (name, other))
    return {"mean": 100 * own / theirs - 100, "ci95": [None, None]} if theirs else None


def is_level(change: Estimate | None) -> bool:
    if change is None or None in change["ci95"]:
        return False
    low, high = change["ci95"]
    return bool(low <= 0 <= high)


def percent(change: Estimate | None, sign: str = "+") -> str:
    """Large ones have no decimal."""
    return format_interval(change, 1, int(abs(change["mean"]) < 100), sign) if change else ""


def scale(size: float) -> tuple[str, float, int]:
    """The unit's name, its size and the decimals for costs of about this size."""
    if size >= 1e6:
        return " in millions", 1e6, 3
    return (" in thousands", 1e3, 1) if size >= 1e4 else ("", 1, 1)


def listed(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))
