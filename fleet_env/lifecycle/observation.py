"""The lifecycle observation: when each task is due, and the coming ground times."""

import numpy as np

from fleet_env.layout import BaseLayout, Reading, field, unsquash
from fleet_env.lifecycle.programme import FIRST_LOCATION
from fleet_env.lifecycle.scenario import LifecycleScenario


def _whole(stored: np.ndarray, scale: float) -> np.ndarray:
    return (stored * np.float32(scale) + np.float32(0.5)).astype(np.int32)


def _share(stored: np.ndarray, scale: float) -> np.ndarray:
    return stored.astype(float)


def _factor(stored: np.ndarray, scale: float) -> np.ndarray:
    return unsquash(stored, scale).round(4)


class LifecycleObservation(Reading):
    """The fleet in the morning. Time is in legs: flights as scheduled."""

    due_in = field("due_in", _whole, "(aircraft, task): legs to its limit, at most the horizon.")
    life_left = field("life_left", _share, "(aircraft, task): the share of its interval unused.")
    ground_site = field("ground_site", _whole, "(aircraft, leg): the site after each coming leg.")
    maturity = field("maturity", _factor, "This year's factors on routine and on other work.")


class LifecycleLayout(BaseLayout[LifecycleObservation]):
    shared = ("maturity",)

    def __init__(self, scenario: LifecycleScenario) -> None:
        tasks = (scenario.aircraft, len(scenario.task_names))
        horizon = scenario.horizon_days * scenario.operation.flights
        last_site = FIRST_LOCATION + len(scenario.locations) - 1
        fields: dict[str, tuple[tuple[int, ...], float]] = {
            "due_in": (tasks, horizon),
            "life_left": (tasks, 1),
            "ground_site": ((scenario.aircraft, horizon), last_site),
            "maturity": ((2,), 1),
        }
        super().__init__(LifecycleObservation, fields)
