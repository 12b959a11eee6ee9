"""One day as a picture: a row for each aircraft, the cost and the spares, and a legend."""

import numpy as np
from PIL import Image

from fleet_bench.output.animation import canvas as colours
from fleet_bench.output.animation.canvas import Canvas, Colour
from fleet_bench.output.animation.episode import Excerpt

MOST_AIRCRAFT, MOST_PARTS = 20, 16
WIDTH, MARGIN, TOP, ROW, LEAST_ROWS = 880, 20, 104, 27, 13
PARTS_LEFT, PARTS_WIDTH = 84, 208
TODAY, DAY_WIDTH, DAYS_BACK, DAYS_AHEAD = 494, 6, 30, 30
PANEL_LEFT, PANEL_WIDTH = 702, 158
DAYS_LIT = 5  # for how long a new part stands out
MOST_SPARES = 5


def draw_frame(excerpt: Excerpt, day: int) -> Image.Image:
    rows = min(excerpt.scenario.aircraft, MOST_AIRCRAFT)
    bottom = TOP + ROW * max(rows, LEAST_ROWS)
    canvas = Canvas(WIDTH, bottom + 52)
    _draw_headings(canvas, excerpt, day)
    for tail in range(rows):
        _draw_aircraft(canvas, excerpt, day, tail)
    canvas.box(
        PANEL_LEFT, (TOP + bottom) / 2 - 12, PANEL_WIDTH, bottom - TOP + 24, colours.PANEL, 8
    )
    _draw_cost(canvas, excerpt, day)
    _draw_spares(canvas, excerpt, day)
    _draw_legend(canvas, bottom + 28)
    return canvas.finish()


def _draw_headings(canvas: Canvas, excerpt: Excerpt, day: int) -> None:
    scenario, kinds = excerpt.scenario, excerpt.scenario.part_kinds.values()
    title = f"The {scenario.name[:20]} fleet, run by {excerpt.agent[-24:]}"
    canvas.text(MARGIN, 28, title, colours.INK, 21, bold=True)
    canvas.text(PANEL_LEFT + 14, 28, f"Day {day:,}", colours.INK, 21, bold=True)
    # With only the required parts, an aircraft is grounded once its days of grace are over.
    needed = sum(min(x.components, x.required + (x.grace_days != "unlimited")) for x in kinds)
    task = "Parts wear out, and the agent chooses when to replace them."
    if needed < scenario.components:
        task += f" To keep flying, an aircraft needs {needed} of its {scenario.components}."
    canvas.text(MARGIN, 56, task, size=14)
    shown = f"first {MOST_AIRCRAFT}" if scenario.aircraft > MOST_AIRCRAFT else "aircraft"
    for x, heading, align in (
        (MARGIN, shown, "l"),
        (PARTS_LEFT, "life left in each part, as forecast", "l"),
        (TODAY - DAY_WIDTH * DAYS_BACK, f"last {DAYS_BACK} days", "l"),
        (TODAY + DAY_WIDTH * DAYS_AHEAD + 8, "coming slots", "r"),
    ):
        canvas.text(x, TOP - 12, heading, size=12, align=align)
    canvas.text(TODAY, TOP - 12, "today", colours.INK, 12, bold=True, align="m")


def _draw_aircraft(canvas: Canvas, excerpt: Excerpt, day: int, tail: int) -> None:
    scenario, timeline, seen = excerpt.scenario, excerpt.timeline, excerpt.seen[day]
    y = TOP + ROW * tail + ROW // 2 + 1
    is_new = timeline.replaced[max(0, day - DAYS_LIT) : day, tail].sum(axis=0) > 0
    if is_new.any():
        canvas.box(MARGIN - 8, y, PANEL_LEFT - MARGIN - 4, ROW - 3, colours.SKY, 6)
    canvas.text(MARGIN, y, scenario.aircraft_names[tail][:7], colours.INK, 12)

    kinds = scenario.part_kinds.values()
    horizons = [kind.lives.horizon for kind in kinds for _ in range(kind.components)]
    step = PARTS_WIDTH // len(horizons)
    for part, share in enumerate(seen.rul[tail] / horizons):
        left = PARTS_LEFT + step * part
        _draw_part(canvas, left, y, step - 4, share, seen.failed[tail, part], is_new[part])

    back, ahead = DAY_WIDTH * DAYS_BACK, DAY_WIDTH * DAYS_AHEAD
    canvas.box(TODAY - back, y, back + ahead + 8, 2, colours.FAINT, 0)
    for wait in seen.slot_wait[tail][seen.slot_wait[tail] <= DAYS_AHEAD]:
        is_booked = (seen.booking_wait[tail] == wait).any()
        canvas.hangar(TODAY + DAY_WIDTH * wait, y - 1, colours.BLUE if is_booked else colours.GREY)
    for earlier in range(max(0, day - DAYS_BACK + 1), day):
        x = TODAY - DAY_WIDTH * (day - earlier)
        if timeline.failed[earlier, tail].any():
            canvas.cross(x, y)
        if timeline.replaced[earlier, tail].any():
            is_extra = timeline.generic[earlier, tail].any()
            canvas.replacement(x, y, colours.PURPLE if is_extra else colours.BLUE)
    canvas.aircraft(TODAY, y, colours.RED if seen.grounded[tail] else colours.INK)


