"""A baseline's settings, and which of them `fleet-env tune` searches."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from fleet_env import Scenario
from fleet_env.files.validation import Table
from fleet_env.fleet.scenario import OneKindScenario
from fleet_env.fleet.world import rates_and_limits


def _check_solver(solver: str | None) -> str | None:
    if solver is not None:
        from baselines.pulp_solvers import available_solvers  # PuLP is slow to import

        if solver not in (available := available_solvers()):
            raise ValueError(f"should be a solver that PuLP finds here: {', '.join(available)}")
    return solver


SolverName = Annotated[str | None, AfterValidator(_check_solver)]


class BaselineSettings(Table):
    def tunable(self, scenario: Any) -> dict[str, list[Any]]:
        """The values to try for each setting, in the order of the chromosome."""
        return {}


class RollingSettings(BaselineSettings):
    """Plan `window_days` ahead, carry out the first `period_days`, and plan again."""

    window_days: int
    period_days: int

    @model_validator(mode="after")
    def _period_within_window(self) -> Self:
        if self.period_days > self.window_days:
            raise ValueError(
                f"period_days {self.period_days} is past window_days {self.window_days}"
            )
        return self


def steps(first: float, last: float, step: float) -> list[float]:
    return np.arange(first, last + step / 2, step).round(6).tolist()


class AgeSettings(BaselineSettings):
    age: int = Field(ge=1)
    """A part is due at this age, whatever its forecast."""

    def due_ages(self, scenario: OneKindScenario) -> np.ndarray:
        """(aircraft, 1): sooner for one that is used more, and a slot before any life limit."""
        rates, limits = rates_and_limits(scenario, *scenario.part_kinds.values())
        latest = np.maximum(limits - scenario.slots.usual_gap, 1)
        return np.rint(np.minimum(self.age / rates.astype(float), latest))[:, None]

    def tunable(self, scenario: Scenario) -> dict[str, list[Any]]:
        """Ages from half the scenario's to one and a half times it."""
        age = scenario.agents.get("preventive", {}).get("age", self.age)
        return {"age": sorted({max(1, round(age * share)) for share in steps(0.5, 1.5, 0.01)})}
