"""Find trained weights by an agent's name, and read them whichever learner made them."""

import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from agents.files import SHIPPED, policy_file, read_policy, shipped_name, shipped_weights
from agents.sb3 import network
from agents.sb3.model_zip import read_model
from agents.settings import ONE_KIND_ONLY
from fleet_env import InputError, Policy, Scenario
from fleet_env.files.storage import has_format
from fleet_env.fleet.scenario import FleetScenario, as_one_kind

PPO_AGENTS = ("ppo", "ppo-1", "ppo-2")  # by training seed
GENERALIST = "generalist"  # one network for every fleet
MODEL_PREFIX = "sb3:"


def shipped_agents(scenario_name: str | None = None) -> list[str]:
    """Those for one scenario, or for any. Their files are `SCENARIO.AGENT.npz`."""
    files = (path.name.split(".") for path in SHIPPED.glob("*.*.npz"))
    wanted = scenario_name and shipped_name(scenario_name)
    others = {agent for name, agent, _ in files if wanted in (name, None)}
    return [*PPO_AGENTS, *sorted(others), GENERALIST]


def find_weights(agent: str, scenario: Scenario) -> Path | None:
    """The file of a shipped agent, a run's folder or `sb3:model.zip`, if it is one of those."""
    if agent in PPO_AGENTS:
        return shipped_weights(scenario, PPO_AGENTS.index(agent))
    if agent == GENERALIST:
        if not isinstance(scenario, FleetScenario):
            raise InputError(
                f"scenario {scenario.name} is a {scenario.kind} problem, and {agent} plays only "
                "fleets; use ppo or milp"
            )
        return SHIPPED / f"{agent}.npz"
    if agent in shipped_agents(scenario.name):
        return SHIPPED / f"{shipped_name(scenario.name)}.{agent}.npz"
    if os.path.exists(agent):
        return policy_file(agent)
    if agent.startswith(MODEL_PREFIX):
        given = os.path.expanduser(agent.removeprefix(MODEL_PREFIX))
        for each in (given, f"{given}.zip", os.path.join(given, network.MODEL_FILE)):
            if os.path.isfile(each):
                return Path(each)
        return None if re.fullmatch(r"\w+", given) else Path(given)  # or it is module:Class
    if agent in shipped_agents():
        raise InputError(
            f"no {agent} weights ship for scenario {scenario.name}; train some, and give the run's "
            "folder as the agent"
        )
    return None


def read_weights(agent: str, file: Path, scenario: Scenario) -> Callable[[Scenario], Policy]:
    """What makes the policy for a scenario. It holds the weights, and pickles."""
    if agent.startswith(MODEL_PREFIX):
        return read_model(file)
    if has_format(file, network.FORMAT):
        return network.Network.load(file)
    read_policy(file)  # a faulty file is refused without waiting for torch
    if isinstance(scenario, FleetScenario):
        as_one_kind(scenario, ONE_KIND_ONLY)  # which is no fault of the file
    from agents.policy import TrainedPolicy

    policy = TrainedPolicy._read(scenario, file)
    return partial(TrainedPolicy, network=policy.network, settings=policy.settings)
