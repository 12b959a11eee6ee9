"""A fit on the terminal, and in files."""

import json
from pathlib import Path
from typing import Any

from fleet_bench.output.exports import write_picture
from fleet_bench.output.terminal import print_table
from fleet_env.files.storage import write_atomically
from fleet_env.records.lives import Records


def print_fit(result: dict[str, Any]) -> None:
    parts, unit = result["parts"], result["unit"] or "the file's own unit"
    ending = f", as of {result['as_of']}" * bool(result["as_of"])
    print(f"Weibull lives in {unit}{ending}, with 95% intervals.\n")
    priced = any(part["replacement"] for part in parts.values())
    header = ["part", "units", "failures", "shape", "scale", "mean life"]
    rows = [
        [
            *(name, f"{part['units']:,}", f"{part['failures']:,}"),
            *(_with_interval(part, key) for key in ("shape", "scale")),
            _figure(part["mean_life"]) if part["shape"] else "",
            *_replacement(part["replacement"]) * priced,
        ]
        for name, part in parts.items()
    ]
    print_table(header + ["replace at", "saving"] * priced, rows)
    if priced:
        print("\nThe saving is on running to failure, in the long run.")
    else:
        print("\nFor the cheapest replacement age, give --planned-cost and --failure-cost.")


def write_plot(path: Path, result: dict[str, Any], records: Records) -> None:
    from fleet_bench.fitting.plot import draw_fit

    write_picture(path, draw_fit(result, records))


def write_fit(folder: Path, result: dict[str, Any], records: Records) -> None:
    write_plot(folder / "fit.png", result, records)
    write_atomically(folder / "fit.json", json.dumps(result))


def _with_interval(part: dict[str, Any], key: str) -> str:
    if part[key] is None:
        return "no fit"
    low, high = part[f"{key}_ci95"]
    return f"{_figure(part[key])} ({_figure(low, 3)} to {_figure(high, 3)})"


def _replacement(best: dict[str, Any] | None) -> list[str]:
    if best is None:
        return ["", ""]
    return [_figure(best["age"]) if best["age"] else "failure", f"{best['saving']:.1%}"]


def _figure(value: float, digits: int = 4) -> str:
    return f"{value:,.0f}" if 10 ** (digits - 1) <= value < 1e12 else f"{value:#.{digits}g}"
