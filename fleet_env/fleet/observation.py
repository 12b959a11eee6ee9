"""The flat observation's named fields, and how to read them back in days and counts."""

from typing import Any

import numpy as np

from fleet_env.fleet.scenario import FleetScenario
from fleet_env.layout import BaseLayout, Reading, field, unsquash


class Layout(BaseLayout["Observation"]):
    """Where each field lies in a fleet's observations."""

    shared = ("stock", "leased", "returns")
    squashed = ("age", "failed_days", *shared)
    """The counts, which are bounded without being cut off, so that they can be read back."""

    def __init__(self, scenario: FleetScenario) -> None:
        aircraft, known_days = scenario.aircraft, scenario.slots.known_days
        parts, slots = (aircraft, scenario.components), (aircraft, 1 + scenario.slots.listed)
        kinds = list(scenario.part_kinds.values())
        pool = max(1, aircraft / 4, *(k.spares for k in kinds if isinstance(k.spares, int)))
        horizon: Any = kinds[0].lives.horizon
        pools: tuple[int, ...] = ()
        if len(kinds) > 1:
            horizon = tuple(kind.lives.horizon for kind in kinds for _ in range(kind.components))
            pools = (len(kinds),)
        shapes_and_scales: dict[str, tuple[tuple[int, ...], Any]] = {
            "age": (parts, 365),
            "failed": (parts, 1),
            "failed_days": (parts, 10),
            "rul": (parts, horizon),
            "rul_low": (parts, horizon),
            "rul_high": (parts, horizon),
            "booking_wait": (parts, known_days),
            "grounded": ((aircraft,), 1),
            "slot_wait": (slots, known_days),
            "slot_room": (slots, scenario.components),
            "stock": (pools, pool),
            "leased": (pools, pool),
            "returns": ((*pools, max(kind.repair_days for kind in kinds) - 1), pool),
        }
        super().__init__(Observation, shapes_and_scales)


def _flag(stored: np.ndarray, scale: float) -> np.ndarray:
    return stored > 0.5


def _days(stored: np.ndarray, scale: float) -> np.ndarray:
    # Rounding undoes float32's error, so that whole days compare as whole days.
    return np.rint(stored.astype(float) * np.multiply(scale, 1000)) / 1000


def _whole(stored: np.ndarray, scale: float) -> np.ndarray:
    return np.rint(stored * scale).astype(np.int64)


def _wait(stored: np.ndarray, scale: float) -> np.ndarray:
    return np.where(stored < 1, np.rint(stored * scale), np.inf).astype(float)


def _count(stored: np.ndarray, scale: float) -> np.ndarray:
    return np.rint(unsquash(stored, scale))


class Observation(Reading):
    """A fleet's morning, in days and counts.

    With several kinds of part, `stock`, `leased` and `returns` start with an axis of kinds.
    """

    age = field("age", _count, "(aircraft, component): days since it was installed.")
    failed = field("failed", _flag, "(aircraft, component): whether it has failed.")
    failed_days = field("failed_days", _count, "(aircraft, component): whole days spent failed.")
    rul = field("rul", _days, "(aircraft, component): forecast of the days it will survive.")
    rul_low = field("rul_low", _days, "(aircraft, component): the forecast's 5% quantile.")
    rul_high = field("rul_high", _days, "(aircraft, component): the forecast's 95% quantile.")
    booking_wait = field("booking_wait", _wait, "(aircraft, component): days to go, or inf.")
    grounded = field("grounded", _flag, "(aircraft): whether it is on the ground (AOG).")
    slot_wait = field("slot_wait", _wait, "(aircraft, slot): days to go, or inf; 0 is today's.")
    slot_room = field("slot_room", _whole, "(aircraft, slot): further replacements it can take.")
    stock = field("stock", _count, "Spares on the shelf; inf where they are unlimited.")
    leased = field("leased", _count, "Units on lease.")
    returns = field("returns", _count, "(day): units back from repair in 1, 2, ... days.")