def _draw_part(
    canvas: Canvas,
    left: float,
    y: float,
    width: float,
    share: float,
    failed: bool = False,
    is_new: bool = False,
) -> None:
    canvas.box(left, y, width, 16, colours.PINK if failed else colours.FAINT)
    if failed:
        canvas.cross(left + width / 2, y)
    elif is_new:
        canvas.box(left, y, width, 16, colours.BLUE)
        canvas.tick(left + width / 2, y)
    else:
        canvas.box(left, y, width * share, 16, colours.GREEN if share > 0.5 else colours.AMBER)


def _draw_cost(canvas: Canvas, excerpt: Excerpt, day: int) -> None:
    left, width, costs = PANEL_LEFT + 14, PANEL_WIDTH - 28, excerpt.costs
    canvas.text(left, TOP - 2, "Cost so far", colours.INK, bold=True)
    canvas.text(left, TOP + 24, f"{costs[day]:,.0f}", colours.BLUE, 20, bold=True)
    first, last = min(excerpt.seen), max(excerpt.seen)
    days, rise = np.arange(first, day + 1), (costs[last] - costs[first]) or 1
    xs = left + width * (days - first) / max(1, last - first)
    ys = TOP + 108 - 60 * (np.array(costs)[days] - costs[first]) / rise
    canvas.box(left, TOP + 113, width, 2, colours.FAINT, 0)
    canvas.line(zip(xs, ys, strict=True), colours.BLUE, 2)
    canvas.box(xs[-1] - 3, ys[-1], 6, 6, colours.BLUE)
    for y, label, events in (
        (TOP + 136, "replaced", excerpt.timeline.replaced),
        (TOP + 158, "failed", excerpt.timeline.failed),
    ):
        _draw_count(canvas, y, label, events[:day].sum())


def _draw_spares(canvas: Canvas, excerpt: Excerpt, day: int) -> None:
    seen, left, top = excerpt.seen[day], PANEL_LEFT + 14, TOP + 196
    canvas.text(left, top, "Spare parts", colours.INK, bold=True)
    limited = np.isfinite(np.ravel(seen.stock))
    if not limited.any():
        canvas.text(left, top + 24, "unlimited")
        return
    pools: list[tuple[str, np.ndarray, Colour]] = [
        ("on the shelf", seen.stock, colours.GREEN),
        ("in repair", seen.returns.sum(axis=-1), colours.GREY),
        ("leased", seen.leased, colours.RED),
    ]
    for number, (label, by_kind, colour) in enumerate(pools):
        y, count = top + 24 + 44 * number, int(np.ravel(by_kind)[limited].sum())
        _draw_count(canvas, y, label, count)
        for place in range(MOST_SPARES):
            canvas.box(
                left + 27 * place, y + 19, 23, 12, colour if place < count else colours.WHITE
            )


def _draw_count(canvas: Canvas, y: float, label: str, count: int) -> None:
    canvas.text(PANEL_LEFT + 14, y, label)
    canvas.text(PANEL_LEFT + PANEL_WIDTH - 14, y, f"{count:,}", colours.INK, bold=True, align="r")


def _draw_legend(canvas: Canvas, y: float) -> None:
    x: float = MARGIN
    for label, draw in {
        "healthy": lambda x: _draw_part(canvas, x - 12, y, 24, 1),
        "wearing out": lambda x: _draw_part(canvas, x - 12, y, 24, 0.45),
        "failed": lambda x: _draw_part(canvas, x - 12, y, 24, 0, failed=True),
        "hangar slot": lambda x: canvas.hangar(x + 4, y),
        "booked": lambda x: canvas.hangar(x + 4, y, colours.BLUE),
        "replaced": lambda x: canvas.replacement(x + 4, y),
        "extra visit": lambda x: canvas.replacement(x + 4, y, colours.PURPLE),
        "grounded": lambda x: canvas.aircraft(x, y, colours.RED),
    }.items():
        draw(x + 12)
        x += round(canvas.text(x + 30, y, label)) + 44
