"""`fleet-env leaderboard`."""

import json
import os
import platform
import re
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from fleet_bench.cli.options import (
    SEED_RANGE,
    AsJson,
    Overrides,
    Ray,
    Resume,
    Workers,
    parse_overrides,
)

FORMAT, VERSION = "leaderboard", 1
EPISODES, SEED = 500, 7


def leaderboard(
    scenarios: Annotated[
        list[str] | None, typer.Argument(help="Built-in scenarios.  [default: all]")
    ] = None,
    episodes: Annotated[
        int, typer.Option(min=2, help="Each table plays a fixed share of these, and at least 2.")
    ] = EPISODES,
    seed: Annotated[int, typer.Option(**SEED_RANGE)] = SEED,
    out: Annotated[
        Path | None, typer.Option(help="The run's folder.  [default: runs/leaderboard-N]")
    ] = None,
    resume: Resume = False,
    workers: Workers = None,
    ray: Ray = None,
    overrides: Overrides = None,
    without: Annotated[
        str, typer.Option(metavar="AGENTS", help="Leave these out, such as lookahead,ppo.")
    ] = "",
    as_json: AsJson = False,
) -> None:
    """Rank every agent on every scenario and under stress, and write leaderboard.md.

    A resumed run plays only the episodes whose scenario, agent, settings or weights are new to it.
    It does not notice a change to our code.
    """
    from fleet_bench.jobs.episodes import STORE
    from fleet_bench.jobs.workers import choose_workers
    from fleet_bench.leaderboard import page, plan, standings
    from fleet_bench.output import terminal
    from fleet_bench.runs.folder import RunFolder
    from fleet_env import InputError, load_scenario
    from fleet_env.errors import suggest
    from fleet_env.files.storage import write_atomically

    changes, names = parse_overrides(overrides), scenarios or list(plan.PLAN)
    known: set[str] = set()
    for name in names:
        if name not in plan.PLAN:
            raise InputError(f"no built-in scenario {name!r}, {suggest(name, plan.PLAN)}")
        known.update(filter(plan.is_ranked, plan.agents_of(load_scenario(name, **changes))))
        plan.stressed(name, changes)
    for name in (left_out := [each.strip() for each in without.split(",") if each.strip()]):
        if name not in known:
            raise InputError(f"--without: no ranked agent {name!r}, {suggest(name, sorted(known))}")
        if needed := [each for each in names if plan.PLAN[each]["reference"] == name]:
            raise InputError(f"--without: {name} is the reference on {needed[0]}")
    pool = choose_workers(workers, ray)
    with RunFolder(out, FORMAT, STORE, resume) as run:
        folder, boards = run.path, {}
        for name in names:
            with terminal.progress_bar(name) as advance:
                how = standings.Run(episodes, seed, pool, folder / STORE, advance, left_out)
                boards[name] = standings.rank(name, how, changes)
    words = ["fleet-env leaderboard", *(scenarios or []), *(f"--set {x}" for x in overrides or [])]
    words += [f"--episodes {episodes}"] * (episodes != EPISODES) + [f"--seed {seed}"] * (
        seed != SEED
    )
    words += [f"--without {','.join(left_out)}"] * bool(left_out)
    document = {"format": FORMAT, "version": VERSION, "command": " ".join(words), "seed": seed}
    document |= {"hardware": _hardware(), "scenarios": boards}
    write_atomically(folder / "leaderboard.json", json.dumps(document))
    write_atomically(folder / "leaderboard.md", page.render(document))
    print(json.dumps(document) if as_json else f"The page is {folder / 'leaderboard.md'}.")


def _hardware() -> str:
    name = platform.processor() or platform.machine()
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            name = found[1]
    return f"{os.cpu_count()} cores of {name}"
