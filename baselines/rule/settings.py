"""The rule's numbers, and the defaults that follow from a scenario's costs."""

from typing import Any

import numpy as np
from pydantic import Field

from baselines.deferral import usable_redundancy
from baselines.renewal import History, best_threshold
from baselines.settings import BaselineSettings, steps
from fleet_env.fleet.scenario import FleetScenario


class RuleSettings(BaselineSettings):
    """docs/agents.md explains each."""

    caution: float = Field(gt=0, le=1e6)
    group_days: float = Field(ge=0, le=1e9)
    reserve: int = Field(ge=1, le=1000)
    lead_days: float = Field(ge=0, le=1e6)
    crowding: float = Field(default=0.4, ge=0, le=1e6)
    trend: float = Field(default=0, ge=-10, le=10)
    spread: float = Field(default=0, ge=0, lt=1)

    def tunable(self, scenario: FleetScenario) -> dict[str, list[Any]]:
        """Only those that can matter on this scenario."""
        kinds, slots = scenario.part_kinds.values(), scenario.slots
        space: dict[str, list[Any]] = {"caution": _around(self.caution, steps(-2, 2, 0.25))}
        if scenario.components > 1 and self.group_days:
            space["group_days"] = _around(self.group_days, steps(-0.8, 0.8, 0.1))
        if most := max(map(usable_redundancy, kinds)):
            space |= {"reserve": list(range(1, most + 1)), "lead_days": steps(0, 56, 7)}
        if {slots.tasks_per_day, slots.aircraft_per_day} != {"unlimited"}:
            space["crowding"] = steps(0, 0.8, 0.1)
        if any(kind.lives.source != "weibull" for kind in kinds) and scenario.forecast != "perfect":
            space |= {"trend": steps(0, 1.5, 0.25), "spread": steps(0, 0.5, 0.05)}
        return space


def rule_defaults(scenario: FleetScenario) -> dict[str, float]:
    """From each kind's cheapest threshold rule on the train lives."""
    visit, cautions, group_days = scenario.costs.own_slot, [], []
    # Parts of one kind that are changed together stay in step, and so save more than one visit.
    saving = visit * (2 if len(scenario.part_kinds) == 1 else 1)
    for name, kind in scenario.part_kinds.items():
        history = History.of(alone := scenario.only(name))
        best, price = best_threshold(alone, history, history.rul, visit), kind.costs.replacement
        life = float(history.lengths.mean())
        # A day of life is worth all that a day costs, visits and failures included.
        cautions.append(price / (best.cost_rate * life) if price else 1)
        if saving and not usable_redundancy(kind):
            due = max(best.level - scenario.slots.usual_gap, 0)
            group_days.append(due + (life - due) * saving / (saving + price))
    redundant = [kind for kind in scenario.part_kinds.values() if usable_redundancy(kind)]
    short = [kind.repair_days for kind in redundant if kind.spares != "unlimited"]
    return {
        "caution": _rounded(max(float(np.mean(cautions)), 1e-6)),
        "group_days": round(min(group_days, default=0)),
        # With no generic slot to fall back on, a second failure can ground an aircraft for days.
        "reserve": 1 if scenario.slots.generic_aircraft else 2,
        "lead_days": max(short, default=0),
    }


def _around(value: float, doublings: list[float]) -> list[float]:
    return sorted({_rounded(value * 2**each) for each in doublings})


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")
