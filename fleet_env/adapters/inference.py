"""What a daily observation implies: its action mask, and whether a new episode has begun."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from fleet_env.dispatch.observation import DispatchLayout
from fleet_env.dispatch.scenario import DispatchScenario
from fleet_env.fleet.observation import Layout
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.lifecycle.observation import LifecycleLayout
from fleet_env.lifecycle.programme import HEAVY_CHECK, NEVER, PREDICTED, Programme
from fleet_env.lifecycle.scenario import LifecycleScenario
from fleet_env.scenarios.schema import as_number

OLDEST_EXACT_AGE = 30_000  # in days; float32 cannot tell much older ones from the next


class Inference(ABC):
    """Both methods take batches."""

    def __init__(self, scenario: Any, layout: Any) -> None:
        self.scenario, self.layout = scenario, layout

    @abstractmethod
    def masks(self, observations: np.ndarray) -> np.ndarray:
        """What the environment's `action_masks()` gives beside these observations."""

    @abstractmethod
    def restarted(self, before: np.ndarray, actions: np.ndarray, after: np.ndarray) -> np.ndarray:
        """For each fleet, whether no day with these actions leads from `before` to `after`."""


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
        replaced = (new.age == 1) | ((new.age == 0) & self.scenario.system.replace_on_failure)
        wait = old.slot_wait[..., 1:2] - 1
        slot_nearer = np.isinf(wait) | (new.slot_wait[..., :2] == wait)
        return ~((aged | replaced).all(axis=(1, 2)) & slot_nearer.any(axis=2).all(axis=1))


class DispatchInference(Inference):
    scenario: DispatchScenario
    layout: DispatchLayout

    def __init__(self, scenario: DispatchScenario, layout: DispatchLayout) -> None:
        super().__init__(scenario, layout)
        self._first = layout.write(*(each[None] for each in scenario.starting_forecasts()))

    def masks(self, observations: np.ndarray) -> np.ndarray:
        scenario = self.scenario
        in_time = np.array(scenario.modules.minutes) <= scenario.preparation_minutes
        aircraft = np.ones(scenario.choice_counts.sum() // scenario.aircraft, bool)
        aircraft[1 : 2 * scenario.components : 2] = in_time & (scenario.stations > 0)
        return np.tile(aircraft, (len(observations), scenario.aircraft))

    def restarted(self, before: np.ndarray, actions: np.ndarray, after: np.ndarray) -> np.ndarray:
        old, new, first = (
            self.layout.view(each, "rul_mean") for each in (before, after, self._first)
        )
        return (new == first).all(axis=(1, 2)) & (new != old).any(axis=(1, 2))


class LifecycleInference(Inference):
    scenario: LifecycleScenario
    layout: LifecycleLayout

    def __init__(self, scenario: LifecycleScenario, layout: LifecycleLayout) -> None:
        super().__init__(scenario, layout)
        self._programme, self._flights = Programme.of(scenario), scenario.operation.flights

    def masks(self, observations: np.ndarray) -> np.ndarray:
        from fleet_env.lifecycle.work import ROUNDING  # which `import fleet_env` does not need

        seen, (tasks, sites, fits) = self.layout.read(observations), self._programme
        predicted = tasks["effort"] == PREDICTED
        # `due_in` stops at the horizon, within which every prediction lies.
        warned = np.where(seen.due_in < self.layout.fields["due_in"].scale, seen.due_in, NEVER)
        left = np.where(predicted, warned, np.rint(seen.life_left * tasks["interval"]))
        factors = np.column_stack([seen.maturity, np.ones(len(observations))])
        man_hours = tasks["man_hours"] * factors[:, tasks["effort"]]

        # From here on, arrays are (fleet, aircraft, ground time, task).
        site, grounds = seen.ground_site[..., : self._flights], np.arange(self._flights)
        flown = (site != HEAVY_CHECK).cumsum(axis=2)[..., None]
        then = left[:, :, None] - np.where(tasks["by_calendar"], grounds[:, None] + 1, flown)
        possible = (
            fits[site, grounds]
            & (then <= tasks["slack"])
            & ((then >= 0) | predicted)
            & (man_hours[:, None, None] <= sites["man_hours"][site][..., None] + ROUNDING)
        )
        masks = np.concatenate([np.ones_like(possible[:, :, :1]), possible], axis=2)
        return masks.swapaxes(2, 3).reshape(len(observations), -1)

    def restarted(self, before: np.ndarray, actions: np.ndarray, after: np.ndarray) -> np.ndarray:
        old, new, flights = self.layout.read(before), self.layout.read(after), self._flights
        moved_on = old.ground_site[..., flights:] == new.ground_site[..., :-flights]
        # Every task is new on the first day. On any other, each must have had a reason to be.
        tasks = self._programme.tasks
        was_done = (actions.reshape(old.due_in.shape) > 0) | (old.due_in <= flights)
        stood_still = (old.life_left == 1) & (tasks["by_calendar"] == 0)
        scheduled = tasks["interval"] != NEVER
        all_new = (new.life_left[..., scheduled] == 1).all(axis=(1, 2))
        explained = (was_done | stood_still)[..., scheduled].all(axis=(1, 2))
        return ~moved_on.all(axis=(1, 2)) | (all_new & ~explained)


INFERENCES: dict[str, type[Inference]] = {
    "fleet": FleetInference,
    "dispatch": DispatchInference,
    "lifecycle": LifecycleInference,
}
