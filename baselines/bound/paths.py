"""One position's cheapest way through its true lives: a shortest path.

`replacing` and `failing` hold what a planned and an unscheduled replacement cost on each day.
`paid` is the running total of the price on a morning that the part spends failed.
"""

import numpy as np

from fleet_env.fleet.state import Record
from fleet_env.runtime.compilation import kernel

PLANNED, UNSCHEDULED = 0, 1


@kernel
def step_back(
    terms: Record,
    life: int,
    replacing: np.ndarray,
    failing: np.ndarray,
    paid: np.ndarray,
    to_go: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """The least cost from installing a life on each day, `to_go[0]`, given the next life's."""
    days, grace = len(replacing), terms.grace_days
    then, in_grace, late, spare, least = scratch[0], scratch[1], scratch[2], scratch[3], to_go[0]
    then[days] = np.inf
    late[days] = cheapest = paid[days]  # never replaced
    for day in range(days - 1, -1, -1):
        then[day] = replacing[day] + to_go[1, day]
        late[day] = cheapest = min(cheapest, then[day] + terms.failed_extra + paid[day])
    _least_ahead(then, life, least, spare)
    # A life installed on day n is first seen failed on the morning of day n + life.
    if terms.replace_on_failure:
        renewed, on_failure = to_go[1, life:], failing[life - 1 :]
        for day in range(len(renewed)):
            least[day] = min(least[day], renewed[day] + on_failure[day])
    else:
        overdue, paid_before = late[life + grace :], paid[life + grace - 1 :]
        for day in range(len(overdue)):
            least[day] = min(least[day], overdue[day] - paid_before[day])
        if grace:
            _least_ahead(then[life:], grace, in_grace, spare)
            _lower(least, in_grace[: len(overdue)], terms.failed_extra)
    # Nothing more is paid for a life that, with its grace, outlasts the episode.
    outlasting = least[max(0, days + 1 - life - grace) :]
    for day in range(len(outlasting)):
        outlasting[day] = min(outlasting[day], 0.0)


@kernel
def _lower(least: np.ndarray, costs: np.ndarray, extra: float) -> None:
    """Bring the first of `least` down to these `costs` plus `extra`, where that is less."""
    for at in range(len(costs)):
        least[at] = min(least[at], costs[at] + extra)


@kernel
def _least_ahead(values: np.ndarray, width: int, least: np.ndarray, spare: np.ndarray) -> None:
    """`least[n] = min(values[n : n + width])`, by doubling the span that each entry covers."""
    size, span = len(values), 1
    _least_of_two(values, 0, least)
    while span < min(width, size):
        # Passes go to and fro, because one that wrote in place would not be vectorised.
        for source, target in ((least, spare), (spare, least)):
            step = min(span, width - span)
            _least_of_two(source[:size], step, target)
            span += step


@kernel
def _least_of_two(values: np.ndarray, step: int, least: np.ndarray) -> None:
    """`least[n] = min(values[n], values[n + step])`, or the first where there is no second."""
    ahead = values[step:]
    for at in range(len(ahead)):
        least[at] = min(values[at], ahead[at])
    for at in range(len(ahead), len(values)):
        least[at] = values[at]


@kernel
def follow_path(
    terms: Record,
    lives: np.ndarray,
    replacing: np.ndarray,
    failing: np.ndarray,
    paid: np.ndarray,
    to_go: np.ndarray,
    priced: np.ndarray,
    visits: np.ndarray,
) -> None:
    """Add 1 for each morning that is `priced`, and for each of its `visits` by sort and day."""
    days, installed = len(replacing), 0
    for nth, life in enumerate(lives):
        fails, last = installed + life - 1, days - 1
        unpriced = min(fails + terms.grace_days, days)
        least, replaced, sort = paid[days] - paid[unpriced], days, PLANNED
        if terms.replace_on_failure and fails < days:
            least, last = failing[fails] + to_go[nth + 1, fails + 1], fails
            replaced, sort = fails, UNSCHEDULED
        for day in range(installed, last + 1):
            cost = replacing[day] + to_go[nth + 1, day] + terms.failed_extra * (day > fails)
            cost += max(0.0, paid[day] - paid[unpriced])
            if cost < least:
                least, replaced, sort = cost, day, PLANNED
        for morning in range(unpriced + 1, replaced + 1):
            priced[morning] += 1
        if replaced < days:
            visits[sort, replaced] += 1
        installed = replaced + (sort == UNSCHEDULED)
