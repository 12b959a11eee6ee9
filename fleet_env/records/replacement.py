"""The age at which replacing a part costs least in the long run."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import gamma, gammainc

_LATEST_HAZARD = 12  # by which all but six parts in a million have failed


class Replacement(NamedTuple):
    age: float | None  # None if running to failure is cheapest
    saving: float  # as a share of what running to failure costs


def mean_life(shape: float, scale: float) -> float:
    return float(scale * gamma(1 + 1 / shape))


def cheapest_age(shape: float, scale: float, planned: float, failure: float) -> Replacement:
    """`planned` and `failure` are the whole costs of a replacement before a failure and after."""

    def served(hazard: float) -> float:
        return mean_life(shape, 1) * gammainc(1 / shape, hazard)

    def slope(log_hazard: float) -> float:
        """Of the cost for each unit of age, up to a positive factor."""
        hazard = np.exp(log_hazard)
        rate = shape * hazard ** (1 - 1 / shape)
        return (failure - planned) * (rate * served(hazard) + np.expm1(-hazard)) - planned

    if shape <= 1 or failure <= planned or slope(np.log(_LATEST_HAZARD)) <= 0:
        return Replacement(None, 0.0)
    hazard = np.exp(brentq(slope, -200, np.log(_LATEST_HAZARD)))
    cost = (planned - (failure - planned) * np.expm1(-hazard)) / served(hazard)
    saving = 1 - cost * mean_life(shape, 1) / failure
    return Replacement(float(scale * hazard ** (1 / shape)), float(saving))
