"""Replace a part when the risk of waiting costs more than the life that waiting gains."""

from typing import Any

import numpy as np
from pydantic import Field

from baselines.rule.question import Questions
from baselines.settings import BaselineSettings
from fleet_env.decisions.policy import DecisionPolicy
from fleet_env.fleet.scenario import FleetScenario


class RuleSettings(BaselineSettings):
    caution: float = Field(default=1.0, gt=0)
    group_days: float = Field(default=0, ge=0)
    reserve: int = Field(default=1, ge=0)

    def tunable(self, scenario: FleetScenario) -> dict[str, list[Any]]:
        return {"caution": [0.25, 0.5, 1, 2, 4, 8]}


class Rule(DecisionPolicy):
    def __init__(self, scenario: FleetScenario, settings: RuleSettings) -> None:
        super().__init__(scenario, self._answer)
        self._settings = settings

    def _answer(self, features: np.ndarray) -> np.ndarray:
        q, settings = Questions(features, self.scenario.slots), self._settings
        failed = q["failed"] > 0
        risk = q.risk(q.wait) - q.risk(q.notice)
        due = settings.caution * risk * q.cost("failure") > q.gap
        joins = (q["visit_paid"] > 0) & (q.days_left < settings.group_days)
        needed = q.redundancy + failed <= settings.reserve
        is_cheap = q.own_slot & ((q["shelf_1"] > 0) | (q["cost_lease"] == 0))
        return (needed & is_cheap & (failed | due | joins)) | (failed & (q.slack < 0.5))
