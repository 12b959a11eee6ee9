"""A benchmark's page."""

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
from fleet_bench.output.page import table, write_page
from fleet_bench.output.terminal import describe_run, result_rows
from fleet_bench.output.timeline import record
from fleet_env import Scenario
from fleet_env.errors import blaming
from fleet_env.simulator import make_simulator

SCHEDULE_DAYS = 730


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
        table(["", *results["agents"]], result_rows(results)),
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
    write_page(folder / "report.html", f"{scenario.name} benchmark", body)


def _picture(figure: Figure, meaning: str) -> str:
    drawing = io.BytesIO()
    # The browser sets the text, so letters that Matplotlib's font lacks are no loss.
    with rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(drawing, format="svg", metadata={"Date": None})
    source = base64.b64encode(drawing.getvalue()).decode()
    return f'<img alt="{escape(meaning)}" src="data:image/svg+xml;base64,{source}">'
