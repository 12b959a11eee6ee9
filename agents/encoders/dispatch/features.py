"""What the network is told about the aircraft whose turn it is, and about the plan so far."""

import numpy as np
from scipy.special import ndtri

from agents.encoders.dispatch.draft import Draft
from agents.encoders.dispatch.ranking import likely_renewed, over_kept, over_renewed
from fleet_env.dispatch.scenario import DispatchScenario

HAZARD_BANDS = (0.03, 0.12, 0.35, 0.7, 1)  # their upper ends, as shares of the mission's limit
NEXT_AIRCRAFT = 3


def spent_life(scenario: DispatchScenario) -> float:
    """The hours left at which a module's risk of failing by the mission's end is the limit."""
    sds = -ndtri(min(scenario.aircraft_risk, scenario.mission_risk))
    half = sds * scenario.modules.variance_per_hour**0.5 / 2
    return float(half + (half**2 + scenario.end_hours) ** 0.5) ** 2


def usual_life(scenario: DispatchScenario) -> float:
    """The hours left in a module half way through its service."""
    return float(np.mean(scenario.modules.new_life) + spent_life(scenario) - scenario.end_hours) / 2


class Features:
    def __init__(self, scenario: DispatchScenario, part_value: float, draft: Draft) -> None:
        self._scenario, self._draft, modules = scenario, draft, draft.modules
        new_life, longest = np.mean(scenario.modules.new_life), max(scenario.modules.minutes)
        self._half_day = max(scenario.stations * scenario.preparation_minutes / 2, 1e-9)
        missions_left = (modules.lives * new_life - spent_life(scenario)) / scenario.end_hours
        worth = ((modules.lives - usual_life(scenario) / new_life) * modules.costs).sum(axis=2)
        costs = (likely_renewed(modules.hazards) * modules.costs).sum(axis=2)
        work = (modules.unsafe * modules.minutes).max(axis=2)

        # What each choice adds to the life in stock, to the day's waste and to tomorrow's work.
        bought = (1 - modules.lives) * modules.costs
        due_next = np.clip(2 - 1.5 * missions_left, 0, 1) * modules.minutes
        self._effects = np.zeros((*work.shape, scenario.components + 2, 3))
        self._effects[:, :, :-1, 0] = over_renewed(np.add, bought) * 5 / scenario.aircraft
        self._effects[:, :, :-1, 1] = over_renewed(np.add, modules.costs - part_value * bought) * 2
        self._effects[:, :, :-1, 2] = over_kept(np.maximum, due_next) / self._half_day
        self._effects[:, :, -1, 2] = work / self._half_day
        self._so_far = np.zeros((len(work), 3))
        self._so_far[:, 0] = 5 * worth.mean(axis=1)

        bands = np.digitize(modules.hazards, HAZARD_BANDS)
        demands = np.dstack(
            [
                *(((bands == n) * modules.hazards).sum(axis=2) for n in range(len(HAZARD_BANDS))),
                (((bands > 1) & ~modules.unsafe) * modules.costs).sum(axis=2) / 2,
                work / self._half_day,
                (work > 0) * 3 / scenario.aircraft,
                costs * 2 / scenario.aircraft,
                self._effects[:, :, 0, 2],
            ]
        )
        still_to_choose = demands[:, ::-1].cumsum(axis=1)[:, ::-1] - demands
        briefly = np.dstack([costs / 2, worth, work / longest])
        briefly = np.pad(briefly, ((0, 0), (0, NEXT_AIRCRAFT), (0, 0)))
        fixed = [
            np.clip(1 - missions_left / 2, -3, 3),
            np.minimum(modules.hazards, 1.5),
            modules.costs - 1,
            modules.minutes / longest,
            np.minimum(still_to_choose, 4),
            *(briefly[:, n : n + scenario.aircraft] for n in range(1 + NEXT_AIRCRAFT)),
        ]
        self._fixed = np.concatenate(fixed, axis=2, dtype=np.float32)

    def describe(self, turn: int) -> np.ndarray:
        """(fleet, feature)."""
        scenario, draft = self._scenario, self._draft
        hazard_after = draft.hazard_left[:, None] - draft.hazard_kept[:, turn, :-1]
        left = [
            draft.hazard_left,
            draft.standby_left / max(1, scenario.aircraft - scenario.flying),
            draft.standby_left > 0,
            np.full(len(hazard_after), 2 * turn / scenario.aircraft),
            draft.minutes_left.sum(axis=1) / self._half_day,
            (draft.minutes_left // max(scenario.modules.minutes)).mean(axis=1),
        ]
        parts = [self._fixed[:, turn], 2 * np.sqrt(hazard_after.clip(0)), np.column_stack(left)]
        return np.concatenate([*parts, self._so_far], axis=1, dtype=np.float32)

    def note(self, turn: int, choices: np.ndarray) -> None:
        self._so_far += self._effects[np.arange(len(choices)), turn, choices]
