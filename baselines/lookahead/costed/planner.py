"""Set up the costed search for a scenario."""

import math
from collections.abc import Sequence

import numpy as np

from baselines.lookahead.costed.race import SCORE, race
from baselines.lookahead.costed.rollout import Rollout
from baselines.lookahead.costed.search import PROGRESS, Search, advance
from baselines.lookahead.costed.values import OUTLOOK, OWN, Values
from baselines.lookahead.futures import Morning
from baselines.lookahead.precedents import Precedents, goes_by_age
from baselines.lookahead.settings import LookaheadSettings
from fleet_env import Lives
from fleet_env.fleet.observation import Layout
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.state import NONE, State
from fleet_env.fleet.world import World

GAPS_AHEAD = 3
LEAST_DAYS, MOST_DAYS = 5, 365


class CostedPlanner:
    def __init__(
        self, scenario: FleetScenario, lives: Sequence[Lives], settings: LookaheadSettings
    ) -> None:
        scenario = _with_caution(scenario, settings.caution_by_kind(scenario))
        kinds, tails, components = (
            scenario.part_kinds.values(),
            scenario.aircraft,
            scenario.components,
        )
        self._world = World.build(scenario, Layout(scenario), lives)
        by_age = [goes_by_age(own) and scenario.forecast != "perfect" for own in lives]
        self._precedents = Precedents.of(
            [None if plain else own for own, plain in zip(lives, by_age, strict=True)],
            [kind.lives.horizon for kind in kinds],
        )
        self._values = Values.of(scenario, lives, self._precedents)
        # With noise, a forecast that disagrees with the age is no news.
        self._by_age = [] if scenario.forecast_noise else np.flatnonzero(by_age).tolist()
        self._real = State.allocate(scenario, 1)
        days = settings.days or _usual_days(scenario, self._values)
        self._rollout = Rollout(
            State.allocate(scenario.model_copy(update={"aircraft": 1}), 1),
            days,
            self._values.surviving,
            np.zeros((days, len(kinds))),
            *np.zeros((2, components), np.int64),
        )
        choices = 3 + components + len(kinds)
        # About two parts share a visit, and the more urgent of two aircraft gets the place.
        visits = (tails - 1) * self._values.terms["demand"][OWN].sum() / min(2, components)
        self._search = Search(
            settings.samples,
            settings.reach_days,
            visits / 2,
            np.repeat(np.arange(len(kinds)), [kind.components for kind in kinds]),
            np.zeros(1, PROGRESS),
            np.zeros((tails, components), OUTLOOK),
            np.zeros((tails, components), np.int64),
            np.zeros((tails, components)),
            np.zeros(components),
            np.zeros(components, np.int64),
            np.zeros(tails),
            np.zeros(tails, np.int64),
            np.zeros((choices, components), np.int64),
        )
        self._scores = np.zeros(choices, SCORE)

    def decide(self, morning: Morning, keys: np.ndarray, actions: np.ndarray) -> None:
        for number in self._by_age:
            _age_as_forecast(self._world, number, morning)
        world, values, search, winner = self._world, self._values, self._search, NONE
        while count := advance(world, values, search, self._real, morning, keys, actions, winner):
            scores = self._scores[:count]
            winner = race(
                world, values, self._precedents, search, self._rollout, morning, keys, scores
            )


def _with_caution(scenario: FleetScenario, cautions: dict[str, float]) -> FleetScenario:
    """The scenario in which each kind's failures cost so many times as much."""
    kinds = scenario.part_kinds
    for name, kind in kinds.items():
        visit = scenario.costs.unscheduled_visit * kind.replace_on_failure
        extra = max(0.0, cautions[name] * (kind.costs.failed_extra + visit) - visit)
        costs = kind.costs.model_copy(update={"failed_extra": extra})
        kinds[name] = kind.model_copy(update={"costs": costs})
    if scenario.version > 1:
        return scenario.model_copy(update={"part_tables": kinds})
    return scenario.model_copy(update={"costs": scenario.costs.model_copy(update=dict(costs))})


def _usual_days(scenario: FleetScenario, values: Values) -> int:
    """Long enough for a few more slots, and for a unit taken today to come back."""
    slots, kinds = scenario.slots, scenario.part_kinds.values()
    gap = slots.usual_gap if (values.usual_slot == OWN).any() else 1
    repair = max(kind.repair_days * (kind.spares != "unlimited") for kind in kinds)
    days = slots.notice_days + max(GAPS_AHEAD * gap, repair + gap, LEAST_DAYS)
    return min(math.ceil(days), MOST_DAYS)


def _age_as_forecast(world: World, number: int, morning: Morning) -> None:
    """Where an operator's own forecast is unlike a part's age, give it an age that would fit."""
    kind, wear = world.kinds[number], world.wear[:, number, None]
    own, horizon = np.s_[..., kind["first"] : kind["stop"]], kind["horizon"]
    shortest, longest = world.lives[kind["first_life"]], world.lives[kind["stop_life"] - 1]
    curve = horizon * world.forecasts[shortest["first_row"] :, 0][: longest["length"]]
    age, rul = morning.age[own], morning.rul[own]
    shown = (rul < np.minimum(horizon, wear["limit"] - age)) & (morning.failed_days[own] == NONE)
    banked, at = rul * wear["rate"], (age * wear["rate"]).astype(int)
    odd = shown & (at < len(curve)) & (abs(curve.take(at, mode="clip") - banked) > 2 + wear["rate"])
    if odd.any():
        fitting = np.searchsorted(-np.minimum.accumulate(curve), -banked).clip(0, len(curve) - 1)
        # Under a life limit, its true age matters more.
        unlimited = wear["limit"] > len(curve) / wear["rate"]
        age[odd & unlimited] = (fitting / wear["rate"])[odd & unlimited]
