"""Which scenarios, changes and agents the leaderboard covers."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from baselines.answers import CONTROLS
from baselines.catalogue import recipes
from fleet_bench.jobs.agent_specs import ONE_SIZE_ONLY, agent_names, usable_agents
from fleet_env import Scenario, load_scenario

PLAN, STRESS = (
    tomllib.loads(Path(__file__).with_name(name).read_text("utf-8"))
    for name in ("plan.toml", "stress.toml")
)
UNCHANGED = "unchanged"


def share_of(episodes: int, share: float) -> int:
    return max(2, round(share * episodes))


def agents_of(scenario: Scenario) -> list[str]:
    """Every agent, under one name each."""
    aliases = {name for name, recipe in recipes(scenario).items() if recipe.is_alias}
    names = [name for name in agent_names(scenario) if name not in aliases]
    return names + usable_agents(ONE_SIZE_ONLY, scenario)


def training_seed(agent: str) -> tuple[str, int]:
    """`ppo-2` is seed 2 of `ppo`, and a name with no number is seed 0."""
    found = re.fullmatch(r"(.+)-(\d+)", agent)
    return (found[1], int(found[2])) if found else (agent, 0)


def is_control(agent: str) -> bool:
    return agent in (*CONTROLS, "random")


def is_learner(agent: str) -> bool:
    return agent.startswith(("ppo", "sb3-", "maskable-", "generalist"))


def is_ranked(agent: str) -> bool:
    """Further seeds are not, since the best of several would flatter a learner."""
    return not (is_control(agent) or training_seed(agent)[1])


def stressed(name: str, overrides: Mapping[str, Any]) -> dict[str, tuple[Scenario, dict[str, Any]]]:
    """The suite's scenarios with what each changes. A key in `overrides` is never changed."""
    suite = STRESS.get(name, {})
    start = {key: value for key, value in suite.get("start", {}).items() if key not in overrides}
    base = load_scenario(name, **{"split": "test", **start, **overrides})
    return ({UNCHANGED: (base, start)} if start else {}) | {
        label: (load_scenario(base, **change), change)
        for label, change in suite.get("changes", {}).items()
        if not change.keys() & overrides.keys()
    }
