"""The engines paper's Table 8: how its search for (T, n, beta) depends on the search's settings.

Its 15 searches try thousands of candidates on 100 episodes each, which would take hours. So we
simulate a grid of candidates once, and search on the costs interpolated between them.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
import scipy

from baselines.alarm import Alarm, AlarmSettings
from baselines.catalogue import make_baseline, settings_of
from fleet_bench.jobs.workers import run_jobs
from fleet_bench.reproduction.figures import Figure, Paper, Run, exactly, figure, unpublished
from fleet_bench.statistics import estimate, saving
from fleet_env import load_scenario
from fleet_env.fleet.scenario import OneKindScenario
from fleet_env.rollout import play

REPEATS = 100


def table_8(paper: Paper, run: Run) -> Iterator[Figure]:
    study, scenario = paper["sensitivity"], load_scenario("engines")
    space = settings_of("alarm", scenario).tunable(scenario)
    seeds = [2**62 + seed % 2**32 for seed in run.seeds[: study["grid_episodes"]]]  # training seeds
    costs = cost_surface(scenario, space, study["grid"], seeds, run) / 1e6
    rng, found = np.random.default_rng(run.seed), []
    for rate, population, tournament, generation, cost in study["searches"]:
        best = search(costs, rate, population, tournament, study["generations"], REPEATS, rng)
        found.append(best[-1])
        label = f"mutation {rate:.2g}, {population} candidates, tournaments of {tournament}"
        yield figure(f"{label}: cost, millions", "Table 8", cost, estimate(best[-1]))
        first = estimate(1 + (best == best[-1]).argmax(axis=0))
        yield figure(f"{label}: generation", "Table 8", generation, first)
    spread = estimate(100 * (np.max(found, axis=0) / np.min(found, axis=0) - 1))
    yield figure("dearest search above the cheapest, %", "Section 4.4", study["spread"], spread)
    place = np.unravel_index(costs.argmin(), costs.shape)
    settings = {name: values[at] for (name, values), at in zip(space.items(), place, strict=True)}
    for name, value in settings.items():
        yield figure(
            f"cheapest {name}", "Section 4.2", scenario.agents["alarm"][name], exactly(value)
        )
    test = load_scenario(scenario, split="test")
    ours, theirs = (
        play(make_baseline("alarm", test, **each), test, run.seeds)["cost"]
        for each in (settings, {})
    )
    yield unpublished("their saving on the paper's values, test split, %", saving(ours, theirs))


def cost_surface(
    scenario: Any,
    space: dict[str, list[Any]],
    grid: dict[str, list[Any]],
    seeds: Sequence[int],
    run: Run,
) -> np.ndarray:
    """(T, n, beta): the mean cost of every candidate in `space`, exact on the `grid`."""
    thresholds, *others = (grid[name] for name in space)
    jobs, rows = [(scenario, each, *others, seeds) for each in thresholds], []
    for row in run_jobs(_mean_costs, jobs, run.workers):
        rows.append(row)
        run.on_progress(len(rows), len(jobs))
    logs = np.log(rows)
    for axis, name in enumerate(space):  # PCHIP invents no minimum between the simulated points
        logs = scipy.interpolate.pchip_interpolate(grid[name], logs, space[name], axis=axis)
    return np.exp(logs)


class _Candidates(Alarm):
    """Each fleet of the batch has its own n and beta, since a large batch is much quicker."""

    def __init__(self, scenario: OneKindScenario, settings: AlarmSettings, pairs: Any) -> None:
        super().__init__(scenario, settings)
        self._persistence, self._safety_factor = pairs.T[..., None, None]


def _mean_costs(
    scenario: OneKindScenario,
    threshold: int,
    persistences: list[int],
    safety_factors: list[float],
    seeds: list[int],
) -> np.ndarray:
    pairs = np.array(list(product(persistences, safety_factors)))
    settings = settings_of("alarm", scenario).model_copy(update={"threshold": threshold})
    policy = _Candidates(scenario, settings, pairs.repeat(len(seeds), axis=0))
    costs = play(policy, scenario, seeds * len(pairs))["cost"]
    return costs.reshape(len(persistences), len(safety_factors), -1).mean(axis=2)


def search(
    costs: np.ndarray,
    rate: float,
    population: int,
    tournament: int,
    generations: int,
    repeats: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """(generation, repeat): the least of `costs` met so far by each of many searches at once."""
    genes, pairs, each = costs.ndim, population // 2, np.arange(repeats)[:, None]
    genomes, least = rng.integers(costs.shape, size=(repeats, population, genes)), []
    for _ in range(generations):
        met = costs[tuple(np.moveaxis(genomes, 2, 0))]
        least.append(met.min(axis=1))
        entrants = rng.integers(population, size=(2, repeats, pairs, tournament))
        winners = met[each[..., None], entrants].argmin(axis=3, keepdims=True)
        parents = genomes[each, np.take_along_axis(entrants, winners, axis=3)[..., 0]]
        before_cut = np.arange(genes) < rng.integers(1, genes, size=(repeats, pairs, 1))
        children = np.concatenate(np.where(before_cut, parents, parents[::-1]), axis=1)
        fresh = rng.integers(costs.shape, size=children.shape)
        genomes = np.where(rng.random(children.shape) < rate, fresh, children)
    return np.minimum.accumulate(least)
