"""The values of a scenario that trained weights depend on, and which of them are far apart."""

from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import Any

from fleet_env import Scenario
from fleet_env.fleet.scenario import FleetScenario

Conditions = dict[str, float | str]

_HARMLESS = {
    *("version", "name", "days", "split", "reward_scale", "agents", "start", "initial_age"),
    *("path", "particles", "listed", "min_gap", "timetable", "calendar", "usage"),
}
_SHARED = ("spares", "stations", "flying", "tasks_per_day", "aircraft_per_day", "generic_aircraft")
_EACH, _IN_PARTS = " for each aircraft", " in replacements"
# A number is far once it has halved or doubled, except these, which may fall and rise so much.
# Shipped weights lose their lead with a third fewer spares or stations.
_FACTORS = {"aircraft": (4, 4), f"spares{_EACH}": (1.35, 2), f"stations{_EACH}": (1.35, 2)}
# A smaller step than these is never far, even from zero.
_STEPS = {"forecast_noise": 0.2, _IN_PARTS: 0.1}


def conditions_of(scenario: Scenario) -> Conditions:
    """By dotted key. A fleet that grows with its spares and slots keeps all but `aircraft`."""
    if not isinstance(scenario, FleetScenario):
        return dict(_flatten(scenario.model_dump(mode="json"), scenario.aircraft))
    kinds = scenario.part_kinds
    if len(kinds) == 1:
        scenario = scenario.only(*kinds)
    found = dict(_flatten(scenario.model_dump(mode="json"), scenario.aircraft))
    found["parts"] = ", ".join(kinds) if len(kinds) > 1 else "one kind"
    visit = found["slots.tasks_per_visit"]
    if isinstance(visit, str) or visit > scenario.components:
        found["slots.tasks_per_visit"] = scenario.components
    price = fmean(kind.costs.replacement for kind in kinds.values()) or 1
    for key in [key for key in found if "costs" in key.split(".")[-2:-1]]:
        found[key + _IN_PARTS] = float(found.pop(key)) / price
    return found


def differences(trained: Conditions, met: Conditions) -> list[str]:
    """A phrase for each value that both have, and that is far from what it was."""
    return [
        f"{key} is {_show(met[key])} (was {_show(old)})"
        for key, old in trained.items()
        if key in met and _is_far(key, old, met[key])
    ]


def _flatten(
    table: Mapping[str, Any], aircraft: int, prefix: str = ""
) -> Iterator[tuple[str, float | str]]:
    for key, value in table.items():
        if key in _HARMLESS or value is None:
            continue
        if isinstance(value, dict):
            yield from _flatten(value, aircraft, f"{prefix}{key}.")
        elif isinstance(value, list):
            if value and all(isinstance(each, int | float) for each in value):
                yield f"the mean of {prefix}{key}", fmean(value)
        elif key in _SHARED:
            yield prefix + key + _EACH, value if isinstance(value, str) else value / aircraft
        else:
            yield prefix + key, str(value).lower() if isinstance(value, bool) else value


def _is_far(key: str, old: float | str, new: float | str) -> bool:
    if isinstance(old, str) or isinstance(new, str):
        return old != new
    step = max((each for end, each in _STEPS.items() if key.endswith(end)), default=0)
    fall, rise = _FACTORS.get(key.rpartition(".")[2], (2, 2))
    old, new = abs(old), abs(new)
    return old != new and abs(new - old) >= step and not old / fall < new < old * rise


def _show(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
