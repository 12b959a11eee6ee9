"""The cooling paper's Table 4, and how it depends on the warning time that we assume."""

from collections.abc import Iterator

import numpy as np

from fleet_bench.reproduction.figures import Figure, Paper, Run, agent_figures, figure, unpublished
from fleet_bench.statistics import estimate, saving
from fleet_env import load_bank, load_scenario


def results(paper: Paper, run: Run) -> Iterator[Figure]:
    return agent_figures(paper, run.play(load_scenario("cooling", split="test"), paper["agents"]))


def warning_times(paper: Paper, run: Run) -> Iterator[Figure]:
    """Faster wear gives less warning. The filter is told the new pace, and `ppo` is not."""
    study, usual = paper["sensitivity"], load_scenario("cooling").model_dump()["lives"]
    for pace in study["paces"]:
        rates = {f"lives.{key}": pace * usual[key] for key in ("rate_mean", "rate_sd")}
        scenario = load_scenario("cooling", split="test", **rates)
        lives = load_bank(scenario).test
        label = f"{np.mean(lives.length - lives.onset):.0f} days of warning"
        preventive, milp, ppo = run.play(scenario, ["preventive", "milp", "ppo"]).values()
        cost = milp["maintenance_cost"]
        ours = estimate(cost / 1e6)
        yield figure(f"{label}: milp's cost, millions", "Table 4", study["cost"], ours)
        ours = saving(cost, preventive["maintenance_cost"])
        yield figure(f"{label}: milp's saving on preventive, %", "Section 7", study["saving"], ours)
        yield unpublished(f"{label}: ppo's saving on milp, %", saving(ppo["cost"], milp["cost"]))
