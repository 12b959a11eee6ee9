"""The leaderboard as a Markdown page."""

from collections.abc import Mapping
from typing import Any

from fleet_bench.leaderboard import wording
from fleet_bench.leaderboard.figures import against, cost, in_order, listed, percent, scale, table
from fleet_bench.leaderboard.plan import PLAN, is_control, training_seed
from fleet_bench.leaderboard.stress_tables import stress_section
from fleet_bench.leaderboard.verdicts import verdict
from fleet_bench.output.terminal import format_interval

Board = Mapping[str, Any]


def render(document: dict[str, Any]) -> str:
    boards = document["scenarios"]
    solved = {name: x for name, x in boards.items() if x["reference"] == "optimal"}
    others = {name: x for name, x in boards.items() if name not in solved}
    sections = [wording.INTRODUCTION.format(**document), *_summary(others), wording.KEY]
    for name, board in others.items():
        plan, stress = PLAN[name], stress_section(board)
        sections += [f"## {name.capitalize()}", plan["about"]]
        if _is_ranked(name, board):
            sections += [verdict(board["agents"], board["reference"]), _ranking(plan, board)]
            sections += [*_notes(board), *_seeds(board)]
            sections += [f"### {name.capitalize()} under stress"] * bool(stress)
        sections += stress
    return "\n\n".join([*sections, *_optima(solved)]) + "\n"


def _is_ranked(name: str, board: Board) -> bool:
    return PLAN[name].get("ranked", True) or not board.get("stress")


def _summary(boards: Mapping[str, Board]) -> list[str]:
    rows = []
    for name, board in boards.items():
        if _is_ranked(name, board):
            best = in_order(board["agents"])[0]
            reference, change = board["reference"], _change(board, best)
            rows.append([f"[{name}](#{name})", f"`{best}`", f"`{reference}`", change])
    header = ["scenario", "lowest mean cost", "reference", "against the reference, %"]
    return [table(header, rows)] if rows else []


def _ranking(plan: Mapping[str, Any], board: Board) -> str:
    agents, bounded = board["agents"], bool(board["bound"])
    title = "steerable " * bool(board.get("unavoidable")) + f"cost{_scale(board)[0]}"
    header = ["agent", title, f"against `{board['reference']}`, %", *plan["safety"].values()]
    rows = []
    for name in in_order(agents):
        row = agents[name]
        cells = [f"`{name}`", _money(board, cost(row)), _change(board, name)]
        cells += [_count(row["metrics"][metric]["mean"]) for metric in plan["safety"]]
        if bounded:
            floor = _bound(board)["mean"]
            cells.append(
                f"{100 * row['metrics']['cost']['mean'] / floor - 100:,.1f}" if floor else ""
            )
        rows.append([*cells, f"{1e6 * row['seconds_a_decision']:,.0f}"])
    return table([*header, *["above the bound, %"] * bounded, "µs"], rows)


def _notes(board: Board) -> list[str]:
    agents, (unit, per, digits) = board["agents"], _scale(board)
    best, counts = in_order(agents)[0], sorted({row["episodes"] for row in agents.values()})
    sentences = [f"Each agent played {' or '.join(map(str, counts))} episodes."]
    if board["bound"]:
        sentences.append(f"The lower bound{unit} is {_money(board, _bound(board))}.")
    if controls := [
        f"{cost(row)['mean'] / per:,.{digits}f} for `{name}`"
        for name, row in agents.items()
        if is_control(name)
    ]:
        sentences.append(f"Among the controls, the cost{unit} is {listed(controls)}.")
    notes = [" ".join(sentences)]
    if (fixed := board.get("unavoidable")) and (total := agents[best]["metrics"]["cost"]["mean"]):
        unit, per, digits = scale(fixed["mean"])
        words = {"unavoidable": format_interval(fixed, per, digits), "unit": unit}
        notes.append(
            wording.UNAVOIDABLE.format(**words, share=1 - fixed["mean"] / total, best=best)
        )
    if resampled := board.get("resampled"):
        shown = next(name for name in in_order(agents) if name != board["reference"])
        words = {"best": shown, "narrow": percent(agents[shown]["excess"]["cost"])}
        notes.append(wording.RESAMPLED.format(**resampled, **words, reference=board["reference"]))
    return notes


def _seeds(board: Board) -> list[str]:
    agents = board["agents"]
    changes: dict[tuple[str, int], str] = {}
    for name in agents:
        change = against(agents, name, board["reference"])
        changes[training_seed(name)] = f"{change['mean']:+,.1f}" if change else ""
    seeds = sorted({seed for _, seed in changes})
    rows = [
        [f"`{name}`", *(changes.get((name, seed), "") for seed in seeds)]
        for name in in_order(board["agents"])
        if (name, 1) in changes
    ]
    lead = wording.SEEDS.format(**board)
    return [lead, table(["learner", *(f"seed {seed}" for seed in seeds)], rows)] if rows else []


def _optima(boards: Mapping[str, Board]) -> list[str]:
    if not boards:
        return []
    gaps: dict[str, dict[str, Any]] = {}
    for scenario, board in boards.items():
        for name in in_order(board["agents"]):
            gaps.setdefault(name, {})[scenario] = against(board["agents"], name, "optimal")
    del gaps["optimal"]
    order = sorted(gaps, key=lambda x: max(gap["mean"] if gap else 0 for gap in gaps[x].values()))
    rows = [[f"`{name}`", *(percent(gaps[name].get(x)) for x in boards)] for name in order]
    counts = sorted({board["agents"]["optimal"]["episodes"] for board in boards.values()})
    lead = wording.OPTIMA.format(episodes=" or ".join(map(str, counts)))
    return [lead, table(["agent", *(f"`{name}`" for name in boards)], rows)]


def _bound(board: Board) -> dict[str, Any]:
    """The tighter of the two. Both hold for a mean cost."""
    return max(filter(None, [board["bound"], board.get("mean_bound")]), key=lambda x: x["mean"])


def _change(board: Board, name: str) -> str:
    reference = board["reference"]
    return "" if name == reference else percent(against(board["agents"], name, reference))


def _count(mean: float) -> str:
    return f"{mean:,.{2 if mean < 10 else 0}f}"


def _money(board: Board, value: dict[str, Any]) -> str:
    return format_interval(value, *_scale(board)[1:])


def _scale(board: Board) -> tuple[str, float, int]:
    return scale(cost(board["agents"][board["reference"]])["mean"])
