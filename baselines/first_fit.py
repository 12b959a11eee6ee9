"""Book tasks one by one, for when a solver has failed to book them together."""

import numpy as np

from baselines.assignment import UNPLACED
from baselines.hangar import by_day
from baselines.outlook import has_room
from fleet_env.fleet.scenario import Slots
from fleet_env.scenarios.schema import as_number


def first_fit(
    tails: np.ndarray, waits: np.ndarray, penalties: np.ndarray, bookings: np.ndarray, slots: Slots
) -> np.ndarray:
    """Each task's cheapest column that still has room, or `UNPLACED`.

    The task whose favourite comes soonest chooses first. A column of `penalties` past those of
    `waits` is the generic slot. `bookings`, (aircraft, component), are the days to those that stay.
    """
    booked = by_day(bookings)
    in_generic: set[int] = set()
    days = np.column_stack([waits, np.zeros(len(waits))])
    favourites = days[np.arange(len(days)), penalties.argmin(axis=1)]
    columns = np.full(len(tails), UNPLACED)
    for task in np.argsort(favourites, kind="stable"):
        tail, costs = int(tails[task]), penalties[task]
        for column in np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()]:
            if column < waits.shape[1]:
                if not has_room(slots, booked[days[task, column]], tail):
                    continue
                booked[days[task, column]][tail] += 1
            elif len(in_generic | {tail}) <= as_number(slots.generic_aircraft):
                in_generic.add(tail)
            else:
                continue
            columns[task] = column
            break
    return columns
