"""The suite's scenarios, seeds and budget, and the costs that anchor its scale."""

import tomllib
from functools import cache
from pathlib import Path

import numpy as np

from fleet_bench.jobs.agent_specs import AgentSpec
from fleet_bench.jobs.episodes import Job, episode_seeds
from fleet_env import Scenario, load_scenario
from fleet_env.files.validation import Table

ANCHORS_FILE = Path(__file__).with_name("anchors.toml")
ANCHORS = ("zero", "hundred")


class Task(Table):
    episodes: int
    zero: str
    hundred: str


class Suite(Table):
    version: int
    budget: int
    training_seeds: list[int]
    seed: int
    scenarios: dict[str, Task]


SUITE = Suite(**tomllib.loads(Path(__file__).with_name("suite.toml").read_text()))


@cache
def scenario_of(name: str) -> Scenario:
    return load_scenario(name, split="test")


def job_of(name: str, agent: str | AgentSpec) -> Job:
    return Job(scenario_of(name), agent, episode_seeds(SUITE.seed, SUITE.scenarios[name].episodes))


@cache
def anchor_costs() -> dict[str, np.ndarray]:
    """For each scenario, the cost of each episode as (anchor, episode)."""
    stored = tomllib.loads(ANCHORS_FILE.read_text())
    return {name: np.array([stored[name][each] for each in ANCHORS]) for name in SUITE.scenarios}
