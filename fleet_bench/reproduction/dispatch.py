"""The dispatch paper's case, and what its genetic algorithm's operators change."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from baselines.catalogue import settings_of
from baselines.dispatch.genetic import search
from baselines.dispatch.plan import Mission
from fleet_bench.planning.mission import load_case, solve_case
from fleet_bench.reproduction.figures import Figure, Paper, Run, exactly, figure, unpublished
from fleet_bench.statistics import estimate
from fleet_env.dispatch.risk import hazard_of, module_risk

EQ_1 = {"risk_model": "during_mission"}


def results(paper: Paper, run: Run) -> Iterator[Figure]:
    exact = solve_case(*load_case("dispatch", None, EQ_1), "milp", run.seed)
    for metric in ("cost", "mission_risk"):
        name = f"milp: {metric.replace('_', ' ')}"
        yield figure(name, "Section 5", paper[metric], exactly(exact[metric]))
    progress = _search(run, mutate_by_pair=True, random_ties=True)
    costs = progress[np.isfinite(progress[:, -1]), -1]
    label = f"genetic, {len(costs)} plans from {run.episodes} seeds"
    yield figure(f"{label}: cost", "Section 5", paper["cost"], estimate(costs))
    published, ours = (100 * (each / exact["cost"] - 1) for each in (paper["cost"], costs))
    name = f"{label}: gap to the optimum, %"
    yield figure(name, "from Section 5", round(published, 2), estimate(ours))
    settled = 1 + (progress == progress[:, -1:]).argmax(axis=1)
    yield figure("genetic: generation of the last improvement", "Figure 4", None, estimate(settled))
    if run.pictures:
        from fleet_bench.reproduction.pictures import draw_progress

        draw_progress(
            run.pictures / "dispatch-figure-4.png", progress, paper["cost"], exact["cost"]
        )


def operators(paper: Paper, run: Run) -> Iterator[Figure]:
    for by_pair, random_ties in product((False, True), repeat=2):
        costs = _search(run, mutate_by_pair=by_pair, random_ties=random_ties)[:, -1]
        label = (
            f"{'fitter' if by_pair else 'own'} parent, {'random' if random_ties else 'first'} tie"
        )
        ours = estimate(costs[np.isfinite(costs)])
        yield figure(f"{label}: cost", "Section 5", paper["cost"], ours)
        worse = estimate(100.0 * (costs.round(6) > paper["cost"]))
        yield unpublished(f"{label}: runs that end above the paper's cost, %", worse)


def _search(run: Run, **operators: bool) -> np.ndarray:
    """(seed, generation): the cost of the cheapest safe plan so far, or inf before there is one."""
    scenario, _ = load_case("dispatch", None, EQ_1)
    mission = Mission.of(scenario, hazard_of(module_risk(scenario, *scenario.starting_forecasts())))
    settings, energies = settings_of("genetic", scenario).model_copy(update=operators), []
    for number in range(run.episodes):
        rng = np.random.default_rng(run.seed * run.episodes + number)
        energies.append(search(mission, settings, rng)[1])
        run.on_progress(number + 1, run.episodes)
    # An unsafe plan's penalty is more than renewing everything costs. Rounding hides sums' order.
    safe = np.array(energies) <= mission.costs.sum() * scenario.aircraft
    return np.where(safe, np.round(energies, 6), np.inf)
