"""Start training runs, each in a folder of its own, or pick earlier ones up."""

from dataclasses import replace
from pathlib import Path

from agents.checkpoint import CHECKPOINT_FILE, Budget, Checkpoint
from fleet_bench.jobs.agent_specs import ppo_settings
from fleet_bench.runs.folder import folder_to_resume, holds_nothing, new_folder, require_same
from fleet_env import InputError, Scenario
from fleet_env.env import make_simulator
from fleet_env.errors import blaming


def start(
    scenario: Scenario, folder: Path | None, seed: int | None, budget: Budget | None
) -> tuple[Checkpoint, Path]:
    if scenario.split != "train":
        raise InputError("split = 'test': training uses the train split only")
    settings = ppo_settings(scenario)
    run = Checkpoint(scenario, settings, seed or 0, budget or Budget(steps=settings.steps))
    # A batch that is too large would otherwise be refused only once the run is under way.
    a_world = -(-settings.fleets // (1 + len(settings.variants)))
    for key, fleets in (("fleets", a_world), ("evaluation_episodes", settings.evaluation_episodes)):
        with blaming(f"training with agents.ppo.{key} = {getattr(settings, key)}"):
            make_simulator(scenario, fleets)
    return run, new_folder(folder, scenario.name)


def resume(
    scenario: Scenario,
    overridden: bool,
    folder: Path | None,
    seed: int | None,
    budget: Budget | None,
) -> tuple[Checkpoint, Path]:
    """The run in `folder`, or the scenario's latest. It keeps its overrides, seed and budget."""
    folder = folder_to_resume(folder, scenario.name, CHECKPOINT_FILE)
    if not (folder / CHECKPOINT_FILE).exists() and any(folder.glob("seed-*")):
        raise InputError(f"{folder} holds a run for each of several seeds; give --seeds again")
    run = Checkpoint.load(folder)
    asked = scenario.model_dump() if overridden else {"name": scenario.name}
    require_same(folder, run.scenario.model_dump() | {"seed": run.seed}, asked | {"seed": seed})
    return replace(run, budget=budget or run.budget), folder


def for_seeds(
    scenario: Scenario,
    overridden: bool,
    folder: Path | None,
    seeds: list[int],
    budget: Budget | None,
    resuming: bool,
) -> tuple[dict[Path, Checkpoint], Path]:
    """A run for each seed, by its folder. On resuming, a new seed is set up as the others were."""
    title = f"{scenario.name}-seeds"
    if resuming:
        folder = folder_to_resume(folder, title, f"seed-{seeds[0]}")
        if not any(folder.glob("seed-*")):
            raise InputError(f"{folder} holds no run that began with --seeds")
    else:
        folder = new_folder(folder, title)
    if earlier := sorted(folder.glob(f"seed-*/{CHECKPOINT_FILE}")):
        model, _ = resume(scenario, overridden, earlier[0].parent, None, budget)
        scenario, budget = model.scenario, model.budget
    runs = {}
    for seed in seeds:
        own = folder / f"seed-{seed}"
        if holds_nothing(own):
            runs[own], _ = start(scenario, own, seed, budget)
        else:
            runs[own], _ = resume(scenario, True, own, seed, budget)
    return runs, folder
