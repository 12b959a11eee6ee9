"""The masks that a fleet observation implies, and whether it starts an episode."""

import numpy as np

from fleet_env.adapters.inference import Inference
from fleet_env.fleet.observation import Layout
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.scenarios.schema import as_number

OLDEST_EXACT_AGE = 30_000  # in days; float32 cannot tell much older ones from the next


class FleetInference(Inference):
    scenario: FleetScenario
    layout: Layout

    def masks(self, observations: np.ndarray) -> np.ndarray:
        seen, slots = self.layout.read(observations), self.scenario.slots
        booking = seen.booking_wait[..., None]
        movable = (seen.slot_room[:, :, None] > 0) & (booking >= slots.notice_days)
        held = (seen.slot_wait[:, :, None] == booking) & np.isfinite(booking)
        masks = np.concatenate([np.ones_like(booking, bool), movable | held], axis=3)
        masks[..., 1] |= as_number(slots.generic_aircraft) > 0
        return masks.reshape(len(observations), -1)

    def restarted(self, before: np.ndarray, actions: np.ndarray, after: np.ndarray) -> np.ndarray:
        old, new = self.layout.read(before), self.layout.read(after)
        # A part ages a day, or was replaced yesterday: in the morning, or on failing.
        aged = (new.age == old.age + 1) | (np.minimum(old.age, new.age) > OLDEST_EXACT_AGE)
        kinds = self.scenario.part_kinds.values()
        at_once = [kind.replace_on_failure for kind in kinds for _ in range(kind.components)]
        replaced = (new.age == 1) | ((new.age == 0) & at_once)
        wait = old.slot_wait[..., 1:2] - 1
        slot_nearer = np.isinf(wait) | (new.slot_wait[..., :2] == wait)
        return ~((aged | replaced).all(axis=(1, 2)) & slot_nearer.any(axis=2).all(axis=1))
