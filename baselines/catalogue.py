"""Which policy each baseline's name stands for on a given scenario."""

from collections.abc import Callable
from typing import Any, Literal

from pydantic import Field

from baselines.alarm import Alarm, AlarmSettings
from baselines.fixed_age import FixedAge
from baselines.priority import PriorityRules
from baselines.random_policy import Random
from baselines.reliability.policy import ReliabilityMilp, ReliabilitySettings
from fleet_env import InputError, Policy, Scenario
from fleet_env.errors import suggest
from fleet_env.validation import Table


class PreventiveSettings(Table):
    age: int | None = Field(default=None, ge=1)


class MilpSettings(ReliabilitySettings):
    planner: Literal["reliability", "alarm"] = "reliability"


def _preventive(scenario: Scenario, settings: PreventiveSettings) -> Policy:
    if settings.age is not None:
        return FixedAge(scenario, settings.age)
    if scenario.system.replace_on_failure:
        raise InputError(
            f"scenario {scenario.name}: preventive needs agents.preventive.age where failed parts "
            "are replaced at once"
        )
    return PriorityRules(scenario, preventive=True)


def _milp(scenario: Scenario, settings: MilpSettings) -> Policy:
    if settings.planner == "alarm":
        return make_baseline("alarm", scenario)
    return ReliabilityMilp(scenario, settings)


BASELINES: dict[str, tuple[type[Table], Callable[[Scenario, Any], Policy]]] = {
    "corrective": (Table, lambda scenario, _: PriorityRules(scenario, preventive=False)),
    "preventive": (PreventiveSettings, _preventive),
    "alarm": (AlarmSettings, Alarm),
    "milp": (MilpSettings, _milp),
    "random": (Table, lambda scenario, _: Random(scenario)),
}


def make_baseline(name: str, scenario: Scenario) -> Policy:
    """A baseline by name, with the settings in the scenario's `[agents.NAME]` table."""
    if name not in BASELINES:
        raise InputError(f"unknown baseline {name!r}, {suggest(name, BASELINES)}")
    settings, build = BASELINES[name]
    return build(scenario, scenario.agent_settings(name, settings))
