"""`fleet-env new` and `fleet-env plan`."""

import json
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Any

import typer

from fleet_bench.cli.options import (
    SEED_RANGE,
    AsJson,
    Overrides,
    Ray,
    Resume,
    ScenarioName,
    Workers,
    parse_overrides,
    parse_value,
)

TEMPLATE = Path(__file__).parents[1] / "template"
PLAN_WEEKS = 6


def new(folder: Annotated[Path, typer.Argument(help="A new or empty folder.")]) -> None:
    """Start a scenario of your own, from a commented example with its tables."""
    from fleet_env.files.storage import require_unused, write_atomically

    require_unused(folder, "choose another folder")
    for path in sorted(TEMPLATE.iterdir()):
        write_atomically(folder / path.name, path.read_bytes())
    print(f"Edit the files in {folder}, or try them: fleet-env plan {folder / 'scenario.toml'}")


def plan(
    scenario: ScenarioName,
    agent: Annotated[
        str | None,
        typer.Option(
            help="A name, run folder or module:Class.  "
            "[default: the cheapest ready agent; in a what-if, lookahead]"
        ),
    ] = None,
    weeks: Annotated[
        int | None, typer.Option(min=1, max=520, help="[default: 6; in a what-if, a whole episode]")
    ] = None,
    what_if: Annotated[
        str | None,
        typer.Option(
            metavar="KEY=A,B,...", help="Compare values of a setting instead, such as spares=1,2,3."
        ),
    ] = None,
    runs: Annotated[int, typer.Option(min=1, max=10**6, help="Sampled futures.")] = 100,
    seed: Annotated[int, typer.Option(**SEED_RANGE)] = 0,
    out: Annotated[
        Path | None,
        typer.Option(help="A new folder for the files.  [default: runs/SCENARIO-plan-N]"),
    ] = None,
    resume: Resume = False,
    workers: Workers = None,
    ray: Ray = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """List the coming weeks' replacements, from the fleet as it stands today."""
    from fleet_env import load_scenario
    from fleet_env.files.storage import require_unused

    changes = parse_overrides(overrides) | ({"days": 7 * weeks} if weeks else {})
    chosen = load_scenario(scenario, **changes)
    if resume and what_if is None:
        raise typer.BadParameter("only a --what-if can be resumed", param_hint="--resume")
    if out is not None and not resume:
        require_unused(out, "choose another --out" + ", or add --resume" * bool(what_if))
    # These are slow to import, so they come after the checks.
    from fleet_bench import evaluation
    from fleet_bench.jobs.episodes import STORE
    from fleet_bench.jobs.workers import choose_workers
    from fleet_bench.kinds import KINDS
    from fleet_bench.output import terminal
    from fleet_bench.planning import report
    from fleet_bench.planning.page import write_plan_page
    from fleet_bench.planning.plan import make_plan
    from fleet_bench.planning.what_if import compare
    from fleet_bench.runs.folder import RunFolder

    title = f"{chosen.name}-plan"
    with terminal.progress_bar("plan") as advance, redirect_stdout(sys.stderr):
        if what_if is None:
            sampling: dict[str, Any] = {"runs": runs, "seed": seed, "workers": workers, "ray": ray}
            result = make_plan(
                chosen, agent=agent, weeks=weeks or PLAN_WEEKS, on_progress=advance, **sampling
            )
            with RunFolder(out, title) as folder:
                report.write_plan(result, folder.path)
                write_plan_page(result, folder.path)
        else:
            agent = agent or KINDS[chosen.kind].planner
            key, values = _alternatives(what_if)
            cases = {
                text: load_scenario(scenario, **changes | {key: value})
                for text, value in values.items()
            }
            for case in cases.values():
                evaluation.check_run(case, [agent], runs, seed)
            pool = choose_workers(workers, ray)
            with RunFolder(out, title, STORE, resume) as folder:
                result = compare(key, cases, agent, runs, seed, pool, folder.path / STORE, advance)
                report.write_what_if(result, folder.path)
    if as_json:
        print(json.dumps(result | {"run": str(folder.path)}))
    else:
        (report.print_plan if what_if is None else report.print_what_if)(result)
        page = f" Open {folder.path / 'plan.html'} for the workshop's page." * (what_if is None)
        print(f"\nThe files are in {folder.path}.{page}")


def _alternatives(assignment: str) -> tuple[str, dict[str, Any]]:
    key, _, listed = (part.strip() for part in assignment.partition("="))
    if not key or not listed:
        raise typer.BadParameter(f"{assignment!r} should be KEY=A,B,...", param_hint="--what-if")
    if isinstance(values := parse_value(f"[{listed}]"), list):  # which may hold lists
        return key, {str(value): value for value in values}
    return key, {text.strip(): parse_value(text.strip()) for text in listed.split(",")}
