"""Result files as rows of a Markdown table, and that table's place in a page."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from fleet_bench.output.terminal import format_interval
from fleet_bench.score.result import RESULT_FILE, ScoreResult
from fleet_bench.score.scale import OVERALL
from fleet_bench.score.suite import SUITE
from fleet_env import InputError
from fleet_env.files.storage import MAX_JSON_BYTES, load_record, write_atomically
from fleet_env.files.text import decode, read_bytes

HEADER = ["agent", "score", "95% interval", *SUITE.scenarios, "seeds", "fleet-days of training"]
_TABLE = re.compile(r"^\| agent \| score \|.*(\n\|.*)*", re.MULTILINE)


def read_results(paths: Sequence[Path]) -> list[ScoreResult]:
    """From files, runs' folders, and folders of result files."""
    files = []
    for path in paths:
        if not path.is_dir():
            files.append(path)
        elif found := list(path.glob(RESULT_FILE)) or sorted(path.glob("*.json")):
            files += found
        else:
            raise InputError(f"{path} holds no result file of fleet-env score")
    results = [load_record(ScoreResult, file) for file in files]
    for name, count in Counter(each.name for each in results).items():
        if count > 1:
            same = [str(file) for file, x in zip(files, results, strict=True) if x.name == name]
            raise InputError(f"{' and '.join(same)} have the same name, {name!r}")
    return results


def render(results: Sequence[ScoreResult]) -> str:
    """The best comes first."""
    rows = sorted(map(_row, results), key=lambda row: -float(row[1]))
    return "\n".join(f"| {' | '.join(row)} |" for row in [HEADER, ["---"] * len(HEADER), *rows])


def replace_in(page: Path, table: str) -> None:
    text, count = _TABLE.subn(lambda _: table, decode(read_bytes(page, MAX_JSON_BYTES), str(page)))
    if count != 1:
        raise InputError(f"{page} should have one table that begins '| agent | score |'")
    write_atomically(page, text)


def _row(result: ScoreResult) -> list[str]:
    scores = result.summary()
    cells = [_as_text(result.name), f"{scores[OVERALL]['mean']:.1f}"]
    cells.append("{:.1f} to {:.1f}".format(*scores[OVERALL]["ci95"]))
    for name in SUITE.scenarios:
        runs = result.runs[name]
        missing = sum(run.costs is None for run in runs)
        cell = format_interval(scores[name], 1, 1) + f", {missing} failed" * bool(missing)
        cells.append("0, not played" if missing == len(runs) else cell)
    return [*cells, str(len(runs)), _training(result)]


def _training(result: ScoreResult) -> str:
    played = [run for runs in result.runs.values() for run in runs if run.costs]
    days = [run.fleet_days for run in played if run.fleet_days is not None]
    if not days or len(days) < len(played):
        return "**unknown**"
    most, scope = max(days), "in all" if result.one_for_all else "at most"
    amount = f"{most / 1e6:.3g} million {scope}" if most else "none"
    declared = ", declared" * any(run.declared for run in played)
    return amount + declared + ", **over budget**" * (most > result.budget)


def _as_text(name: str) -> str:
    """On one line, with no character that Markdown or HTML would act on."""
    plain = "".join(each if each.isprintable() else " " for each in name)
    return re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", plain)
