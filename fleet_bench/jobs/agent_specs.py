"""From an agent's name to its policy."""

import hashlib
import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from agents.files import policy_file, read_policy, shipped_weights
from agents.settings import PpoSettings
from baselines.catalogue import TUNED, make_baseline, recipes, settings_of
from fleet_bench.jobs.own_agents import OwnAgent, code_digest
from fleet_bench.runs.tuning_file import TUNING_FILE, TuningRecord
from fleet_env import InputError, Policy, Scenario, load_bank
from fleet_env.errors import blaming, suggest
from fleet_env.files.validation import validate

SHIPPED_AGENTS = ("ppo", "ppo-1", "ppo-2")  # by training seed


def agent_names(scenario: Scenario) -> list[str]:
    return [*recipes(scenario), *SHIPPED_AGENTS]


class Entrant(NamedTuple):
    """An agent with all that was read from disk for it, so that any worker can make it."""

    name: str
    make: Callable[[Scenario], Policy]
    identity: Any  # what decides how it acts, apart from our code, as JSON values


def enter(name: str, scenario: Scenario) -> Entrant:
    """A baseline, `ppo` (the shipped weights), a training or tuning run, or `module:Class`."""
    if name in recipes(scenario):
        settings = settings_of(name, scenario).model_dump(mode="json")
        return Entrant(name, partial(make_baseline, name), [name, settings])
    if _is_tuning_run(name):
        with blaming(name):
            record = TuningRecord.load(Path(name))
            best = record.best()["settings"]
            if unknown := best.keys() - settings_of(record.agent, scenario).model_dump().keys():
                raise InputError(f"{record.agent} has no setting {min(unknown)!r}")
            tuned: Any = partial(make_baseline, record.agent, **best)
            tuned(scenario)
        return Entrant(name, tuned, [record.model_dump(mode="json"), scenario.agents])
    if weights := _weights(name, scenario):
        read_policy(weights)  # a faulty file is refused without waiting for torch
        from agents.policy import TrainedPolicy

        policy = TrainedPolicy.load(scenario, weights)
        make = partial(_trained, policy.network, policy.settings)
        return Entrant(name, make, hashlib.sha256(weights.read_bytes()).hexdigest())
    if re.fullmatch(r"\w+(\.\w+)*:\w+", name):
        identity = [name, scenario.agents.get("custom"), code_digest(name, os.getcwd())]
        return Entrant(name, partial(OwnAgent, name, os.getcwd()), identity)
    raise InputError(
        f"scenario {scenario.name} has no agent {name!r}, {suggest(name, agent_names(scenario))} "
        "(a run's folder and module:Class work too)"
    )


def make_agent(name: str, scenario: Scenario) -> Policy:
    return enter(name, scenario).make(scenario)


def _trained(network: Any, settings: PpoSettings, scenario: Scenario) -> Policy:
    import torch

    from agents.policy import TrainedPolicy

    torch.set_num_threads(1)  # episodes are spread over processes instead
    return TrainedPolicy(scenario, network, settings)


def _is_tuning_run(name: str) -> bool:
    has_file = name.endswith(".json") or os.path.isfile(Path(name, TUNING_FILE))
    return has_file and name not in SHIPPED_AGENTS


def _weights(name: str, scenario: Scenario) -> Path | None:
    if name in SHIPPED_AGENTS:
        return shipped_weights(scenario, SHIPPED_AGENTS.index(name))
    return policy_file(name) if os.path.exists(name) else None


def usual_agents(scenario: Scenario, shipped: bool) -> list[str]:
    """The published baselines that can run, each once, and with `shipped` the weights too."""
    if scenario.kind == "fleet":
        load_bank(scenario)  # its faults are no agent's, and are named before torch is imported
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
