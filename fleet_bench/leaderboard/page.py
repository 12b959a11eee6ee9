"""The leaderboard as a Markdown page."""

from collections.abc import Sequence
from typing import Any

from fleet_bench.leaderboard.standings import PLAN
from fleet_bench.output.terminal import format_interval

INTRODUCTION = """\
# Leaderboard

`{command}` writes this page. These figures are from {hardware}.

All agents meet the same episodes of the test split, and a slow one plays the first of them.
Figures are means ± their 95% intervals, and percentages are paired over the episodes that both
played. The intervals cover the episodes' random draws, not those of the life bank or of training.
A learner's name with `-1` or `-2` is its training seed 1 or 2. A decision is one fleet's day, in
processor time, with up to 25 fleets to a batch. A transfer changes the scenario, with no new
training or tuning. Cooling's `ppo` did meet twice the fleet in
[its training](ppo.md#learning), and the `sb3-ppo` of brakes was trained on mixed ages.

The `sb3-` agents are stock learners on the [decision view](environments/decisions.md).
`always-no`, `always-yes` and `random-answers` are controls that ignore its questions.
`maskable-ppo` is a stock learner on the daily view, where winning is still an open challenge."""


def render(document: dict[str, Any]) -> str:
    sections = [INTRODUCTION.format(**document)]
    for name, board in document["scenarios"].items():
        sections += [
            f"## {name.capitalize()}",
            _verdict(PLAN[name], board),
            _ranking(PLAN[name], board),
        ]
        if board["transfers"]:
            sections.append(_transfers(PLAN[name], board))
    return "\n\n".join(sections) + "\n"


def _verdict(plan: dict[str, Any], board: dict[str, Any]) -> str:
    learner = plan.get("learner", "ppo")
    rivals = {
        f"`{name}`": row["excess_over_ppo"]["ci95"]
        for name, row in board["agents"].items()
        if name not in (learner, f"{learner}-1", f"{learner}-2")
    }
    winners = [name for name, (_, high) in rivals.items() if high < 0]
    level = [name for name, (low, high) in rivals.items() if low <= 0 <= high]
    sentences = [f"**Cheaper than `{learner}`: {', '.join(winners)}.**"] * bool(winners)
    sentences += [f"Level with `{learner}`: {', '.join(level)}."] * bool(level)
    sentences = sentences or [f"`{learner}` is cheaper than every baseline."]
    if board["bound"]:
        sentences.append(f"The lower bound{_unit(board)} is {_money(board, board['bound'])}.")
    return " ".join(sentences)


def _ranking(plan: dict[str, Any], board: dict[str, Any]) -> str:
    parts, bounded = plan.get("parts", {}), bool(board["bound"])
    header = ["agent", f"cost{_unit(board)}", f"against `{board['reference']}`, %"]
    header += [f"{label} only, %" for label in parts.values()] + list(plan["safety"].values())
    header += ["above the bound, %"] * bounded + ["µs a decision", "episodes"]
    rows = []
    for name, row in board["agents"].items():
        cells = [f"`{name}`", _money(board, row["metrics"]["cost"])]
        cells += [
            _change(board, name, row, metric, 2 if parts else 1) for metric in ("cost", *parts)
        ]
        cells += [format_interval(row["metrics"][metric], 1, 2) for metric in plan["safety"]]
        cells += [format_interval(row["gap_to_bound"], 1, 1)] * bounded
        rows.append([*cells, f"{1e6 * row['seconds_a_decision']:,.0f}", str(row["episodes"])])
    return _table(header, rows)


def _transfers(plan: dict[str, Any], board: dict[str, Any]) -> str:
    metric, label = next(iter(plan["safety"].items()))
    header = ["transfer", "agent", f"cost{_unit(board)}", f"against `{board['reference']}`, %"]
    rows = [
        [
            transfer if name == board["reference"] else "",
            f"`{name}`",
            _money(board, row["metrics"]["cost"]),
            _change(board, name, row, "cost", 1),
            format_interval(row["metrics"][metric], 1, 2),
            str(row["episodes"]),
        ]
        for transfer, table in board["transfers"].items()
        for name, row in table.items()
    ]
    return _table([*header, label, "episodes"], rows)


def _change(board: dict[str, Any], name: str, row: dict[str, Any], metric: str, digits: int) -> str:
    return format_interval(
        None if name == board["reference"] else row["excess"][metric], 1, digits, "+"
    )


def _unit(board: dict[str, Any]) -> str:
    return _scale(board)[0]


def _money(board: dict[str, Any], value: dict[str, Any]) -> str:
    return format_interval(value, *_scale(board)[1:])


def _scale(board: dict[str, Any]) -> tuple[str, float, int]:
    cost = board["agents"][board["reference"]]["metrics"]["cost"]["mean"]
    if cost >= 1e6:
        return " in millions", 1e6, 3
    return (" in thousands", 1e3, 1) if cost >= 1e4 else ("", 1, 1)


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))
