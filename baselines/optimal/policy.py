"""The `optimal` baseline, which looks up each aircraft's state in a solved table."""

from functools import lru_cache

import numpy as np

from baselines.optimal.aircraft import Aircraft, describe, wear_groups
from baselines.optimal.calendar import Calendar, CalendarIndex
from baselines.optimal.iteration import Solution, solve
from baselines.optimal.process import build_process
from baselines.optimal.scope import MAX_GROUPS, refusal, require_solvable
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.state import LEAVE, REPLACE_TODAY
from fleet_env.policy import FleetPolicy
from fleet_env.prognostics.sources import load_banks


class Optimal(FleetPolicy):
    """The policy with the least long-run cost on the train split's lives.

    Attributes:
        cost_a_day: That cost, for each aircraft.
    """

    def __init__(self, scenario: FleetScenario) -> None:
        super().__init__(scenario)
        require_solvable(scenario)
        lives = [bank.train for bank in load_banks(scenario)]
        groups, members = wear_groups(scenario)
        self._calendars = CalendarIndex(Calendar.of(scenario.slots))
        self._tables = []
        self.cost_a_day = np.zeros(scenario.aircraft)
        for group, wear in enumerate(groups):
            aircraft, tails = describe(scenario, lives, wear), np.flatnonzero(members == group)
            if (solution := _solution(aircraft)) is None:
                raise refusal(scenario, "policy iteration did not reach a proven optimum")
            self._tables.append((tails, aircraft.parts, solution.actions))
            self.cost_a_day[tails] = solution.cost

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        seen = self.layout.read(observations)
        calendars = self._calendars.find(seen.slot_wait)
        chosen = np.zeros(calendars.shape, np.int64)
        for tails, parts, actions in self._tables:
            states = []
            for position, kind in enumerate(parts):
                at, ages = (slice(None), tails, position), len(kind.hazards)
                # A part that outlives every train life is taken to be on its last day.
                working = np.minimum(seen.age[at], ages - 1)
                failed = np.minimum(ages + seen.failed_days[at], kind.states - 1)
                states.append(np.where(seen.failed[at], failed, working).astype(np.int64))
            chosen[:, tails] = actions[(*states, calendars[:, tails])]
        replaced = chosen[..., None] >> np.arange(self.scenario.components) & 1
        return np.where(replaced, REPLACE_TODAY, LEAVE).reshape(len(observations), -1)


@lru_cache(maxsize=MAX_GROUPS)
def _solution(aircraft: Aircraft) -> Solution | None:
    return solve(build_process(aircraft))
