"""The brakes paper's Tables 1 and 3."""

from collections.abc import Iterator

import numpy as np

from fleet_bench.reproduction.figures import Figure, Paper, Run, agent_figures, figure
from fleet_bench.statistics import bootstrap
from fleet_env import load_scenario
from fleet_env.prognostics.brakes import WearRegression, simulate_wear


def results(paper: Paper, run: Run) -> Iterator[Figure]:
    totals = run.play(load_scenario("brakes", split="test"), paper["agents"])
    yield from agent_figures(paper, totals)
    yield from _regression(paper["regression"], run.seed)


def _regression(table: Paper, seed: int) -> Iterator[Figure]:
    wear, rng = load_scenario("brakes").model_dump()["lives"], np.random.default_rng([seed, 3])
    left, (shortest, longest) = np.array(table["cycles_left"]), wear["life_cycles"]
    brakes = (
        simulate_wear(mean, wear["wear_shape"], wear["noise_sd"], rng)
        for mean in np.linspace(shortest, longest, 400)
    )
    errors = np.array([WearRegression(readings).rul()[-1 - left] - left for readings in brakes])
    for column, cycles in enumerate(left):
        scores = bootstrap(
            errors[:, column], lambda each: {"bias": each.mean(), "rmse": np.sqrt(np.mean(each**2))}
        )
        for metric, ours in scores.items():
            name = f"regression on simulated wear, {cycles} cycles left: {metric}"
            yield figure(name, "Table 1", table[metric][column], ours)
