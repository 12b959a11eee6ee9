"""The page itself. It loads nothing from elsewhere, and holds no script."""

import base64
import io
import warnings
from html import escape
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from fleet_bench.evaluation import describe_failures
from fleet_bench.jobs.agent_specs import make_agent
from fleet_bench.kinds import cost_parts
from fleet_bench.output import charts
from fleet_bench.output.terminal import describe_run, result_rows
from fleet_bench.output.timeline import record
from fleet_env import Scenario
from fleet_env.errors import blaming
from fleet_env.files.storage import write_atomically
from fleet_env.simulator import make_simulator

SCHEDULE_DAYS = 730
STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c1e21; background: white;
       max-width: 60rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
img { width: 100% }
.wide { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .7rem; text-align: right; white-space: pre;
         border-bottom: 1px solid #e2e4e8 }
th:first-child { text-align: left }
tbody th { font-weight: normal }
"""


def write_report(results: dict[str, Any], scenario: Scenario, folder: Path) -> None:
    ranked = dict(
        sorted(results["agents"].items(), key=lambda item: item[1]["metrics"]["cost"]["mean"])
    )
    costs = {name: agent["metrics"]["cost"] for name, agent in ranked.items()}
    parts = {
        name: cost_parts(scenario, {key: each["mean"] for key, each in agent["metrics"].items()})
        for name, agent in ranked.items()
    }
    excerpt = scenario.model_copy(update={"days": min(scenario.days, SCHEDULE_DAYS)})
    kinds = getattr(scenario, "positions", {"": slice(None)})
    most_kinds = f" and {charts.MOST_KINDS} kinds of part" * (len(kinds) > 1)
    body = [
        f"<h1>{escape(scenario.name)}</h1><p>{escape(describe_run(results))}</p>",
        *(f"<p>Left out: {escape(failure)}</p>" for failure in describe_failures(results)),
        "<h2>Ranking</h2>",
        _picture(
            charts.draw_ranking(costs, results["bound"] and results["bound"]["mean"]),
            "Each agent's cost",
        ),
        _table(["", *results["agents"]], result_rows(results)),
        "<h2>Where the money goes</h2>",
        _picture(charts.draw_breakdown(parts), "Each agent's cost by cause"),
        f"<h2>Schedules</h2><p>The first {excerpt.days} days of the first episode, for up to "
        f"{charts.MOST_AIRCRAFT} aircraft{most_kinds}.</p>",
    ]
    for name in ranked:
        with blaming(f"the schedule of agent {name}"):
            policy, simulator = make_agent(name, excerpt), make_simulator(excerpt, 1)
            timeline = record(policy, simulator, results["episode_seeds"][0])
        chart = charts.draw_schedule(timeline, scenario.aircraft_names, kinds)
        body += [f"<h3>{escape(name)}</h3>", _picture(chart, f"The schedule of {name}")]
    head = (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        '<link rel="icon" href="data:,">'
        f"<title>{escape(scenario.name)} benchmark</title><style>{STYLE}</style>"
    )
    write_atomically(folder / "report.html", "\n".join([head, *body, "</html>\n"]))


def _picture(figure: Figure, meaning: str) -> str:
    drawing = io.BytesIO()
    # The browser sets the text, so letters that Matplotlib's font lacks are no loss.
    with rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(drawing, format="svg", metadata={"Date": None})
    source = base64.b64encode(drawing.getvalue()).decode()
    return f'<img alt="{escape(meaning)}" src="data:image/svg+xml;base64,{source}">'


def _table(header: list[str], rows: list[list[str]]) -> str:
    top = "".join(f"<th>{escape(cell)}</th>" for cell in header)
    lines = (
        f"<tr><th>{escape(label)}</th>{''.join(f'<td>{escape(cell)}</td>' for cell in cells)}</tr>"
        for label, *cells in rows
    )
    table = f"<table><thead><tr>{top}</tr></thead><tbody>{''.join(lines)}</tbody></table>"
    return f'<div class="wide">{table}</div>'
