"""A scenario from a fit, with a comment on each value that says where it came from."""

import datetime as dt
import json
import math
import re
from pathlib import Path
from typing import Any

from fleet_bench.fitting.today import Today, Usage, fleet_today, usage_of
from fleet_bench.output.exports import write_csv
from fleet_env import InputError, load_scenario
from fleet_env.files.storage import write_atomically
from fleet_env.files.tables.reports import warn
from fleet_env.records.lives import Records
from fleet_env.scenarios.schema import MAX_DAYS

ASSUMED_COSTS = {"planned_cost": 1000.0, "failure_cost": 5000.0}
SLOT_GAP_DAYS = 14
_INTRODUCTION = """\
# Written by `fleet-env fit`. "aircraft" stands for any vehicle or machine, and time is in days.
# Each value is marked: "calibrated" is from your records, "given" from the command line, and
# "assumed" is A GUESS, which you should replace before you act on a plan.
version = 2"""


def write_scenario(
    folder: Path,
    result: dict[str, Any],
    records: Records,
    today: dt.date | None,
    per_day: float | None,
) -> None:
    """`scenario.toml`, and `health.csv` with the age of each part in service."""
    parts = {name: part for name, part in result["parts"].items() if part["shape"]}
    usage = usage_of(records, [part["scale"] for part in parts.values()], per_day)
    fleet = fleet_today(records, {name: part["mean_life"] for name, part in parts.items()}, usage)
    path, guessed = folder / "scenario.toml", sum(bool(row["note"]) for row in fleet.health)
    today = records.as_of or today
    lines = [
        _INTRODUCTION,
        f"name = {_text(folder.resolve().name[:100] or 'fleet')}",
        *_fleet(parts, fleet, usage),
        *_start(fleet, today),
        *_workshop(parts),
    ]
    for name, part in parts.items():
        lines += _kind(name, part, fleet, usage, result["unit"])
    if usage.by_unit and fleet.recorded:
        lines += ["", _line("[usage]", usage.source)]
        lines += [f"{_key(unit)} = {usage.of(unit):g}" for unit in fleet.units]
    write_csv(folder / "health.csv", fleet.health)
    write_atomically(path, "\n".join(lines) + "\n")
    if usage.source.startswith("assumed"):
        warn(f"{path}: usage = {usage.usual:g} a day is a guess; set it, or give --per-day")
    if guessed:
        warn(f"{folder / 'health.csv'}: {guessed:,} ages are guesses, and are marked")
    for name in sorted(result["parts"].keys() - parts.keys()):
        warn(f"{path}: {name} has no fit, and is left out")
    try:
        load_scenario(path)
    except InputError as error:
        warn(f"the scenario needs editing before it runs: {error}")


def _fleet(parts: dict[str, Any], fleet: Today, usage: Usage) -> list[str]:
    longest = max(part["mean_life"] for part in parts.values()) / usage.usual
    days = 365 * min(max(2, math.ceil(2 * longest / 365)), 10)
    counted = "calibrated: in service on the last day" if fleet.recorded else "assumed"
    lines = [
        _line(f"days = {days}", "assumed: the length of an episode, to train or benchmark"),
        _line(f"aircraft = {len(fleet.units)}", counted),
        _line(f"reward_scale = {1 / _usual_cost(parts):.3g}", "assumed: one over a replacement"),
    ]
    if not (usage.by_unit and fleet.recorded) and usage.source != "calibrated: days in a day":
        lines.append(_line(f"usage = {usage.usual:.6g}", usage.source))
    return lines


def _start(fleet: Today, today: dt.date | None) -> list[str]:
    dated = "calibrated: the day on which the records end" if today else "assumed: today"
    aged = "calibrated" if fleet.recorded else "assumed, so put your own fleet there"
    return [
        "",
        "[start]",
        _line(f"date = {today or dt.date.today()}", dated),
        _line('health = "health.csv"', f"{aged}: each part's age in days"),
    ]


def _workshop(parts: dict[str, Any]) -> list[str]:
    return [
        "",
        "[slots]",
        _line('spacing = "uniform"', 'assumed: or give calendar = "slots.csv", with your dates'),
        _line(f"min_gap = {SLOT_GAP_DAYS // 2}", "assumed"),
        _line(f"mean_gap = {SLOT_GAP_DAYS}", "assumed: days between an aircraft's workshop slots"),
        _line(f"known_days = {3 * SLOT_GAP_DAYS}", "assumed: how far ahead slots are known"),
        _line("listed = 3", "assumed"),
        _line("# tasks_per_day = 4", "assumed: no limit on the workshop's replacements in a day"),
        "",
        "[costs]",
        _line("own_slot = 0", "assumed: each part's costs include the visit"),
        _line(f"generic_slot = {_usual_cost(parts) / 2:.6g}", "assumed: a special visit, on top"),
    ]


def _kind(
    name: str, part: dict[str, Any], fleet: Today, usage: Usage, unit: str | None
) -> list[str]:
    table, count = f"parts.{_key(name)}", fleet.components[name]
    costs, priced = (
        part["replacement"] or ASSUMED_COSTS,
        "given" if part["replacement"] else "assumed",
    )
    extra = max(0, costs["failure_cost"] - costs["planned_cost"])
    horizon = min(max(round(part["scale"] / usage.usual), 3 * SLOT_GAP_DAYS), MAX_DAYS)
    shapes, scales = (
        "95% interval {:,.12g} to {:,.12g}".format(*(float(f"{end:.3g}") for end in part[key]))
        for key in ("shape_ci95", "scale_ci95")
    )
    return [
        "",
        f"[{table}]",
        _line(
            f"components = {count}", "calibrated: on each aircraft" if fleet.recorded else "assumed"
        ),
        _line(f"required = {count}", "assumed: all must work"),
        _line("replace_on_failure = true", "assumed: a failed part is replaced at once"),
        _line('spares = "unlimited"', "assumed: or a number, with repair_days and costs.lease"),
        _line(f"costs.replacement = {costs['planned_cost']:.12g}", priced),
        _line(f"costs.failed_extra = {extra:.12g}", f"{priced}: on top, if the part has failed"),
        "",
        f"[{table}.lives]",
        _line(
            'source = "weibull"',
            f"calibrated: {part['failures']:,} failures in {part['units']:,} lives",
        ),
        _line(f"shape = {part['shape']:.5g}", f"calibrated: {shapes}"),
        _line(f"scale = {part['scale']:.6g}", f"calibrated: in {unit or 'its own unit'}; {scales}"),
        _line(f"horizon = {horizon}", "assumed: longer forecasts read as this many days"),
    ]


def _usual_cost(parts: dict[str, Any]) -> float:
    costs = [(part["replacement"] or ASSUMED_COSTS)["planned_cost"] for part in parts.values()]
    return sum(costs) / len(costs)


def _line(setting: str, comment: str) -> str:
    return f"{setting:<27} # {comment}"


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _text(name)


def _text(text: str) -> str:
    return json.dumps("".join(filter(str.isprintable, text)), ensure_ascii=False)
