"""Let each kind's policy choose in turn, in the room that the others have left."""

from collections.abc import Sequence

import numpy as np

from baselines.by_kind.planners import PLANNERS
from baselines.by_kind.settings import ByKindSettings
from baselines.hangar import Load, Taken, bookings_after
from baselines.outlook import KindReading
from fleet_env.fleet.observation import Observation
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.state import LEAVE, REPLACE_TODAY
from fleet_env.policy import FleetPolicy


class ByKind(FleetPolicy):
    """Every booking keeps its place. A slot that is only intended is kept from later kinds."""

    def __init__(self, scenario: FleetScenario, settings: ByKindSettings) -> None:
        super().__init__(scenario)
        self._positions = scenario.positions
        self._policies = {
            name: PLANNERS[settings.planners[name]].build(scenario.only(name), settings.kinds[name])
            for name in settings.order
        }

    def reset(self, seeds: Sequence[int]) -> None:
        for policy in self._policies.values():
            policy.reset(seeds)
        self._add_up_counts()

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        seen, slots = self.layout.read(observations), self.scenario.slots
        actions, places = np.zeros(seen.age.shape, np.int64), seen.booking_wait.copy()
        is_open = np.isfinite(seen.slot_wait) & (seen.slot_wait >= slots.notice_days)
        intended = np.full_like(places, np.inf)
        for name, policy in self._policies.items():
            own, held = self._positions[name], np.where(np.isfinite(places), places, intended)
            others = np.delete(held, own, axis=2)
            reading = KindReading(seen, list(self._positions).index(name), own, policy.scenario)
            reading.slot_room = Load(held, slots).room(seen.slot_wait) * is_open
            taken = Taken(others, Load(others, slots).room(seen.slot_wait) < 1)
            chosen = policy.choose(reading, taken)
            if chosen.any():
                places = self._add(seen, actions, own, chosen)
            if policy.intended is not None:
                intended[..., own] = np.where(policy.intended > 0, policy.intended, np.inf)
            if policy.intended is not None or chosen.any():
                # A plan of some days ago may no longer fit.
                held = np.where(np.isfinite(places), places, intended)
                intended[Load(held, slots).room(intended) < 0] = np.inf
        self._add_up_counts()
        return actions.reshape(len(actions), -1)

    def _add(
        self, seen: Observation, actions: np.ndarray, own: slice, chosen: np.ndarray
    ) -> np.ndarray:
        """Add one kind's choices to `actions`, and return the days to every booking."""
        slots = self.scenario.slots
        while True:
            actions[..., own] = chosen
            granted = actions.copy()
            places = bookings_after(seen, granted, slots)
            if not (crowded := np.flatnonzero((granted != actions).any(axis=(1, 2)))).size:
                return places
            # The generic slot is full, so this kind's last request for today waits for a new plan.
            for fleet in crowded:
                last = tuple(np.argwhere(chosen[fleet] == REPLACE_TODAY)[-1:].T)
                if not last[0].size or np.isfinite(seen.booking_wait[fleet, :, own][last]).any():
                    chosen[fleet] = LEAVE  # the rest may count on the place that it would free
                chosen[fleet][last] = LEAVE

    def _add_up_counts(self) -> None:
        self.counts = {}
        for policy in self._policies.values():
            for name, count in policy.counts.items():
                self.counts[name] = self.counts.get(name, 0) + count
