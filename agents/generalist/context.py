"""What the generalist knows of its scenario, beside each question's features."""

import math

import numpy as np

from fleet_env.fleet.scenario import FleetScenario

CONTEXT = (
    "gap", "irregular_gaps", "notice", "has_generic_slot", "tasks_per_day",
    "aircraft_per_day", "tasks_per_visit", "kinds", "grace", "own_slot_cost", "perfect_forecasts",
)  # fmt: skip
# Training samples its answers, and a part is asked about many times, so a small chance of yes is
# soon taken. Without this, the likeliest answer comes too late. It was chosen on random scenarios.
YES_LOGIT_BONUS = 4.0


def context_of(scenario: FleetScenario) -> np.ndarray:
    """In the order of `CONTEXT`. Each stays within about the range that training has."""
    slots, kinds = scenario.slots, list(scenario.part_kinds.values())
    gap = slots.usual_gap
    price = np.mean([kind.costs.replacement for kind in kinds]) or 1.0
    grace = min(_number(kind.grace_days) if kind.redundancy else math.inf for kind in kinds)

    def crowding(limit: int | str) -> float:
        """Aircraft with a slot on one day, against the places that there are."""
        return 2 * _saturating(scenario.aircraft / gap / max(_number(limit), 1))

    values = (
        math.log(min(gap, 30) / 7) / 2,
        slots.spacing == "geometric",
        2 * _saturating(slots.notice_days / 4),
        slots.generic_aircraft != 0,
        crowding(slots.tasks_per_day),
        crowding(slots.aircraft_per_day),
        2 * _saturating(max(0, scenario.components / max(_number(slots.tasks_per_visit), 1) - 1)),
        min(len(kinds), 3) - 1,
        2 / (1 + grace / gap),
        2 * _saturating(scenario.costs.own_slot / price),
        scenario.forecast == "perfect",
    )
    return np.array(values, np.float32)


def with_context(questions: np.ndarray, context: np.ndarray) -> np.ndarray:
    """`context` has one row for each question, or is the same for all."""
    return np.hstack([questions, np.broadcast_to(context, (len(questions), len(CONTEXT)))])


def _number(limit: int | str) -> float:
    return math.inf if isinstance(limit, str) else limit


def _saturating(amount: float) -> float:
    return amount / (1 + amount)
