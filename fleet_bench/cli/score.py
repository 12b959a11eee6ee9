"""`fleet-env score` and `fleet-env score-table`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from fleet_bench.cli.options import AsJson, Ray, Resume, Workers


def score(
    agent: Annotated[
        str,
        typer.Argument(
            help="A name, a run's folder, sb3:model.zip or module:Class. {scenario} and {seed} in "
            "it are filled in, as in runs/{scenario}-{seed}."
        ),
    ],
    name: Annotated[str | None, typer.Option(help="For its row.  [default: AGENT]")] = None,
    fleet_days: Annotated[
        int | None,
        typer.Option(min=0, max=10**15, help="How long each agent trained, if no file says."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="The run's folder.  [default: runs/score-N]")
    ] = None,
    resume: Resume = False,
    workers: Workers = None,
    ray: Ray = None,
    as_json: AsJson = False,
) -> None:
    """Score an agent on the fixed suite, write score.json, and print its row."""
    from fleet_bench.jobs.episodes import STORE
    from fleet_bench.jobs.workers import choose_workers
    from fleet_bench.output import terminal
    from fleet_bench.runs.folder import RunFolder
    from fleet_bench.score import table
    from fleet_bench.score.entry import Entry
    from fleet_bench.score.result import MAX_NAME, RESULT_FILE, ScoreResult
    from fleet_env import InputError
    from fleet_env.files.storage import load_record, write_atomically

    if name is not None and not 0 < len(name.strip()) <= MAX_NAME:
        raise InputError(f"--name should have 1 to {MAX_NAME} characters")
    folder = RunFolder(out, "score", STORE, resume)
    if folder.resumes and (earlier := folder.path / RESULT_FILE).exists():
        folder.require_same(dict(load_record(ScoreResult, earlier)), {"agent": agent})
    with redirect_stdout(sys.stderr):  # which keeps what an agent prints out of the JSON
        entry, pool = Entry(agent, fleet_days), choose_workers(workers, ray)
        with folder, terminal.progress_bar("score") as advance:
            title = (name or agent).strip()[-MAX_NAME:]
            result = entry.play(title, pool, folder.path / STORE, advance)
            write_atomically(folder.path / RESULT_FILE, result.model_dump_json() + "\n")
        print(f"The result file is {folder.path / RESULT_FILE}.")
    print(result.model_dump_json() if as_json else table.render([result]))


def score_table(
    results: Annotated[list[Path], typer.Argument(help="Result files, or folders of them.")],
    page: Annotated[
        Path | None, typer.Option(help="A Markdown page whose table of scores it replaces.")
    ] = None,
) -> None:
    """Rank the result files of `score` in one table."""
    from fleet_bench.score import table

    text = table.render(table.read_results(results))
    if page is not None:
        table.replace_in(page, text)
    print(text)
