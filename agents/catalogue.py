"""The learners, by the name of their `[agents.NAME]` table."""

import pkgutil
from typing import NamedTuple

from agents.generalist.settings import GeneralistSettings
from agents.learner import Learner, LearnerSettings
from agents.sb3.settings import Sb3DqnSettings, Sb3PpoSettings
from agents.settings import PpoSettings
from fleet_env import InputError, Scenario
from fleet_env.errors import suggest
from fleet_env.files.validation import validate


class Algorithm(NamedTuple):
    settings: type[LearnerSettings]
    learner: str  # as `module:Class`, since importing it loads torch


ALGORITHMS = {
    "ppo": Algorithm(PpoSettings, "agents.ppo.learner:PpoLearner"),
    "sb3-ppo": Algorithm(Sb3PpoSettings, "agents.sb3.learner:Sb3Learner"),
    "sb3-dqn": Algorithm(Sb3DqnSettings, "agents.sb3.learner:Sb3Learner"),
    "generalist": Algorithm(GeneralistSettings, "agents.generalist.learner:GeneralistLearner"),
}


def learner_settings(algo: str, scenario: Scenario) -> LearnerSettings:
    if algo not in ALGORITHMS:
        raise InputError(f"no learner {algo!r}, {suggest(algo, ALGORITHMS)}")
    origin = f"scenario {scenario.name}, agents.{algo}"
    return validate(ALGORITHMS[algo].settings, scenario.agents.get(algo, {}), origin)


def make_learner(algo: str, scenario: Scenario, settings: LearnerSettings, seed: int) -> Learner:
    return pkgutil.resolve_name(ALGORITHMS[algo].learner)(scenario, settings, seed)
