"""A score's result file, which holds every episode's cost so that the score can be checked."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from fleet_bench.score.scale import summarise
from fleet_bench.score.suite import SUITE, anchor_costs
from fleet_env.files.validation import Table

RESULT_FILE = "score.json"
MAX_NAME = 100


class Run(Table):
    """One training seed on one scenario."""

    agent: str
    digest: str | None = None  # of its weights, code or settings
    fleet_days: int | None = Field(default=None, ge=0)  # of training, if that is known
    declared: bool = False  # whether that is only the entrant's word
    costs: list[Annotated[float, Field(ge=1e-6, le=1e30)]] | None = None
    error: str | None = None  # why it has no costs
    seconds: float = 0.0


class ScoreResult(Table):
    format: Literal["score"] = "score"
    version: Literal[1] = 1
    suite: Literal[1] = 1
    name: str = Field(min_length=1, max_length=MAX_NAME)
    agent: str
    one_for_all: bool  # whether each seed's one agent plays every scenario
    versions: dict[str, str]
    scores: dict[str, Any] = Field(default_factory=dict)  # for readers; the table recomputes them
    runs: dict[str, list[Run]]

    @model_validator(mode="after")
    def _follows_the_protocol(self) -> Self:
        if self.runs.keys() != SUITE.scenarios.keys():
            raise ValueError(f"runs should hold the scenarios {', '.join(SUITE.scenarios)}")
        if {len(runs) for runs in self.runs.values()} not in ({1}, {len(SUITE.training_seeds)}):
            raise ValueError(f"all scenarios should have one run, or {len(SUITE.training_seeds)}")
        for name, task in SUITE.scenarios.items():
            if any(x.costs is not None and len(x.costs) != task.episodes for x in self.runs[name]):
                raise ValueError(f"each run of {name} should have {task.episodes} costs")
        return self

    def summary(self) -> dict[str, dict[str, Any]]:
        costs = {name: [run.costs for run in self.runs[name]] for name in SUITE.scenarios}
        return summarise(costs, anchor_costs(), self.one_for_all)

    @property
    def budget(self) -> int:
        """One agent for several scenarios has the budgets of all that it plays."""
        played = sum(any(run.costs for run in runs) for runs in self.runs.values())
        return SUITE.budget * (played if self.one_for_all else 1)
