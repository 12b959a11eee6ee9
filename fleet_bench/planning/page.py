"""A plan as one page for the workshop, to be read on a phone or printed."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

from fleet_bench.output.charts import KIND_COLOURS
from fleet_bench.output.page import table, write_page
from fleet_bench.output.terminal import format_interval
from fleet_bench.planning import wording

STYLE = """
body { max-width: 72rem }
h2 { margin: 2rem 0 .5rem; border-bottom: 2px solid var(--kind, #e2e4e8) }
h2, h3 { break-after: avoid }
.lead { font-size: 1.15em }
.note { color: #555; font-size: .9em }
.warning { border-left: 4px solid #b26a00; background: #fff6e5; padding: .5rem .8rem }
.week { display: grid; grid-template-columns: repeat(7, minmax(0, 1fr)); font-size: .85rem }
.day { border: 1px solid #e2e4e8; margin: 0 -1px -1px 0; padding: .3rem; min-height: 2.6rem }
.day time { font-weight: 600 } .free time { font-weight: normal; color: #666 }
.job { border-left: 4px solid var(--kind); padding-left: .3rem; margin-top: .25rem }
.job em { color: #a3251c; font-style: normal; font-weight: 600 }
.week, .job, tr { break-inside: avoid }
.jobs table { width: 100% }
.jobs th, .jobs td { white-space: normal; overflow-wrap: break-word; padding: .2rem .5rem }
.jobs tbody th, .wide tbody th { white-space: normal; overflow-wrap: anywhere; min-width: 6em }
.jobs td:nth-child(2) { white-space: nowrap }
.jobs tr > :last-child { text-align: left; min-width: 12em }
@media screen and (max-width: 50rem) {
  .week { display: block; font-size: 1rem } .free, .jobs thead, .jobs td:empty { display: none }
  .jobs table, .jobs tbody { display: block }
  .jobs tr { display: grid; grid-template-columns: 1fr 1fr; padding: .5rem 0;
             border-bottom: 1px solid #e2e4e8 }
  .jobs tbody th, .jobs td { border: 0; padding: 0; text-align: left }
  .jobs tbody th { font-weight: 600 }
  .jobs tbody th, .jobs td:nth-last-child(-n + 2) { grid-column: 1 / -1 }
  .jobs td::before { content: attr(data-title) ": "; color: #555 }
  .wide th, .wide td { white-space: normal; overflow-wrap: normal; padding: .2rem .4rem }
}
@media print {
  body { font-size: 9pt; margin: 0; padding: 0; max-width: none }
  .week, .jobs { font-size: 8pt } .jobs th, .jobs td { padding: .15rem .3rem }
  .jobs tbody th { min-width: 9em } .jobs tr > :last-child { min-width: 18.5em }
}
"""
MOST_WATCHED = 15
KEY = (
    "An own slot is one of the aircraft's days in the calendar, and the generic slot is a special "
    "visit. Risk before is the chance that the part fails before its date, and risk if left is "
    "that by the aircraft's next slot. The cost of waiting is that of putting the work off to the "
    "next slot with room. A figure after ± is half of a 95% interval."
)


def write_plan_page(plan: dict[str, Any], folder: Path) -> None:
    colours = {
        name: f'style="--kind: {KIND_COLOURS[number % len(KIND_COLOURS)]}"'
        for number, name in enumerate(plan["parts"])
    }
    title = f"{plan['scenario']}: maintenance plan"
    body = [
        f"<h1>{escape(title)}</h1>",
        _text(wording.headline(plan), "lead"),
        *(_text(each, "warning") for each in wording.cautions(plan)),
        "<h2>Calendar</h2>",
        *_calendar(plan, colours),
    ]
    for name, colour in colours.items():
        body += [f"<h2 {colour}>{escape(name) if len(colours) > 1 else 'Parts'}</h2>"]
        body += [*_work(plan, name), *_spares(plan, name)]
    costs = [[cause, wording.money(cost)] for cause, cost in plan["costs"].items()]
    costs.append(["total", wording.money(plan["expected"]["cost"]["mean"])])
    body += ["<h2>Costs</h2>", *map(_text, wording.totals(plan))]
    body += [table(["cause", "expected cost"], costs), "<h2>How it was planned</h2>"]
    body.append(_text(wording.choice(plan)))
    if compared := wording.compared(plan):
        body.append(table(wording.COMPARED, compared))
    write_page(folder / "plan.html", title, [*body, _text(KEY, "note")], STYLE)


def _text(text: str, css_class: str = "") -> str:
    return f'<p class="{css_class}">{escape(text)}</p>' if css_class else f"<p>{escape(text)}</p>"


def _dates(plan: dict[str, Any]) -> list[dt.date]:
    today = dt.date.fromisoformat(plan["date"])
    return [today + dt.timedelta(day) for day in range(7 * plan["weeks"])]


def _short(date: dt.date) -> str:
    return f"{date:%a} {date.day} {date:%b}"


def _label(plan: dict[str, Any], row: dict[str, Any]) -> str:
    return f"{row['aircraft']} {wording.part_name(plan, row)}"


def _calendar(plan: dict[str, Any], colours: dict[str, str]) -> Iterator[str]:
    if not plan["replacements"]:
        yield _text("No replacement is planned.")
        return
    jobs, dates = defaultdict(list), _dates(plan)
    for row in plan["replacements"]:
        marks = [{"generic": "generic slot", "own": ""}.get(row["slot"], row["slot"])]
        marks = [f" <em>{mark}</em>" for mark in (*marks, "lease" * row["leases"]) if mark]
        name = escape(_label(plan, row))
        jobs[row["date"]].append(
            f'<div class="job" {colours[row["part"]]}>{name}{",".join(marks)}</div>'
        )
    for first in range(0, len(dates), 7):
        days = (
            f'<div class="day{" free" * (not (own := jobs[date.isoformat()]))}">'
            f'<time datetime="{date}">{_short(date)}</time>{"".join(own)}</div>'
            for date in dates[first : first + 7]
        )
        yield f'<div class="week">{"".join(days)}</div>'


def _work(plan: dict[str, Any], kind: str) -> Iterator[str]:
    rows = [row for row in plan["replacements"] if row["part"] == kind]
    expected = plan["parts"][kind]["expected"]
    counts = (f"{format_interval(expected[x], 1, 1)} {x}" for x in ("replacements", "failures"))
    yield _text(f"Expect {' and '.join(counts)}.")
    if rows:
        header = list(wording.cells(plan, rows[0]))[2:]
        lines = ([_label(plan, row), *list(wording.cells(plan, row).values())[2:]] for row in rows)
        yield table(["part", *header], lines, "jobs")
    if left := [row for row in plan["left"] if row["part"] == kind]:
        yield "<h3>Left in place, and at risk</h3>"
        risks = [[_label(plan, row), wording.left_risk(row)] for row in left[:MOST_WATCHED]]
        yield table(["part", "risk in these weeks"], risks)
        if len(left) > MOST_WATCHED:
            yield _text(f"plan.json lists {len(left) - MOST_WATCHED} more.", "note")


def _spares(plan: dict[str, Any], kind: str) -> Iterator[str]:
    shelf, expected = plan["parts"][kind]["spares"], plan["parts"][kind]["expected"]
    if shelf is None:
        yield _text("Spares are taken to be unlimited.", "note")
        return
    yield "<h3>Spares and leases</h3>"
    leases, days = (format_interval(expected[key], 1, 1) for key in ("leases", "lease_days"))
    yield _text(f"Expect {leases} new leases, and {days} days of rent. If the forecasts hold:")
    counts = ("back", "fitted", "on_shelf", "on_lease")
    rows = (
        [_short(dt.date.fromisoformat(day["date"])), *(str(day[key]) for key in counts)]
        for day in shelf
    )
    yield table(["date", "back from repair", "fitted", "then on the shelf", "on lease"], rows)
