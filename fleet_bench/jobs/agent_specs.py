"""From an agent's name to its policy."""

import hashlib
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from agents.catalogue import ALGORITHMS, learner_settings
from agents.files import shipped_weights
from agents.provenance import trained_on, warn_if_far
from agents.weights import GENERALIST, PPO_AGENTS, find_weights, read_weights, shipped_agents
from baselines.answers import CONTROLS
from baselines.catalogue import TUNED, make_baseline, recipes, require_fitting_kinds, settings_of
from fleet_bench.jobs.own_agents import GivenAgent, NamedAgent
from fleet_bench.runs.tuning_file import TUNING_FILE, TuningRecord
from fleet_env import InputError, Policy, Scenario
from fleet_env.errors import blaming, quote, suggest
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.simulator import make_simulator

ONE_SIZE_ONLY = ("maskable-ppo",)  # its network takes the whole daily observation

Agent = str | os.PathLike[str] | Policy | Callable[[Scenario], Policy]
Agents = Agent | Sequence[Agent] | Mapping[str, Agent]


def agent_names(scenario: Scenario) -> list[str]:
    """Those that run on any size of the scenario."""
    unfit = {*ONE_SIZE_ONLY, *PPO_AGENTS}
    with suppress(InputError):
        shipped_weights(scenario)
        unfit -= {*PPO_AGENTS}
    if not isinstance(scenario, FleetScenario):
        unfit.add(GENERALIST)
    shipped = [name for name in shipped_agents(scenario.name) if name not in unfit]
    return [*recipes(scenario), *shipped]


class AgentSpec(NamedTuple):
    """An agent with all that was read from disk for it, so that any worker can make it."""

    name: str
    make: Callable[[Scenario], Policy]
    identity: Any  # what decides how it acts, apart from our code, as JSON values
    pickles: bool = True


def agent_spec(name: str, scenario: Scenario) -> AgentSpec:
    """A baseline, shipped weights, a training or tuning run, `sb3:model.zip` or `module:Class`."""
    if name in recipes(scenario):
        settings = settings_of(name, scenario).model_dump(mode="json")
        return AgentSpec(name, partial(make_baseline, name), [name, settings])
    if _is_tuning_run(name):
        with blaming(name):
            record = TuningRecord.load(Path(name))
            best = record.best()["settings"]
            if unknown := best.keys() - settings_of(record.agent, scenario).model_dump().keys():
                raise InputError(f"{record.agent} has no setting {min(unknown)!r}")
            tuned: Any = partial(make_baseline, record.agent, **best)
            tuned(scenario)
        return AgentSpec(name, tuned, [record.model_dump(mode="json"), scenario.agents])
    if weights := find_weights(name, scenario):
        make = read_weights(name, weights, scenario)
        with blaming(f"agent {name}"):
            make(scenario)
        warn_if_far(name, trained_on(weights), scenario)
        return AgentSpec(name, make, hashlib.sha256(weights.read_bytes()).hexdigest())
    if re.fullmatch(r"\w+(\.\w+)*:\w+", name):
        own = NamedAgent(name)
        return AgentSpec(name, own, [name, scenario.agents.get("custom"), own.digest])
    require_fitting_kinds(name, scenario)
    raise InputError(
        f"scenario {scenario.name} has no agent {name!r}, {suggest(name, agent_names(scenario))} "
        "(a run's folder, sb3:model.zip and module:Class work too)"
    )


def agent_specs(agents: Agents, scenario: Scenario) -> list[AgentSpec]:
    """An object or a factory goes by its own name, with a number if that is taken."""
    if isinstance(agents, Mapping):
        named = {str(name): agent for name, agent in agents.items()}
    else:
        listed: list[Any] = list(agents) if isinstance(agents, Iterable) else [agents]
        listed = agents.split(",") if isinstance(agents, str) else listed
        listed = [os.fspath(each) if isinstance(each, os.PathLike) else each for each in listed]
        texts, named = [each for each in listed if isinstance(each, str)], {}
        for agent in listed:
            name = stem = agent if isinstance(agent, str) else _name_of(agent)
            for number in count(2):
                if isinstance(agent, str) or name not in (*texts, *named):
                    break
                name = f"{stem}-{number}"
            named[name] = agent
        if len(named) < len(listed):
            raise InputError(f"agents = {','.join(texts)!r}: name at least one, and each only once")
    if not named:
        raise InputError("agents = '': name at least one, and each only once")
    return [_spec_of(name, agent, scenario) for name, agent in named.items()]


def _name_of(agent: Any) -> str:
    defined = getattr(agent, "func", agent)  # of a `partial`
    return getattr(defined, "__name__", type(defined).__name__).strip("<>")


def _spec_of(name: str, agent: Any, scenario: Scenario) -> AgentSpec:
    if isinstance(agent, str | os.PathLike):
        return agent_spec(os.fspath(agent), scenario)._replace(name=name)
    if not (callable(agent) or hasattr(agent, "act")):
        raise InputError(
            f"agent {quote(agent)}: should be a name, a Policy, or a function that makes one"
        )
    given = GivenAgent(name, agent)
    return AgentSpec(name, given, [scenario.agents, given.digest], given.packed is not None)


def make_agent(name: str, scenario: Scenario) -> Policy:
    return agent_spec(name, scenario).make(scenario)


def _is_tuning_run(name: str) -> bool:
    has_file = name.endswith(".json") or os.path.isfile(Path(name, TUNING_FILE))
    return has_file and name not in shipped_agents()


def usual_agents(scenario: Scenario, shipped: bool) -> list[str]:
    """The papers' baselines and the rules that can run, each once. `shipped` adds weights."""
    make_simulator(scenario, 1)  # its faults are no agent's, and are named before torch is loaded
    known = recipes(scenario)
    on_request = ("random", "lookahead", *CONTROLS)
    names = [name for name in known if name not in on_request and not name.endswith(TUNED)]
    names = [name for name in names if not known[name].is_alias]
    learner = "ppo" if "ppo" in agent_names(scenario) else "sb3-ppo"
    return usable_agents(names + [learner] * shipped, scenario)


def usable_agents(names: Iterable[str], scenario: Scenario) -> list[str]:
    usable = []
    for name in names:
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
        elif name in ALGORITHMS:
            learner_settings(name, scenario)
        elif name != "custom":
            raise InputError(
                f"scenario {scenario.name}: unknown table 'agents.{name}', "
                f"{suggest(name, [*known, *ALGORITHMS, 'custom'])}"
            )
