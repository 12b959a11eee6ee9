"""All that a training run needs to carry on, in one file."""

import math
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import Field

from agents.catalogue import ALGORITHMS, make_learner
from agents.learner import Learner, LearnerSettings
from fleet_env import InputError, Scenario
from fleet_env.errors import quote
from fleet_env.files.storage import open_archive, save_archive
from fleet_env.files.validation import Header, Table, validate
from fleet_env.scenarios.loading import scenario_from

FORMAT, VERSION = "checkpoint", 2
CHECKPOINT_FILE = "checkpoint.npz"


@dataclass(frozen=True)
class Budget:
    """How long to train in all: so many fleet-days, or else so many minutes."""

    steps: int | None = None
    minutes: float = 3.0

    def __post_init__(self) -> None:
        amounts = [self.minutes] if self.steps is None else [self.steps, self.minutes]
        if not all(isinstance(each, int | float) and 0 < each < math.inf for each in amounts):
            raise InputError(f"{quote(self)}: steps and minutes should be numbers above 0")


class _Point(Table):
    steps: int
    seconds: float
    cost: float
    cost_error: float
    score: float


class _Header(Header):
    scenario: dict[str, Any]
    algo: str = "ppo"
    settings: dict[str, Any]
    seed: int = Field(ge=0)
    steps: int = Field(ge=0)
    seconds: float = Field(ge=0)
    curve: list[_Point]


@dataclass
class Checkpoint:
    scenario: Scenario
    settings: LearnerSettings
    seed: int
    budget: Budget
    algo: str = "ppo"
    steps: int = 0
    seconds: float = 0.0
    # One entry an evaluation: steps, seconds, the mean cost with its standard error, and the score.
    curve: list[dict[str, float]] = field(default_factory=list)
    arrays: dict[str, np.ndarray] = field(default_factory=dict)

    @property
    def share_done(self) -> float:
        if self.budget.steps is not None:
            return min(1.0, self.steps / self.budget.steps)
        return min(1.0, self.seconds / (60 * self.budget.minutes))

    def make_learner(self) -> Learner:
        """As the run left it. It goes on with new episodes, not with its first ones again."""
        seed = int(np.random.SeedSequence([self.seed, self.steps]).generate_state(1)[0])
        learner = make_learner(self.algo, self.scenario, self.settings, seed)
        if self.steps or self.arrays:
            learner.restore(self.arrays)
        return learner

    def save(self, folder: Path) -> None:
        header = {
            "scenario": self.scenario.model_dump(mode="json"),
            "algo": self.algo,
            "settings": self.settings.model_dump(),
            "seed": self.seed,
            "budget": asdict(self.budget),
            "steps": self.steps,
            "seconds": self.seconds,
            "curve": self.curve,
        }
        version = 1 if self.algo == "ppo" else VERSION  # which added the other learners
        save_archive(folder / CHECKPOINT_FILE, FORMAT, version, header, self.arrays)

    @classmethod
    def load(cls, folder: Path) -> Self:
        with open_archive(folder / CHECKPOINT_FILE, FORMAT, VERSION) as (header, arrays):
            budget = Budget(**header.pop("budget"))
            stored = validate(_Header, header, "its header")
            scenario = scenario_from(stored.scenario, "its scenario")
            curve = [point.model_dump() for point in stored.curve]
            settings = validate(ALGORITHMS[stored.algo].settings, stored.settings, "its settings")
            progress = stored.steps, stored.seconds, curve, arrays
            run = cls(scenario, settings, stored.seed, budget, stored.algo, *progress)
            settings.require_trainable(scenario)
            run.make_learner()  # which checks the arrays
            return run
