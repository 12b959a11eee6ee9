"""From an agent's name to its policy."""

import hashlib
import importlib
import os
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from agents.files import policy_file, shipped_weights
from agents.settings import PpoSettings
from baselines.catalogue import TUNED, make_baseline, recipes, settings_of
from fleet_bench.tuning_file import TUNING_FILE, TuningRecord
from fleet_env import InputError, Policy, Scenario
from fleet_env.errors import blaming, suggest
from fleet_env.validation import validate

SHIPPED_AGENTS = ("ppo", "ppo-1", "ppo-2")  # by training seed


def agent_names(scenario: Scenario) -> list[str]:
    return [*recipes(scenario), *SHIPPED_AGENTS]


def make_agent(name: str, scenario: Scenario) -> Policy:
    """A baseline, `ppo` (the shipped weights), a training or tuning run, or `module:Class`."""
    if name in recipes(scenario):
        return make_baseline(name, scenario)
    if _is_tuning_run(name):
        with blaming(name):
            record = TuningRecord.load(Path(name))
            return make_baseline(record.agent, scenario, **record.best()["settings"])
    if weights := _weights(name, scenario):
        import torch

        from agents.policy import TrainedPolicy

        torch.set_num_threads(1)  # episodes are spread over processes instead
        return TrainedPolicy.load(scenario, weights)
    if re.fullmatch(r"\w+(\.\w+)*:\w+", name):
        return _import_agent(name, scenario)
    raise InputError(
        f"scenario {scenario.name} has no agent {name!r}, {suggest(name, agent_names(scenario))} "
        "(a run's folder and module:Class work too)"
    )


def identity(name: str, scenario: Scenario) -> Any:
    """All that decides how an agent acts, apart from code, as JSON values."""
    if name in recipes(scenario):
        return [name, settings_of(name, scenario).model_dump(mode="json")]
    if _is_tuning_run(name):
        return [TuningRecord.load(Path(name)).model_dump(mode="json"), scenario.agents]
    if weights := _weights(name, scenario):
        return hashlib.sha256(weights.read_bytes()).hexdigest()
    return [name, scenario.agents.get("custom")]


def _is_tuning_run(name: str) -> bool:
    has_file = name.endswith(".json") or os.path.isfile(Path(name, TUNING_FILE))
    return has_file and name not in SHIPPED_AGENTS


def _weights(name: str, scenario: Scenario) -> Path | None:
    if name in SHIPPED_AGENTS:
        return shipped_weights(scenario, SHIPPED_AGENTS.index(name))
    return policy_file(name) if os.path.exists(name) else None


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
    """The published baselines that can run, each once, and with `shipped` the weights too."""
    known = recipes(scenario)
    names = [
        name for name in known if name not in ("random", "lookahead") and not name.endswith(TUNED)
    ]
    names = [name for name in names if not known[name].is_alias]
    usable = []
    for name in names + ["ppo"] * shipped:
        with suppress(InputError):
            make_agent(name, scenario)
            usable.append(name)
    return usable


def check_settings(scenario: Scenario) -> None:
    """Refuse a misspelt `[agents.NAME]` table, even one that this run would not read."""
    known = recipes(scenario)
    for name in scenario.agents:
        if name in known:
            settings_of(name, scenario)
        elif name == "ppo":
            ppo_settings(scenario)
        elif name != "custom":
            raise InputError(
                f"scenario {scenario.name}: unknown table 'agents.{name}', "
                f"{suggest(name, [*known, 'ppo', 'custom'])}"
            )


def ppo_settings(scenario: Scenario) -> PpoSettings:
    origin = f"scenario {scenario.name}, agents.ppo"
    return validate(PpoSettings, scenario.agents.get("ppo", {}), origin)
