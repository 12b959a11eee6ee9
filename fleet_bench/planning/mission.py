"""One mission's plan, from a scenario and a table of forecasts to a report."""

import time
from pathlib import Path
from typing import Any

import numpy as np

from baselines.catalogue import settings_of
from baselines.dispatch.corrective import renew_what_is_unsafe
from baselines.dispatch.exact import find_obstacle, solve_exactly
from baselines.dispatch.genetic import evolve
from baselines.dispatch.plan import Mission
from baselines.solver import SolverError
from fleet_bench.jobs.agent_specs import check_settings
from fleet_bench.output.terminal import print_table
from fleet_env import InputError, load_scenario
from fleet_env.dispatch.risk import hazard_of, module_risk
from fleet_env.dispatch.scenario import DispatchScenario
from fleet_env.dispatch.table import read_forecasts
from fleet_env.errors import blaming


def load_case(
    name: str, table: Path | None, changes: dict[str, Any]
) -> tuple[DispatchScenario, list[str]]:
    """The scenario, starting from the table if there is one, and its aircraft's names."""
    scenario = load_scenario(name)
    if not isinstance(scenario, DispatchScenario):
        raise InputError(f"scenario {scenario.name} is a fleet, not a dispatch scenario")
    if table is None:
        scenario = load_scenario(scenario, **changes)
        tails = [str(number) for number in range(1, scenario.aircraft + 1)]
    else:
        modules = changes.get("modules.names", scenario.modules.names)
        if not isinstance(modules, list):
            raise InputError(f'modules.names = {modules!r}: should be a list, such as ["A", "B"]')
        tails, mean, variance = read_forecasts(table, [str(each) for each in modules])
        start = {"mean": mean.tolist(), "variance": variance.tolist()}
        with blaming(f"{table}, with {len(tails)} aircraft"):
            scenario = load_scenario(scenario, **changes | {"aircraft": len(tails), "start": start})
    assert isinstance(scenario, DispatchScenario)
    check_settings(scenario)
    return scenario, tails


def solve_case(
    scenario: DispatchScenario, tails: list[str], agent: str, seed: int
) -> dict[str, Any]:
    """The document that `fleet-env dispatch --json` prints."""
    mission = Mission.of(scenario, hazard_of(module_risk(scenario, *scenario.starting_forecasts())))
    started = time.perf_counter()
    try:
        plan = solve_exactly(mission)
        if plan is None:
            return _no_plan(find_obstacle(mission), fallbacks=0)
        optimum, fallbacks, doubt = plan.cost, 0, f"though one exists at a cost of {plan.cost:,.1f}"
    except SolverError as error:
        plan = renew_what_is_unsafe(mission)
        optimum, fallbacks, doubt = None, 1, f"and {error}"
    if agent == "genetic":
        started = time.perf_counter()
        plan = evolve(mission, settings_of(agent, scenario), np.random.default_rng(seed))
    seconds = time.perf_counter() - started
    if not plan.feasible:
        planner = "genetic algorithm" if agent == "genetic" else "corrective rule"
        return _no_plan(f"the {planner} found none, {doubt}", fallbacks)
    names = np.array(scenario.modules.names)
    aircraft = [
        {
            "aircraft": tail,
            "flies": bool(plan.flown[index]),
            "renew": names[plan.renewed[index]].tolist(),
            "station": int(plan.stations[index]) or None,
            "minutes": float((plan.renewed[index] * mission.minutes).max()),
            "risk": float(plan.aircraft_risks[index]),
        }
        for index, tail in enumerate(tails)
    ]
    return {
        "feasible": True,
        "cost": plan.cost,
        "mission_risk": plan.mission_risk,
        "optimum": optimum,
        "agent": agent,
        "risk_model": scenario.risk_model,
        "seconds": seconds,
        "fallbacks": fallbacks,
        "aircraft": aircraft,
    }


def _no_plan(obstacle: str, fallbacks: int) -> dict[str, Any]:
    missing = {"feasible": False, "cost": None, "mission_risk": None}
    return missing | {"obstacle": obstacle, "fallbacks": fallbacks}


def print_plan(document: dict[str, Any]) -> None:
    if not document["feasible"]:
        print(f"No plan: {document['obstacle']}.")
        return
    rows = [
        [
            each["aircraft"],
            "yes" if each["flies"] else "no",
            " ".join(each["renew"]),
            str(each["station"] or ""),
            f"{each['minutes']:g}" if each["minutes"] else "",
            f"{each['risk']:.2e}",
        ]
        for each in document["aircraft"]
    ]
    print_table(["aircraft", "flies", "renew", "station", "minutes", "risk"], rows)
    cost, optimum = document["cost"], document["optimum"]
    if optimum is None:
        gap = " (the solver failed, so a cheaper plan may exist)"
    else:
        gap = f" (the optimum is {optimum:,.1f})" * (cost > optimum)
    print(f"\ncost {cost:,.1f}{gap}, mission risk {document['mission_risk']:.2e}")
