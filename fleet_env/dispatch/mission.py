"""The rules of one mission: which work the stations take on, and who flies.

Arrays are by (fleet, aircraft). NumPy sorts and allocates, so that the loops are quick to load.
"""

import numpy as np

from fleet_env.runtime.compilation import kernel
from fleet_env.runtime.draws import uniform

# An aircraft's last two action entries, after one for each module.
FLY, STATION = -2, -1
ANY_STATION = 0
# Minutes that add up to the limit must not miss it by a rounding error.
SLACK_MINUTES = 1e-9


def fit_work(
    durations: np.ndarray, wanted: np.ndarray, stations: int, minutes: float
) -> np.ndarray:
    """Each aircraft's station, from 1, or 0 where it has no work or the work does not fit.

    Aircraft that name a station are served first, in order. The rest go, longest job first, to the
    first station with time.
    """
    order = np.where(wanted == ANY_STATION, -durations, -np.inf).argsort(kind="stable")
    granted, left = np.zeros(wanted.shape, np.int64), np.empty(stations + 1)
    _fill_stations(granted, left, order, durations, wanted, minutes + SLACK_MINUTES)
    return granted


@kernel
def _fill_stations(
    granted: np.ndarray,
    left: np.ndarray,
    order: np.ndarray,
    durations: np.ndarray,
    wanted: np.ndarray,
    minutes: float,
) -> None:
    for fleet in range(len(order)):
        left.fill(minutes)
        for tail in order[fleet]:
            wish, duration = wanted[fleet, tail], durations[fleet, tail]
            for station in range(1, len(left)):
                if wish in (ANY_STATION, station) and 0 < duration <= left[station]:
                    left[station] -= duration
                    granted[fleet, tail] = station
                    break


def line_up(
    hazards: np.ndarray, asked: np.ndarray, flying: int, aircraft_limit: float, mission_limit: float
) -> np.ndarray:
    """Who is cleared to fly (Eq. 15-16). Fewer than `flying` means that the mission is scrubbed.

    Those asked to fly come first, the safest first. If that breaks the mission's limit, the safest
    are taken whether asked or not.
    """
    cleared, safest = np.zeros(hazards.shape, bool), hazards.argsort(kind="stable")
    _clear(cleared, safest, hazards, asked, flying, aircraft_limit, mission_limit)
    return cleared


@kernel
def _clear(
    cleared: np.ndarray,
    safest: np.ndarray,
    hazards: np.ndarray,
    asked: np.ndarray,
    flying: int,
    aircraft_limit: float,
    mission_limit: float,
) -> None:
    for fleet in range(len(cleared)):
        flies, wished = cleared[fleet], asked[fleet]
        for rounds in (2, 1):
            flies.fill(False)
            total, count = 0.0, 0
            for only_asked in range(rounds - 1, -1, -1):
                for tail in safest[fleet]:
                    if flies[tail] or count == flying or (only_asked and not wished[tail]):
                        continue
                    hazard = hazards[fleet, tail]
                    if hazard < aircraft_limit and total + hazard < mission_limit:
                        flies[tail], total, count = True, total + hazard, count + 1
            if count == flying:
                break


def draw_for_modules(keys: np.ndarray, what: int, nth: np.ndarray) -> np.ndarray:
    """One uniform number for each (fleet, aircraft, module)."""
    draws = np.empty(nth.shape)
    _draw(draws, keys, what, nth)
    return draws


@kernel
def _draw(draws: np.ndarray, keys: np.ndarray, what: int, nth: np.ndarray) -> None:
    for fleet, tail, module in np.ndindex(nth.shape):
        draws[fleet, tail, module] = uniform(
            keys[fleet], what, tail, module, int(nth[fleet, tail, module])
        )
