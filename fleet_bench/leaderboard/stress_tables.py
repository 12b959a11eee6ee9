"""The stress suite on the page: each agent against the cheapest, change by change."""

import json
import math
import re
from collections.abc import Mapping
from typing import Any

from fleet_bench.leaderboard.figures import (
    Rows,
    against,
    cost,
    in_order,
    is_level,
    listed,
    percent,
    table,
)
from fleet_bench.leaderboard.plan import UNCHANGED, is_learner

MAX_COLUMNS = 6


def stress_section(board: Mapping[str, Any]) -> list[str]:
    changed = {label: rows for label, rows in board["transfers"].items() if rows}
    if not changed:
        return []
    columns, notes = {UNCHANGED: board["agents"]} | changed, board.get("stress", {})
    labels, agents = list(columns), in_order(board["agents"])
    width = math.ceil(len(labels) / math.ceil(len(labels) / MAX_COLUMNS))
    tables = [
        table(
            ["agent", *part],
            (
                [f"`{agent}`", *(_cell(columns[x], notes.get(x, {}), agent) for x in part)]
                for agent in agents
            ),
        )
        for part in (labels[at : at + width] for at in range(0, len(labels), width))
    ]
    lead = "Each figure is the percentage above the cheapest agent of its column."
    return [lead, *tables, *_losses(columns, agents), *_settings(changed, notes)]


def _cell(rows: Rows, note: Mapping[str, Any], agent: str) -> str:
    if agent not in rows:
        return next((word for word in ("refused", "failed") if agent in note.get(word, ())), "")
    best = in_order(rows)[0]
    is_best = cost(rows[agent])["mean"] == cost(rows[best])["mean"]
    return "**best**" if is_best else percent(against(rows, agent, best))


def _losses(columns: Mapping[str, Rows], agents: list[str]) -> list[str]:
    """Each learner's largest loss to an agent that does not learn, if it is beyond its interval."""
    lines = []
    for agent in filter(is_learner, agents):
        losses = []
        for label, rows in columns.items():
            rival = next((x for x in in_order(rows) if not is_learner(x)), None)
            change = against(rows, agent, rival) if rival and agent in rows else None
            if change and change["mean"] > 0 and not is_level(change):
                size = f"{percent(change, '')}% to `{rival}` under “{label}”"
                losses.append((change["mean"], size))
        if losses:
            played = sum(agent in rows for rows in columns.values())
            lines.append(
                f"- `{agent}` in {len(losses)} of {played} columns, at worst by {max(losses)[1]}."
            )
    lead = "These learners lose to an agent that does not learn, by more than the interval:"
    return [lead, "\n".join(lines)] if lines else []


def _settings(changed: Mapping[str, Rows], notes: Mapping[str, Any]) -> list[str]:
    if not notes:
        return []
    episodes = max(row["episodes"] for rows in changed.values() for row in rows.values())
    lead = f"Each change was played for {episodes} episodes."
    if UNCHANGED in notes:
        lead += f" To save time, all columns start from {_as_options(notes[UNCHANGED]['set'])}."
    lines = [f"- {x}: {_as_options(note['set'])}" for x, note in notes.items() if x != UNCHANGED]
    lines += [
        f"- `{agent}` {word} “{label}”: {_code(reason)}"
        for label, note in notes.items()
        for key, word in (("refused", "refuses"), ("failed", "failed under"))
        for agent, reason in note[key].items()
    ]
    summary = "<details><summary>The exact changes, and the reasons for refusals</summary>"
    return [lead, summary, "\n".join(lines), "</details>"]


def _as_options(change: Mapping[str, Any]) -> str:
    return listed(
        _code(f"--set {key}={json.dumps(x)}".replace('"', "")) for key, x in change.items()
    )


def _code(text: str) -> str:
    return "`" + re.sub(r"[`\s]+", " ", text) + "`"
