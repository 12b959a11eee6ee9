"""`fleet-env lifecycle`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from fleet_bench.cli.options import (
    SEED_RANGE,
    AsJson,
    Overrides,
    Ray,
    Resume,
    Workers,
    given,
    parse_overrides,
)


def _setting(meaning: str) -> Any:
    return typer.Option(metavar="X[,X...]", help=meaning)


def lifecycle(
    scenario: Annotated[str, typer.Argument(help="lifecycle, or a TOML file.")] = "lifecycle",
    coverage: Annotated[str | None, _setting("Share of monitorable failures foreseen.")] = None,
    redundancy: Annotated[str | None, _setting("Share of inspections eliminated.")] = None,
    escalation: Annotated[str | None, _setting("Share added to servicing intervals.")] = None,
    false_alarms: Annotated[str | None, _setting("For each covered failure.")] = None,
    missed_failures: Annotated[str | None, _setting("Share of covered failures missed.")] = None,
    sweep: Annotated[
        bool,
        typer.Option(
            "--sweep",
            help="Run every combination, and draw it. The first three default to the paper's grid.",
        ),
    ] = False,
    agent: Annotated[str | None, typer.Option(help="Who packs.  [default: heuristic]")] = None,
    runs: Annotated[
        int | None, typer.Option(min=1, max=10**6, help="For each setting.  [default: 100]")
    ] = None,
    seed: Annotated[int | None, typer.Option(**SEED_RANGE, help="[default: 0]")] = None,
    out: Annotated[
        Path | None, typer.Option(help="A new folder.  [a sweep's default: runs/SCENARIO-sweep-N]")
    ] = None,
    resume: Resume = False,
    workers: Workers = None,
    ray: Ray = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Value prognostics over an aircraft's life, against the same aircraft without them."""
    texts = {
        "coverage": coverage,
        "redundancy": redundancy,
        "escalation": escalation,
        "false_alarms": false_alarms,
        "missed_failures": missed_failures,
    }
    many = sweep or resume
    changes = parse_overrides(overrides)
    # In a sweep, `--set coverage=1` fixes that axis as `--coverage 1` does.
    texts |= {name: str(changes.pop(name)) for name in texts.keys() & changes if not texts[name]}
    axes = {name: _values(name, text, many) for name, text in texts.items() if text is not None}
    options = given(agent=agent, runs=runs, seed=seed)

    from fleet_bench.jobs.workers import choose_workers
    from fleet_bench.lifecycle import assessment, report
    from fleet_bench.output import terminal
    from fleet_env import load_scenario
    from fleet_env.files.storage import require_unused

    chosen = assessment.require_lifecycle(load_scenario(scenario, **{"split": "test"} | changes))
    if many:
        from fleet_bench.lifecycle import figures
        from fleet_bench.lifecycle import sweep as sweeps

        pool = choose_workers(workers, ray)
        record, run = sweeps.prepare(chosen, bool(changes), axes, options, out, resume)
        with run, terminal.progress_bar(f"sweep {run.path}") as advance:
            run.save(record)
            folder = run.path
            results = sweeps.finish(
                record, folder, pool, lambda done, total: advance(done, total, f"{done}/{total}")
            )
        figures.draw_sweep(results, record.grid, folder)
        if as_json:
            print(json.dumps(record.model_dump() | {"run": str(folder), "settings": results}))
        else:
            report.print_sweep(results, folder)
        return

    assessed = load_scenario(chosen, **{name: values[0] for name, values in axes.items()})
    if out is not None:
        require_unused(out, "choose another --out")
    with terminal.progress_bar("lifecycle") as advance:
        result = assessment.assess(
            assessed, **options, workers=workers, ray=ray, on_progress=advance
        )
    if as_json:
        print(json.dumps(result))
    else:
        report.print_assessment(result)
    if out is not None:
        report.write_assessment(result, out)


def _values(name: str, text: str, many: bool) -> list[float]:
    flag = "--" + name.replace("_", "-")
    try:
        values = [float(each) for each in text.split(",")]
    except ValueError:
        raise typer.BadParameter(
            f"{text!r} should be numbers, as in 0.5", param_hint=flag
        ) from None
    if len(values) > 1 and not many:
        raise typer.BadParameter(f"{text!r} is several values, which need --sweep", param_hint=flag)
    return sorted(set(values))
