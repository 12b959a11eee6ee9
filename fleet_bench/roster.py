"""From an agent's name to its policy."""

import importlib
import os
import re
import sys
from contextlib import suppress

from agents.settings import PpoSettings
from baselines.catalogue import BASELINES, make_baseline
from fleet_env import InputError, Policy, Scenario
from fleet_env.errors import suggest

NAMES = (*BASELINES, "ppo")


def make_agent(name: str, scenario: Scenario) -> Policy:
    """A baseline, `ppo` (the shipped weights), a run's folder, or the user's `module:Class`."""
    if name in BASELINES:
        return make_baseline(name, scenario)
    if name == "ppo" or os.path.exists(name):
        import torch

        from agents.policy import TrainedPolicy

        torch.set_num_threads(1)  # episodes are spread over processes instead
        return TrainedPolicy.load(scenario, None if name == "ppo" else name)
    if re.fullmatch(r"\w+(\.\w+)*:\w+", name):
        return _import_agent(name, scenario)
    raise InputError(
        f"unknown agent {name!r}, {suggest(name, NAMES)} (a run's folder and module:Class work too)"
    )


def _import_agent(name: str, scenario: Scenario) -> Policy:
    module_name, class_name = name.split(":")
    # Last on the path, so that a folder of the user's called `agents` does not hide ours.
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    try:
        module = importlib.import_module(module_name)
    except ImportError as error:
        raise InputError(f"agent {name}: {error}") from None
    if not hasattr(module, class_name):
        raise InputError(f"agent {name}: module {module_name} has no {class_name}")
    kind = getattr(module, class_name)
    if not (isinstance(kind, type) and issubclass(kind, Policy)):
        raise InputError(f"agent {name}: {class_name} should be a subclass of fleet_env.Policy")
    if kind.__abstractmethods__:
        raise InputError(f"agent {name}: {class_name} lacks {', '.join(kind.__abstractmethods__)}")
    return kind(scenario)


def usual_agents(scenario: Scenario, shipped: bool) -> list[str]:
    """The baselines that apply to a scenario, each once, and with `shipped` the weights that do."""
    names = ["corrective", "preventive", "alarm", "milp"] + ["ppo"] * shipped
    if scenario.agents.get("milp", {}).get("planner") == "alarm":
        names.remove("milp")
    usable = []
    for name in names:
        with suppress(InputError):
            make_agent(name, scenario)
            usable.append(name)
    return usable


def check_settings(scenario: Scenario) -> None:
    """Refuse a misspelt `[agents.NAME]` table, even one that this run would not read."""
    tables = {name: table for name, (table, _) in BASELINES.items()} | {"ppo": PpoSettings}
    for name in scenario.agents:
        if name in tables:
            scenario.agent_settings(name, tables[name])
        elif name != "custom":
            raise InputError(
                f"scenario {scenario.name}: unknown table 'agents.{name}', "
                f"{suggest(name, [*tables, 'custom'])}"
            )
