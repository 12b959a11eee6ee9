"""Failure probabilities as hazards, -log(1 - p), which add up where probabilities multiply."""

import numpy as np
import scipy  # which loads `special` on first use, and so not for other environments

from fleet_env.dispatch.scenario import DispatchScenario


def module_risk(scenario: DispatchScenario, mean: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """P(a module with this normal RUL fails before the mission ends), or only during it (Eq. 1)."""
    sd = np.sqrt(np.maximum(variance, 1e-18))
    risk = scipy.special.ndtr((scenario.end_hours - mean) / sd)
    if scenario.risk_model == "during_mission":
        risk -= scipy.special.ndtr((scenario.preparation_minutes / 60 - mean) / sd)
    return risk


def hazard_of(risk: np.ndarray | float) -> np.ndarray:
    # A certain failure stays finite, so that renewing the module can multiply it by zero.
    return -np.log1p(-np.minimum(risk, 1 - 1e-16))


def risk_of(hazard: np.ndarray | float) -> np.ndarray:
    return -np.expm1(-hazard)
