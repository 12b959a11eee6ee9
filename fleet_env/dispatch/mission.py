"""The rules of one mission: which work the stations take on, and who flies."""

import numpy as np

from fleet_env.draws import uniform
from fleet_env.jit import jit

# An aircraft's last two action entries, after one for each module.
FLY, STATION = -2, -1
ANY_STATION = 0
# Minutes that add up to the limit must not miss it by a rounding error.
SLACK_MINUTES = 1e-9


@jit
def fit_work(
    durations: np.ndarray, wanted: np.ndarray, stations: int, minutes: float
) -> np.ndarray:
    """Each aircraft's station, from 1, or 0 where it has no work or the work does not fit.

    Aircraft that name a station are served first, in order. The rest go, longest job first, to the
    first station with time.
    """
    left, granted = np.full(stations + 1, minutes + SLACK_MINUTES), np.zeros(len(wanted), np.int64)
    order = np.argsort(np.where(wanted == ANY_STATION, -durations, -np.inf), kind="mergesort")
    for tail in order:
        for station in range(1, stations + 1):
            acceptable = wanted[tail] == ANY_STATION or wanted[tail] == station
            if acceptable and 0 < durations[tail] <= left[station]:
                left[station] -= durations[tail]
                granted[tail] = station
                break
    return granted


@jit
def line_up(
    hazards: np.ndarray, asked: np.ndarray, flying: int, aircraft_limit: float, mission_limit: float
) -> np.ndarray:
    """Who is cleared to fly (Eq. 15-16). Fewer than `flying` means that the mission is scrubbed.

    Those asked to fly come first, the safest first. If that breaks the mission's limit, the safest
    are taken whether asked or not.
    """
    safest = np.argsort(hazards, kind="mergesort")
    cleared = np.zeros(len(hazards), np.bool_)
    for rounds in (2, 1):
        cleared[:], total, count = False, 0.0, 0
        for only_asked in range(rounds - 1, -1, -1):
            for tail in safest:
                if cleared[tail] or count == flying or (only_asked and not asked[tail]):
                    continue
                if hazards[tail] < aircraft_limit and total + hazards[tail] < mission_limit:
                    cleared[tail], total, count = True, total + hazards[tail], count + 1
        if count == flying:
            break
    return cleared


@jit
def draw_for_modules(keys: np.ndarray, what: int, nth: np.ndarray) -> np.ndarray:
    """One uniform number for each (fleet, aircraft, module)."""
    draws = np.empty(nth.shape)
    for fleet, tail, module in np.ndindex(nth.shape):
        draws[fleet, tail, module] = uniform(
            keys[fleet], what, tail, module, int(nth[fleet, tail, module])
        )
    return draws
