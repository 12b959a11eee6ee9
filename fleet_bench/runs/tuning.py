"""The engines paper's genetic search (Section 3.3), over any baseline's tunable settings."""

from collections.abc import Callable, Generator
from pathlib import Path
from typing import Any

import numpy as np

from baselines.catalogue import make_baseline, recipes, settings_of
from fleet_bench.evaluation import warm_up
from fleet_bench.jobs.workers import Workers, in_batches, run_jobs
from fleet_bench.runs.folder import RunFolder
from fleet_bench.runs.tuning_file import TUNING_FILE, Search, Trial, TuningRecord
from fleet_env import InputError, Scenario
from fleet_env.rollout import play

TOURNAMENT_SIZE = 5
MUTATION_RATE = 1 / 3
EPISODES_PER_BATCH = 100


def evolve(
    sizes: list[int], population: int, rng: np.random.Generator
) -> Generator[np.ndarray, np.ndarray, None]:
    """Yields generations of (candidate, gene) indices below `sizes`, and is sent their costs.

    Tournament selection, one-point crossover, and mutation by random resetting.
    """
    genomes = rng.integers(sizes, size=(population, len(sizes)))
    while True:
        costs = yield genomes
        pairs = -(-population // 2)
        entrants = rng.integers(population, size=(2, pairs, TOURNAMENT_SIZE))
        winners = np.take_along_axis(entrants, costs[entrants].argmin(axis=2)[..., None], axis=2)
        parents = genomes[winners[..., 0]]
        before_cut = np.arange(len(sizes)) < rng.integers(1, max(2, len(sizes)), size=(pairs, 1))
        children = np.where(before_cut, parents, parents[::-1]).reshape(-1, len(sizes))[:population]
        fresh = rng.integers(sizes, size=children.shape)
        genomes = np.where(rng.random(children.shape) < MUTATION_RATE, fresh, children)


def search_space(agent: str, scenario: Scenario) -> dict[str, list[Any]]:
    if scenario.split != "train":
        raise InputError("split = 'test': tuning uses the train split only")
    make_baseline(agent, scenario)
    if not (space := settings_of(agent, scenario).tunable(scenario)):
        raise InputError(f"{agent} has no settings to tune on scenario {scenario.name}")
    return space


def prepare(
    scenario: Scenario,
    overridden: bool,
    agent: str | None,
    sizes: dict[str, int],
    out: Path | None,
    resume: bool,
) -> tuple[TuningRecord, RunFolder]:
    """A new search or an earlier one, of which only the number of generations may change."""
    usual = agent or ("alarm" if "alarm" in recipes(scenario) else "milp")
    folder = RunFolder(out, f"{scenario.name}-{usual}", TUNING_FILE, resume)
    if not folder.resumes:
        search_space(usual, scenario)
        values = scenario.model_dump(mode="json")
        return TuningRecord(agent=usual, scenario=values, search=Search(**sizes), trials=[]), folder
    record = folder.load(TuningRecord)
    generations = sizes.get("generations", record.search.generations)
    search = record.search.model_copy(update={"generations": generations})
    folder.require_same_scenario(record.load_scenario(), scenario, overridden)
    folder.require_same(search.model_dump() | {"agent": record.agent}, sizes | {"agent": agent})
    return record.model_copy(update={"search": search}), folder


def tune(
    record: TuningRecord,
    folder: RunFolder,
    workers: Workers,
    on_progress: Callable[[float, float], None],
) -> None:
    """Add the search's trials to `record`, saving after each.

    The search follows from its seed and the costs, so replaying it over the saved trials resumes it
    exactly. Every candidate meets the same episodes, and none is played twice.
    """
    folder.save(record)
    scenario = record.load_scenario()
    search, space = record.search, search_space(record.agent, scenario)
    seeds = [2**62 + search.seed * 2**20 + episode for episode in range(search.episodes)]
    if record.trials and record.trials[0].settings.keys() != space.keys():
        raise InputError(f"{folder.path}: its trials should each set {', '.join(space)}")
    known = {tuple(trial.settings[name] for name in space): trial.cost for trial in record.trials}
    warm_up(scenario)

    def costs_of(candidates: list[tuple[Any, ...]], generation: int) -> np.ndarray:
        new = [
            dict(zip(space, each, strict=True))
            for each in dict.fromkeys(candidates)
            if each not in known
        ]
        costs = run_jobs(
            _mean_cost, [(record.agent, scenario, each, seeds) for each in new], workers
        )
        for done, (settings, cost) in enumerate(zip(new, costs, strict=True), 1):
            known[tuple(settings.values())] = cost
            record.trials.append(Trial(settings=settings, cost=cost))
            folder.save(record)
            on_progress(generation + done / len(new), search.generations)
        return np.array([known[each] for each in candidates])

    own = settings_of(record.agent, scenario).model_dump()
    breeder = evolve(
        [len(each) for each in space.values()],
        search.population,
        np.random.default_rng(search.seed),
    )
    genomes = next(breeder)
    for generation in range(search.generations):
        candidates = [tuple(own[name] for name in space)]
        candidates += [tuple(map(list.__getitem__, space.values(), genome)) for genome in genomes]
        genomes = breeder.send(costs_of(candidates, generation)[1:])
    on_progress(search.generations, search.generations)


def _mean_cost(agent: str, scenario: Scenario, settings: dict[str, Any], seeds: list[int]) -> float:
    try:
        policy = make_baseline(agent, scenario, **settings)
    except InputError:
        return float(np.finfo(float).max)  # settings that do not go together lose every tournament
    batches = in_batches(seeds, EPISODES_PER_BATCH)
    return float(np.concatenate([play(policy, scenario, each)["cost"] for each in batches]).mean())
