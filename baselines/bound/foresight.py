"""A charge for knowing how long a part will last before it is fitted (information relaxation).

With redundancy, a planner that knows all lives leaves failed the positions whose next life is
short. So each life is charged what it saves over an average one. No policy knows a life before it
is fitted, so its charges are zero on average, and its mean cost is still above the mean bound.
"""

import numpy as np

from fleet_env.fleet.part_kinds import PartKind
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.wear import days_to_use
from fleet_env.fleet.world import rates_and_limits
from fleet_env.runtime.compilation import kernel


def renewal_costs(
    scenario: FleetScenario, kind: PartKind, lengths: np.ndarray, days: int
) -> np.ndarray:
    """(aircraft, day): the expected cost of replacing a part then, and at each failure after it.

    Replacements stop after so many `days`. `lengths` are those of the lives in the bank.
    """
    costs = np.zeros((scenario.aircraft, scenario.days + 1))
    for own, rate, limit in zip(costs, *rates_and_limits(scenario, kind), strict=True):
        _count_renewals(lengths, rate, limit, np.zeros(days + 1), own[:days])
    return kind.costs.replacement * costs


@kernel
def _count_renewals(
    lengths: np.ndarray, rate: float, limit: int, chances: np.ndarray, counts: np.ndarray
) -> None:
    """The renewal equation, backwards from the last day."""
    days, longest = len(counts), 0
    for length in lengths:
        life = min(days_to_use(length, rate), limit + 1, days)
        chances[life] += 1 / len(lengths)
        longest = max(longest, life)
    for day in range(days - 1, -1, -1):
        count = 1.0
        for life in range(1, min(longest + 1, days - day)):
            count += chances[life] * counts[day + life]
        counts[day] = count


@kernel
def charge_life(renewals: np.ndarray, replacement: float, life: int, to_go: np.ndarray) -> None:
    """Add the charge for fitting this life on each day. It is never below `-replacement`."""
    after = renewals[life:]
    for day in range(len(to_go)):
        to_go[day] += max(renewals[day] - replacement, 0)  # what follows an average life
    for day in range(len(after)):
        to_go[day] -= after[day]
