"""The baselines that apply to a fleet scenario."""

from functools import partial

from baselines.alarm import Alarm, AlarmSettings, deferring_defaults
from baselines.answers import CONTROLS, BlindAnswers
from baselines.by_kind.policy import ByKind
from baselines.by_kind.settings import ByKindSettings
from baselines.deferral import can_defer
from baselines.fixed_age import FixedAge
from baselines.grouping import AgeGroupingSettings, Grouping, GroupingSettings
from baselines.joint.policy import JointMilp
from baselines.joint.settings import JointSettings
from baselines.lookahead.policy import Lookahead, LookaheadSettings
from baselines.optimal.policy import Optimal
from baselines.optimal.scope import obstacle
from baselines.priority import PriorityRules
from baselines.recipe import Recipe
from baselines.reliability.policy import MAX_COMPONENTS, ReliabilityMilp, ReliabilitySettings
from baselines.renewal import age_defaults
from baselines.rule.policy import Rule
from baselines.rule.settings import RuleSettings, rule_defaults
from baselines.settings import AgeSettings
from fleet_env import InputError, Policy
from fleet_env.errors import suggest
from fleet_env.fleet.scenario import FleetScenario, OneKindScenario, as_one_kind

PLANNERS = ("reliability", "alarm", "grouping", "joint")


def fleet_recipes(scenario: FleetScenario) -> dict[str, Recipe]:
    controls = {name: Recipe(partial(BlindAnswers, chance=each)) for name, each in CONTROLS.items()}
    rule = {"rule": Recipe(Rule, RuleSettings, defaults=rule_defaults)}
    exact = {} if obstacle(scenario) else {"optimal": Recipe(lambda scenario, _: Optimal(scenario))}
    if len(scenario.part_kinds) > 1:
        names = ("corrective", "preventive", "alarm", "separate")
        by_kind = dict.fromkeys(names, Recipe(ByKind, ByKindSettings))
        by_kind |= _with_deferral(scenario, by_kind["alarm"], is_usual=True)
        if (planner := scenario.agents.get("milp", {}).get("planner", "joint")) != "joint":
            raise InputError(
                f"scenario {scenario.name}: agents.milp.planner = {planner!r}: with several kinds "
                "of part it should be 'joint'; agents.separate gives each kind a planner of its own"
            )
        planners = {
            "milp": Recipe(JointMilp, JointSettings),
            "lookahead": Recipe(Lookahead, LookaheadSettings),
        }
        return by_kind | rule | planners | exact | controls
    return _one_kind_recipes(alone(scenario)) | rule | exact | controls


def alone(scenario: FleetScenario) -> OneKindScenario:
    return as_one_kind(scenario, "this baseline is for one")


def _one_kind_recipes(scenario: OneKindScenario) -> dict[str, Recipe]:
    # No paper has settings for Weibull lives, so theirs are worked out.
    is_weibull = scenario.lives.source == "weibull"
    planner = scenario.agents.get("milp", {}).get(
        "planner", "joint" if is_weibull else "reliability"
    )
    if planner not in PLANNERS:
        raise InputError(
            f"scenario {scenario.name}: unknown agents.milp.planner {planner!r}, "
            f"{suggest(str(planner), PLANNERS)}"
        )
    found = {"corrective": Recipe(lambda scenario, _: PriorityRules(scenario, preventive=False))}
    if "age" not in scenario.agents.get("preventive", {}):
        if not scenario.system.replace_on_failure:
            found["preventive"] = Recipe(
                lambda scenario, _: PriorityRules(scenario, preventive=True)
            )
        elif is_weibull:
            found["preventive"] = Recipe(FixedAge, AgeSettings, defaults=age_defaults)
    elif planner == "grouping":
        found["preventive"] = Recipe(
            partial(Grouping, groups=False), AgeGroupingSettings, ("milp",)
        )
        found["opportunistic"] = Recipe(
            partial(Grouping, groups=True), AgeGroupingSettings, ("milp", "preventive")
        )
    else:
        found["preventive"] = Recipe(FixedAge, AgeSettings)
    found["alarm"] = Recipe(
        Alarm, AlarmSettings, defaults=deferring_defaults if is_weibull else None
    )
    found |= _with_deferral(scenario, found["alarm"], is_usual=is_weibull)
    if planner == "grouping":
        found["rul"] = Recipe(partial(Grouping, groups=False), GroupingSettings, ("milp",))
    return found | {
        "milp": {
            "reliability": Recipe(_papers_milp, ReliabilitySettings),
            "alarm": found["alarm"]._replace(inherits=("alarm",), is_alias=True),
            "grouping": Recipe(partial(Grouping, groups=True), GroupingSettings),
            "joint": Recipe(JointMilp, JointSettings),
        }[planner],
        "lookahead": Recipe(Lookahead, LookaheadSettings),
    }


def _with_deferral(scenario: FleetScenario, alarm: Recipe, is_usual: bool) -> dict[str, Recipe]:
    """`alarm` with its `deferral` on. Where that `is_usual`, it is only another name."""
    if not can_defer(scenario) and "alarm-deferral" not in scenario.agents:
        return {}
    recipe = alarm._replace(inherits=("alarm",), is_alias=is_usual)
    if not is_usual:
        recipe = recipe._replace(defaults=lambda _: {"deferral": True})
    return {"alarm-deferral": recipe}


def _papers_milp(scenario: OneKindScenario, settings: ReliabilitySettings) -> Policy:
    if scenario.slots.notice_days or scenario.components > MAX_COMPONENTS:
        raise InputError(
            f"scenario {scenario.name}: the reliability MILP needs slots.notice_days = 0 and "
            f"at most {MAX_COMPONENTS} components; use the agent rule instead, "
            'or set agents.milp.planner = "joint"'
        )
    return ReliabilityMilp(scenario, settings)
