"""Start training runs, or pick earlier ones up, and close them with a benchmark."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from agents.catalogue import learner_settings
from agents.checkpoint import CHECKPOINT_FILE, Budget, Checkpoint
from agents.weights import MODEL_PREFIX, find_weights, read_weights, shipped_agents
from fleet_bench.evaluation import check_run, evaluate
from fleet_bench.jobs.agent_specs import agent_names, usual_agents
from fleet_bench.jobs.episodes import STORE
from fleet_bench.jobs.workers import Progress, Workers
from fleet_bench.output.exports import RESULTS_FILE, write_results
from fleet_bench.planning.choice import cheapest_agent
from fleet_bench.runs.folder import RunFolder, holds_nothing
from fleet_bench.runs.quick_benchmark import quick_episodes
from fleet_env import InputError, Scenario, load_scenario
from fleet_env.errors import blaming
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.scenarios.loading import BUILT_IN
from fleet_env.simulator import make_simulator


class Request(NamedTuple):
    """What the command gave. A resumed run keeps its own value wherever this has None."""

    scenario: Scenario
    overridden: bool
    algo: str | None
    seed: int | None
    budget: Budget | None
    init: str | None = None  # only for a run that starts


def prepare(
    request: Request, seeds: list[int] | None, out: Path | None, resume: bool
) -> tuple[dict[str, Checkpoint], RunFolder]:
    """Each run, by its place in the folder. A seed that is new to it is set up like the others."""
    name = request.scenario.name
    if seeds is None:
        if resume and out and any(out.glob("seed-*")) and not (out / CHECKPOINT_FILE).exists():
            raise InputError(f"{out} holds a run for each of several seeds; give --seeds again")
        folder = RunFolder(out, name, CHECKPOINT_FILE, resume)
        return {".": _resume(request, folder.path) if folder.resumes else _start(request)}, folder
    folder, runs = RunFolder(out, f"{name}-seeds", "seed-*", resume), {}
    earlier = sorted(folder.path.glob(f"seed-*/{CHECKPOINT_FILE}")) if folder.resumes else []
    if earlier:
        model = _resume(request, earlier[0].parent)
        request = Request(model.scenario, True, model.algo, None, model.budget, request.init)
    for seed in seeds:
        own, path = request._replace(seed=seed), folder.path / f"seed-{seed}"
        runs[path.name] = _resume(own, path) if earlier and not holds_nothing(path) else _start(own)
    return runs, folder


def closing_benchmark(
    runs: dict[Path, Checkpoint],
    folder: Path,
    episodes: int,
    workers: Workers,
    advance: Progress,
    quick: bool = False,
) -> dict[str, Any]:
    """Beside the baselines, on the test split. Each benchmark of a run keeps its own results.

    A `quick` one plays fewer episodes where they would take over a minute.
    """
    scenario = next(iter(runs.values())).scenario
    test = load_scenario(scenario, split="test")
    baselines = usual_agents(test, shipped=False)
    if "separate" in baselines:  # `lookahead` is level with the joint program, and far quicker
        baselines = ["separate", "lookahead"]
    if isinstance(scenario, FleetScenario) and scenario.health:
        # Training is only worth it if it beats the agent that `plan` would use.
        baselines = list(dict.fromkeys([*baselines, cheapest_agent(scenario, workers)]))
    # A folder that is called like a built-in agent must not be taken for it.
    taken = {*agent_names(test), *shipped_agents()}
    trained = [f"./{each}" if str(each) in taken else str(each) for each in runs]
    specs = check_run(test, [*baselines, *trained], episodes, 0)
    episodes = quick_episodes(test, specs, episodes) if quick else episodes
    results = evaluate(test, specs, episodes, 0, workers, False, folder / STORE, advance)
    out, number = folder / "benchmark", 1
    while (out / RESULTS_FILE).exists():
        out = folder / f"benchmark-{(number := number + 1)}"
    write_results(results, out)
    return results


def _start(request: Request) -> Checkpoint:
    scenario, algo = request.scenario, request.algo or "ppo"
    if scenario.split != "train":
        raise InputError("split = 'test': training uses the train split only")
    settings = learner_settings(algo, scenario)
    settings.require_trainable(scenario)
    episodes = settings.evaluation_episodes
    with blaming(f"training with agents.{algo}.evaluation_episodes = {episodes}"):
        make_simulator(scenario, episodes)
    budget = request.budget or Budget(steps=settings.steps)
    run = Checkpoint(scenario, settings, request.seed or 0, budget, algo)
    if request.init is not None:
        with blaming(f"--init {request.init}"):
            weights = _initial_weights(request.init, algo, scenario)
            (learner := run.make_learner()).start_from(weights)
        run.arrays = learner.state()
    return run


def _initial_weights(init: str, algo: str, scenario: Scenario) -> Any:
    """A built-in scenario's name stands for its shipped weights of this learner."""
    is_built_in = init in BUILT_IN and not os.path.exists(init)
    agent, owner = (algo, load_scenario(init)) if is_built_in else (init, scenario)
    if init.endswith(".zip") and not init.startswith(MODEL_PREFIX):
        agent = MODEL_PREFIX + init
    if (file := find_weights(agent, owner)) is None:
        raise InputError("it is no shipped agent, built-in scenario, run's folder or policy file")
    return read_weights(agent, file, scenario)


def _resume(request: Request, path: Path) -> Checkpoint:
    folder, run = RunFolder(path, request.scenario.name), Checkpoint.load(path)
    folder.require_same_scenario(run.scenario, request.scenario, request.overridden)
    asked = {"seed": request.seed, "algo": request.algo}
    folder.require_same({"seed": run.seed, "algo": run.algo}, asked)
    return replace(run, budget=request.budget or run.budget)
