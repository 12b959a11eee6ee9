"""The masks that a lifecycle observation implies, and whether it starts an episode."""

import numpy as np

from fleet_env.adapters.inference import Inference
from fleet_env.lifecycle.observation import LifecycleLayout
from fleet_env.lifecycle.programme import HEAVY_CHECK, NEVER, PREDICTED, Programme
from fleet_env.lifecycle.scenario import LifecycleScenario
from fleet_env.lifecycle.work import ROUNDING


class LifecycleInference(Inference):
    scenario: LifecycleScenario
    layout: LifecycleLayout

    def __init__(self, scenario: LifecycleScenario, layout: LifecycleLayout) -> None:
        super().__init__(scenario, layout)
        self._programme, self._flights = Programme.of(scenario), scenario.operation.flights

    def masks(self, observations: np.ndarray) -> np.ndarray:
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
