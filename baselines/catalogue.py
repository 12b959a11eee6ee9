"""Which policy each baseline's name stands for on a given scenario, and with which settings."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from baselines.alarm import Alarm, AlarmSettings
from baselines.answers import CONTROLS, BlindAnswers
from baselines.by_kind.policy import ByKind
from baselines.by_kind.settings import ByKindSettings
from baselines.dispatch import policy as dispatch
from baselines.dispatch.genetic import GeneticSettings
from baselines.fixed_age import FixedAge
from baselines.grouping import AgeGroupingSettings, Grouping, GroupingSettings
from baselines.joint.policy import JointMilp
from baselines.joint.settings import JointSettings
from baselines.lifecycle.packers import ExactPacker, PackingSettings, QuickPacker
from baselines.lifecycle.rules import BlockChecks, BlockSettings, WhenDue
from baselines.lookahead.policy import Lookahead, LookaheadSettings
from baselines.priority import PriorityRules
from baselines.random_policy import Random
from baselines.reliability.policy import MAX_COMPONENTS, ReliabilityMilp, ReliabilitySettings
from baselines.renewal import age_defaults, alarm_defaults
from baselines.settings import AgeSettings, BaselineSettings
from fleet_env import InputError, Policy, Scenario
from fleet_env.errors import suggest
from fleet_env.files.validation import validate
from fleet_env.fleet.scenario import FleetScenario, OneKindScenario, as_one_kind
from fleet_env.scenarios.loading import ScenarioLike, as_scenario

TUNED = "-tuned"
PLANNERS = ("reliability", "alarm", "grouping", "joint")
# For a name that is missing just because of how many kinds of part there are, what to use.
ONE_KIND_ONLY = {"rul": "separate", "opportunistic": "separate"}
SEVERAL_KINDS_ONLY = {"separate": "milp"}


class Recipe(NamedTuple):
    build: Callable[[Any, Any], Policy]
    settings: type[BaselineSettings] = BaselineSettings
    # The `[agents.NAME]` tables that it builds on, before its own.
    inherits: tuple[str, ...] = ()
    # Another name for the baseline that it inherits from, and so for that one's tuned form too.
    is_alias: bool = False
    # Settings that are worked out from the scenario, where no table gives them.
    defaults: Callable[[Any], Mapping[str, Any]] | None = None


def recipes(scenario: Scenario) -> dict[str, Recipe]:
    """The baselines that apply to a scenario, in the order in which they are shown."""
    found = _RECIPES[scenario.kind](scenario)
    for name, recipe in list(found.items()):
        lineage = [*recipe.inherits, name]
        twins = [each + TUNED for each in (lineage if recipe.is_alias else [name])]
        if scenario.agents.keys() & twins:
            found[name + TUNED] = recipe._replace(inherits=(*lineage, *twins[:-1]))
    return found | {"random": Recipe(lambda scenario, _: Random(scenario))}


def _fleet_recipes(scenario: FleetScenario) -> dict[str, Recipe]:
    controls = {name: Recipe(partial(BlindAnswers, chance=each)) for name, each in CONTROLS.items()}
    if len(scenario.part_kinds) > 1:
        names = ("corrective", "preventive", "alarm", "separate")
        by_kind = dict.fromkeys(names, Recipe(ByKind, ByKindSettings))
        if (planner := scenario.agents.get("milp", {}).get("planner", "joint")) != "joint":
            raise InputError(
                f"scenario {scenario.name}: agents.milp.planner = {planner!r}: with several kinds "
                "of part it should be 'joint'; agents.separate gives each kind a planner of its own"
            )
        planners = {
            "milp": Recipe(JointMilp, JointSettings),
            "lookahead": Recipe(Lookahead, LookaheadSettings),
        }
        return by_kind | planners | controls
    return _one_kind_recipes(_alone(scenario)) | controls


def _alone(scenario: FleetScenario) -> OneKindScenario:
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
    found["alarm"] = Recipe(Alarm, AlarmSettings, defaults=alarm_defaults if is_weibull else None)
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


def _papers_milp(scenario: OneKindScenario, settings: ReliabilitySettings) -> Policy:
    if scenario.slots.notice_days or scenario.components > MAX_COMPONENTS:
        raise InputError(
            f"scenario {scenario.name}: the reliability MILP needs slots.notice_days = 0 and "
            f'at most {MAX_COMPONENTS} components; set agents.milp.planner = "alarm" instead'
        )
    return ReliabilityMilp(scenario, settings)


def _dispatch_recipes(scenario: Scenario) -> dict[str, Recipe]:
    return {
        "corrective": Recipe(dispatch.Corrective),
        "genetic": Recipe(dispatch.Genetic, GeneticSettings),
        "milp": Recipe(dispatch.Exact, dispatch.ExactSettings),
    }


def _lifecycle_recipes(scenario: Scenario) -> dict[str, Recipe]:
    return {
        "corrective": Recipe(lambda scenario, _: WhenDue(scenario, heeds_predictions=False)),
        "block": Recipe(BlockChecks, BlockSettings),
        "due": Recipe(lambda scenario, _: WhenDue(scenario, heeds_predictions=True)),
        "heuristic": Recipe(QuickPacker, PackingSettings, ("milp",)),
        "milp": Recipe(ExactPacker, PackingSettings),
    }


_RECIPES: dict[str, Callable[[Any], dict[str, Recipe]]] = {
    "fleet": _fleet_recipes,
    "dispatch": _dispatch_recipes,
    "lifecycle": _lifecycle_recipes,
}


def require_fitting_kinds(name: str, scenario: Scenario) -> None:
    """Refuse a baseline that is for another number of kinds of part, and name one that fits."""
    if not isinstance(scenario, FleetScenario):
        return
    kinds = len(scenario.part_kinds)
    if instead := (ONE_KIND_ONLY if kinds > 1 else SEVERAL_KINDS_ONLY).get(
        name.removesuffix(TUNED)
    ):
        has, needs = (f"{kinds} kinds", "one") if kinds > 1 else ("one kind", "several")
        raise InputError(
            f"scenario {scenario.name} has {has} of part, and {name} is for {needs}; "
            f"use {instead} instead"
        )


def recipe_of(name: str, scenario: Scenario) -> Recipe:
    known = recipes(scenario)
    if name not in known:
        require_fitting_kinds(name, scenario)
        raise InputError(
            f"scenario {scenario.name} has no baseline {name!r}, {suggest(name, known)}"
        )
    return known[name]


def settings_of(name: str, scenario: Scenario, **changes: Any) -> Any:
    """A baseline's checked settings: those it inherits, its own table, and then `changes`."""
    recipe = recipe_of(name, scenario)
    origin, tables = f"scenario {scenario.name}, agents.{name}", (*recipe.inherits, name)
    values: dict[str, Any] = {}
    if recipe.settings is ByKindSettings and isinstance(scenario, FleetScenario):
        layers = [*(scenario.agents.get(table, {}) for table in tables), changes]
        return ByKindSettings.read(tables[0], scenario, layers, origin)
    if recipe.defaults and isinstance(scenario, FleetScenario):
        values |= recipe.defaults(_alone(scenario))
    for table in tables:
        values |= scenario.agents.get(table, {})
        if table == "milp" and isinstance(scenario, FleetScenario):
            values.pop("planner", None)
    return validate(recipe.settings, values | changes, origin)


def make_baseline(name: str, scenario: ScenarioLike, **changes: Any) -> Policy:
    """Make a policy that does not learn.

    Args:
        name: One that `fleet-env list` shows, such as `"milp"` or `"alarm"`.
        scenario: A name, a path or a `Scenario`.
        **changes: Settings to use in place of those in the scenario's `[agents.NAME]` table.

    Returns:
        The policy. Call its `reset` before the first `act`.

    Raises:
        InputError: The scenario has no such baseline, or a setting is not allowed.
    """
    scenario = as_scenario(scenario)
    if isinstance(scenario, FleetScenario) and len(scenario.part_kinds) == 1:
        scenario = _alone(scenario)
    return recipe_of(name, scenario).build(scenario, settings_of(name, scenario, **changes))
