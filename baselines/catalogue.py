"""Which policy each baseline's name stands for on a given scenario, and with which settings."""

from collections.abc import Callable
from typing import Any

from baselines.by_kind.settings import ByKindSettings
from baselines.dispatch import policy as dispatch
from baselines.dispatch.genetic import GeneticSettings
from baselines.fleet_recipes import alone, fleet_recipes
from baselines.lifecycle.packers import ExactPacker, PackingSettings, QuickPacker
from baselines.lifecycle.rules import BlockChecks, BlockSettings, WhenDue
from baselines.optimal.scope import require_solvable
from baselines.random_policy import Random
from baselines.recipe import Recipe
from fleet_env import InputError, Policy, Scenario
from fleet_env.errors import suggest
from fleet_env.files.validation import validate
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.scenarios.loading import ScenarioLike, as_scenario

TUNED = "-tuned"
# For a name that is missing just because of how many kinds of part there are, what to use.
ONE_KIND_ONLY = {"rul": "separate", "opportunistic": "separate"}
SEVERAL_KINDS_ONLY = {"separate": "milp"}


def recipes(scenario: Scenario) -> dict[str, Recipe]:
    """The baselines that apply to a scenario, in the order in which they are shown."""
    found = _RECIPES[scenario.kind](scenario)
    for name, recipe in list(found.items()):
        lineage = [*recipe.inherits, name]
        twins = [each + TUNED for each in (lineage if recipe.is_alias else [name])]
        if scenario.agents.keys() & twins:
            found[name + TUNED] = recipe._replace(inherits=(*lineage, *twins[:-1]))
    return found | {"random": Recipe(lambda scenario, _: Random(scenario))}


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
    "fleet": fleet_recipes,
    "dispatch": _dispatch_recipes,
    "lifecycle": _lifecycle_recipes,
}


def require_fitting_kinds(name: str, scenario: Scenario) -> None:
    """Refuse a baseline that is for another form of fleet, and name one that fits."""
    if not isinstance(scenario, FleetScenario):
        return
    if name == "optimal":
        require_solvable(scenario)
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
        values |= recipe.defaults(alone(scenario) if len(scenario.part_kinds) == 1 else scenario)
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
        scenario = alone(scenario)
    return recipe_of(name, scenario).build(scenario, settings_of(name, scenario, **changes))
