"""Time and memory for each aircraft-day, as fleets, episodes and kinds of part grow."""

import tracemalloc
from collections.abc import Callable, Iterator
from typing import Any

import gymnasium as gym
import numpy as np

from benchmarks.measure import Row, duration, seconds_each
from fleet_env import load_scenario

COOLING: Any = load_scenario("cooling")
AIRCRAFT_IN_ALL = 1300  # so that every size pays as much for its Python calls
COMPONENTS = 20
LIMIT = 1.5


def measure() -> Iterator[Row]:
    usual = (COOLING.aircraft, COOLING.days)
    sizes = {
        "130 aircraft": (130, COOLING.days),
        "1,300 aircraft": (1300, COOLING.days),
        "ten times the days": (COOLING.aircraft, 10 * COOLING.days),
    }
    base, *times = seconds_each(*(_episodes(*each) for each in (usual, *sizes.values())), rounds=3)
    for name, seconds in zip(sizes, times, strict=True):
        baseline = f"13 aircraft, {duration(base)}"
        work = f"time an aircraft-day, {name}"
        yield Row(work, duration(seconds), baseline, seconds / base, at_most=LIMIT)
    least = _peak_bytes(*usual)
    for name, size in sizes.items():
        peak = _peak_bytes(*size)
        figures = (f"{peak:,.0f} bytes", f"13 aircraft, {least:,.0f} bytes")
        yield Row(f"peak memory an aircraft, {name}", *figures, [peak / least], at_most=LIMIT)
    for stay, state in ((False, "replaced on failure"), (True, "redundant, with spares")):
        one, ten = seconds_each(_kinds(1, stay), _kinds(10, stay))
        work = f"time a component-day, 10 kinds, {state}"
        yield Row(work, duration(ten), f"one kind, {duration(one)}", ten / one, at_most=LIMIT)


def _kinds(count: int, stay: bool) -> Callable[[], int]:
    """An aircraft's 20 components, as so many kinds of part."""
    components = COMPONENTS // count
    kind = {
        "components": components,
        "required": components // 2 if stay else components,
        "replace_on_failure": not stay,
        "initial_age": [0, 300],
        "costs": {"replacement": 1},
        "lives": {"source": "weibull", "shape": 2.5, "scale": 400, "horizon": 400},
    } | ({"spares": components, "repair_days": 28} if stay else {})
    scenario = COOLING.model_dump(include={"name", "aircraft", "slots"}) | {"days": 365}
    scenario["parts"] = {f"kind{number}": kind for number in range(count)}
    envs = gym.make_vec("FleetEnv/Fleet-v0", 100, threads=1, scenario=scenario)
    return lambda: _replace_failed(envs) * COMPONENTS


def _episodes(aircraft: int, days: int) -> Callable[[], int]:
    """Whole episodes, in which a failed part is replaced. Spares and slots grow with the fleet."""
    times = aircraft // COOLING.aircraft
    envs: Any = gym.make_vec(
        "FleetEnv/Cooling-v0",
        AIRCRAFT_IN_ALL // aircraft,
        threads=1,
        aircraft=aircraft,
        days=days,
        spares=COOLING.spares * times,
        slots={"generic_aircraft": COOLING.slots.generic_aircraft * times},
    )

    return lambda: _replace_failed(envs)


def _replace_failed(envs: Any) -> int:
    """Play one episode, and count its aircraft-days."""
    observations, _ = envs.reset(seed=0)
    for _ in range(envs.scenario.days):
        envs.action_masks()
        failed = envs.layout.view(observations, "failed").astype(np.int64)
        observations = envs.step(failed.reshape(envs.num_envs, -1))[0]
    return envs.num_envs * envs.scenario.aircraft * envs.scenario.days


def _peak_bytes(aircraft: int, days: int) -> float:
    """All that stepping allocates. The life bank, which every size shares, is left out."""
    work = _episodes(aircraft, days)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / AIRCRAFT_IN_ALL
