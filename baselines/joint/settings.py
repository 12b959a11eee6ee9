"""The joint program's settings."""

from typing import Any

from pydantic import Field

from baselines.settings import BaselineSettings, SolverName, steps
from fleet_env.fleet.scenario import FleetScenario


class JointSettings(BaselineSettings):
    """Each scales a figure that is worked out from the scenario, so the defaults suit any fleet."""

    window: float = Field(default=1.0, ge=0, le=10)
    """How far it plans, in an aircraft's usual intervals between visits."""
    later_visit: float = Field(default=1.0, ge=0, le=10)
    """The share of its fee that is charged for a visit whose day is not known yet."""
    life_value: float = Field(default=1.0, ge=0, le=10)
    """The worth of a day of life, as a multiple of what a day's use costs in the long run."""
    failure_penalty: float = Field(default=0.0, ge=0, le=1e6)
    """What each failure is charged on top of its cost, as a multiple of the part's price."""
    exposure: float = Field(default=0.1, ge=0, le=100)
    """The weight of the visits that are forced by flying with a failed part."""
    last_spare: float = Field(default=0.1, ge=0, le=1)
    """The price of emptying a shelf, as a share of a lease."""
    solver: SolverName = None
    """PuLP's name of a solver to use in place of HiGHS."""

    def tunable(self, scenario: FleetScenario) -> dict[str, list[Any]]:
        return {
            "window": steps(0.5, 1.3, 0.1),
            "later_visit": steps(0.5, 1.2, 0.1),
            "life_value": steps(0.8, 1.4, 0.05),
            "failure_penalty": [0.0, 0.25, 0.5, 1.0],
            "exposure": [0.0, 0.1, 0.25, 0.5, 1.0],
            "last_spare": [0.0, 0.03, 0.1, 0.2, 0.4],
        }
