"""The policies that one kind of part can be given, and which it gets unless it is told."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from baselines.alarm import Alarm, AlarmSettings, deferring_defaults
from baselines.fixed_age import FixedAge
from baselines.grouping import AgeGroupingSettings, Grouping, GroupingSettings
from baselines.one_kind import OneKindPolicy
from baselines.priority import PriorityRules
from baselines.reliability.policy import MAX_COMPONENTS, ReliabilityMilp, ReliabilitySettings
from baselines.renewal import age_defaults
from baselines.settings import AgeSettings, BaselineSettings
from fleet_env.fleet.scenario import OneKindScenario


class KindPlanner(NamedTuple):
    build: Callable[[OneKindScenario, Any], OneKindPolicy]
    settings: type[BaselineSettings] = BaselineSettings
    defaults: Callable[[OneKindScenario], Mapping[str, Any]] = lambda _: {}


def _grouping_defaults(scenario: OneKindScenario) -> dict[str, Any]:
    """As tuned on `brakes`, whose penalties are in multiples of a part's price."""
    usual, price = GroupingSettings(), scenario.costs.replacement or 1
    names = ("delay_penalty", "early_penalty", "late_penalty")
    return {"quantile": 1e-4, "period_days": 7} | {n: getattr(usual, n) * price for n in names}


def _opportunistic_defaults(scenario: OneKindScenario) -> dict[str, Any]:
    return _grouping_defaults(scenario) | age_defaults(scenario)


def _reliability_defaults(scenario: OneKindScenario) -> dict[str, Any]:
    """As tuned on `cooling`."""
    return {
        "risk": 0.005,
        "window_days": min(21 + scenario.slots.notice_days, 365),
        "period_days": 1,
    }


PLANNERS = {
    "alarm": KindPlanner(Alarm, AlarmSettings, deferring_defaults),
    "grouping": KindPlanner(partial(Grouping, groups=True), GroupingSettings, _grouping_defaults),
    "opportunistic": KindPlanner(
        partial(Grouping, groups=True), AgeGroupingSettings, _opportunistic_defaults
    ),
    "reliability": KindPlanner(ReliabilityMilp, ReliabilitySettings, _reliability_defaults),
    "age": KindPlanner(FixedAge, AgeSettings, age_defaults),
    "corrective": KindPlanner(lambda scenario, _: PriorityRules(scenario, preventive=False)),
    "preventive": KindPlanner(lambda scenario, _: PriorityRules(scenario, preventive=True)),
}


def usual_planner(agent: str, scenario: OneKindScenario, table: Mapping[str, Any]) -> str:
    """What an agent does with one kind of part, whose settings are `table`."""
    replace_on_failure, source = scenario.system.replace_on_failure, scenario.lives.source
    if agent == "preventive" and (replace_on_failure or "age" in table):
        return "age"
    if agent != "separate":
        return agent
    # These two were made for their papers' narrow forecasts. On wide ones they replace too soon.
    if source == "cooling" and not replace_on_failure and scenario.components <= MAX_COMPONENTS:
        return "reliability"
    return "grouping" if source == "brakes" else "alarm"
