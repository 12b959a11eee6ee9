"""An `[agents.NAME]` table that holds a table for each kind of part."""

from itertools import permutations
from typing import Any, Self

from pydantic import model_serializer

from baselines.by_kind.planners import PLANNERS, usual_planner
from baselines.reliability.policy import MAX_COMPONENTS
from baselines.settings import BaselineSettings
from fleet_env import InputError
from fleet_env.errors import quote, suggest
from fleet_env.files.validation import validate
from fleet_env.fleet.scenario import FleetScenario, OneKindScenario

MOST_KINDS_TO_ORDER = 5  # in a search, which lists every order


class ByKindSettings(BaselineSettings):
    """Its dump is flat, with keys such as `engine.threshold`, which `read` takes too."""

    order: list[str]
    """Who chooses first where kinds want the same room."""
    planners: dict[str, str]
    kinds: dict[str, BaselineSettings]

    @classmethod
    def read(
        cls, agent: str, scenario: FleetScenario, layers: list[dict[str, Any]], origin: str
    ) -> Self:
        """Each of `layers` lies over those before it."""
        names = list(scenario.part_kinds)
        order = names
        tables: dict[str, dict[str, Any]] = {name: {} for name in names}
        for layer in map(dict, layers):
            if not isinstance(layer.get("order", {}), dict):
                order = _order(layer.pop("order"), names, origin)
            for name, table in _by_kind(layer, names, origin).items():
                # Another planner's settings mean nothing to a new one.
                old = tables[name].get("planner")
                keeps = old is None or table.get("planner", old) == old
                tables[name] = tables[name] | table if keeps else table
        planners, kinds = {}, {}
        for name, table in tables.items():
            own = (agent, scenario.only(name), table, f"{origin}.{name}")
            planners[name], kinds[name] = _read_kind(*own)
        return cls(order=order, planners=planners, kinds=kinds)

    @model_serializer
    def _flat(self) -> dict[str, Any]:
        return {"order": ",".join(self.order)} | {
            f"{name}.{key}": value
            for name, own in self.kinds.items()
            for key, value in ({"planner": self.planners[name]} | own.model_dump()).items()
        }

    def tunable(self, scenario: FleetScenario) -> dict[str, list[Any]]:
        space = {
            f"{name}.{key}": values
            for name, own in self.kinds.items()
            for key, values in own.tunable(scenario.only(name)).items()
        }
        if space and len(self.kinds) <= MOST_KINDS_TO_ORDER:
            space["order"] = [",".join(each) for each in permutations(self.kinds)]
        return space


def _by_kind(values: dict[str, Any], names: list[str], origin: str) -> dict[str, dict[str, Any]]:
    """A value outside the kinds' tables is for every kind whose own table lacks it."""
    shared: dict[str, Any] = {}
    tables: dict[str, dict[str, Any]] = {name: {} for name in names}
    for key, value in values.items():
        if isinstance(value, dict) or key in names:
            kind, table = key, value
        elif "." in key:
            kind, _, setting = key.rpartition(".")
            table = {setting: value}
        else:
            shared[key] = value
            continue
        if kind not in names:
            raise InputError(f"{origin}: no kind of part {quote(kind)}, {suggest(kind, names)}")
        if not isinstance(table, dict):
            raise InputError(f"{origin}: {kind} = {quote(table)}: should be a table")
        tables[kind] |= table
    return {name: shared | table for name, table in tables.items()}


def _order(given: Any, names: list[str], origin: str) -> list[str]:
    """A list, or one text with commas. Kinds that it leaves out follow in the scenario's order."""
    if isinstance(given, str):
        if len(names) <= MOST_KINDS_TO_ORDER:  # a name may hold a comma itself
            given = {",".join(each): list(each) for each in permutations(names)}.get(given, given)
        given = [each.strip() for each in given.split(",")] if isinstance(given, str) else given
    if not isinstance(given, list):
        raise InputError(f"{origin}: order = {quote(given)}: should list kinds of part")
    for name in given:
        if name not in names:
            known = suggest(str(name), names)
            raise InputError(f"{origin}: order has no kind of part {quote(name)}, {known}")
        if given.count(name) > 1:
            raise InputError(f"{origin}: order has {name!r} more than once")
    return given + [name for name in names if name not in given]


def _read_kind(
    agent: str, scenario: OneKindScenario, table: dict[str, Any], origin: str
) -> tuple[str, BaselineSettings]:
    name = usual_planner(agent, scenario, table)
    if agent == "separate":
        name = str(table.pop("planner", name))
    if name not in PLANNERS:
        raise InputError(f"{origin}: unknown planner {quote(name)}, {suggest(name, PLANNERS)}")
    if name == "reliability" and scenario.components > MAX_COMPONENTS:
        raise InputError(
            f"{origin}: the reliability MILP takes at most {MAX_COMPONENTS} components; "
            'set planner = "alarm" instead'
        )
    planner = PLANNERS[name]
    return name, validate(planner.settings, {**planner.defaults(scenario), **table}, origin)
