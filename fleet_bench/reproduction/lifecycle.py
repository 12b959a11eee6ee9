"""The lifecycle paper's Figures 6 to 11, and how its NPV gain depends on the price of fuel."""

from collections.abc import Iterator, Sequence

import numpy as np

from fleet_bench.jobs.agent_specs import agent_spec
from fleet_bench.jobs.workers import run_jobs
from fleet_bench.lifecycle.assessment import Outcome, require_lifecycle, run_setting
from fleet_bench.reproduction.figures import Figure, Paper, Run, figure
from fleet_bench.statistics import estimate, saving
from fleet_env import load_scenario
from fleet_env.lifecycle.economics import net_present_value
from fleet_env.lifecycle.scenario import LifecycleScenario


def results(paper: Paper, run: Run) -> Iterator[Figure]:
    outcomes = _play(paper, run, list(paper["cases"]))
    for row in paper["figures"]:
        values, reference = (
            outcomes[case].metrics[row["metric"]] for case in (row["case"], "reference")
        )
        if row.get("saving"):
            ours = saving(values, reference)
        else:
            ours = estimate((values - reference) / row.get("per", 1))
        name, calibrated = f"{row['case']}: {row['name']}", row["case"] in paper["calibrated"]
        each = figure(name, row["source"], row["published"], ours, calibrated)
        yield each | {"cause": row.get("cause")}


def fuel_prices(paper: Paper, run: Run) -> Iterator[Figure]:
    """No decision depends on the price of fuel, so the same runs are priced again."""
    study, scenario = paper["sensitivity"], require_lifecycle(load_scenario("lifecycle"))
    outcomes = _play(paper, run, ["reference", "coverage"]).values()
    for growth in study["fuel_growth"]:
        reference, covered = (npv_with_fuel_trend(scenario, each, growth) for each in outcomes)
        name = f"coverage, fuel {growth:+.0%} a year: NPV gain, millions"
        yield figure(name, "Figure 8", study["npv"], estimate((covered - reference) / 1e6), True)


def npv_with_fuel_trend(scenario: LifecycleScenario, outcome: Outcome, growth: float) -> np.ndarray:
    """The NPV if the price of fuel grows by this share a year, beyond inflation."""
    fuel = outcome.cash_flows["fuel"] * (1 + growth) ** np.arange(scenario.years)
    return net_present_value(scenario, outcome.cash_flows | {"fuel": fuel})


def _play(paper: Paper, run: Run, cases: Sequence[str]) -> dict[str, Outcome]:
    scenario, outcomes = load_scenario("lifecycle", split="test"), {}
    packer = agent_spec("heuristic", scenario)
    jobs = [(scenario, paper["cases"][case], packer, run.seeds) for case in cases]
    for outcome, case in zip(run_jobs(run_setting, jobs, run.workers), cases, strict=True):
        outcomes[case] = outcome
        run.on_progress(len(outcomes), len(cases))
    return outcomes
