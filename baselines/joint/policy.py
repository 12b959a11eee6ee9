"""The rolling horizon: plan every morning, and book only what cannot be left until tomorrow."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from baselines.assignment import UNPLACED
from baselines.first_fit import first_fit
from baselines.hangar import bookings_after
from baselines.joint.settings import JointSettings
from baselines.joint.shortlist import Shortlist
from baselines.joint.window import Option, Window
from baselines.planner import Planner
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.state import REPLACE_TODAY
from fleet_env.policy import FleetPolicy


class JointMilp(Planner, FleetPolicy):
    """A slot is booked on the last day that it can be, so plans change at no cost."""

    def __init__(self, scenario: FleetScenario, settings: JointSettings) -> None:
        super().__init__(scenario)
        self._solver = settings.solver or "HiGHS"
        self._shortlist = Shortlist(scenario, settings)

    def reset(self, seeds: Sequence[int]) -> None:
        super().reset(seeds)
        self._counts_on_generic: set[int] = set()  # the fleets whose plan has today's generic slot

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        from baselines.joint.program import solve  # PuLP is slow to import

        seen, slots = self.layout.read(observations), self.scenario.slots
        actions = np.zeros(seen.age.shape, np.int64)
        must_plan, self._counts_on_generic = self._counts_on_generic, set()
        for fleet, action in enumerate(actions):
            if not (window := self._shortlist.window(seen, fleet, fleet in must_plan)):
                continue
            rule = partial(one_by_one, window, seen.booking_wait[fleet])
            for option in self.solve_or(fleet, partial(solve, window, self._solver), rule):
                slot, column = option.slot, 0
                if slot and (slot.place, slot.day) in (("generic", 0), ("own", slots.notice_days)):
                    if slot.day:
                        column = int(np.argmax(seen.slot_wait[fleet, slot.tail] == slot.day))
                    action[option.tail, option.position] = REPLACE_TODAY + column
                elif slot and slot.place == "generic":
                    self._counts_on_generic.add(fleet)
        if actions.any():
            # An action cannot ask for the generic slot while the aircraft's own has room.
            bookings_after(seen, actions, slots)
        return actions.reshape(len(actions), -1)


def one_by_one(window: Window, bookings: np.ndarray) -> list[Option]:
    """Each part that is worth a visit by itself takes its best slot with room, soonest first."""
    worthwhile: dict[tuple[int, int], list[Option]] = {}
    for option in window.options:
        slot = option.slot
        if slot and option.cost + slot.fee < 0 and (slot.place != "generic" or not slot.day):
            worthwhile.setdefault((option.tail, option.position), []).append(option)
    if not worthwhile:
        return []
    shape = (len(worthwhile), max(map(len, worthwhile.values())) + 1)
    waits, costs = np.zeros(shape), np.full(shape, np.inf)
    chosen = {}
    for task, options in enumerate(worthwhile.values()):
        for column, option in enumerate(options):
            assert option.slot
            place = (task, shape[1] - 1 if option.slot.place == "generic" else column)
            waits[place], costs[place] = option.slot.day, option.cost + option.slot.fee
            chosen[place] = option
    tails = np.array([tail for tail, _ in worthwhile])
    columns = first_fit(tails, waits[:, :-1], costs, bookings, window.limits).tolist()
    return [chosen[place] for place in enumerate(columns) if place[1] != UNPLACED]
