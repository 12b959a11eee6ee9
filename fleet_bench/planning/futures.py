"""What may become of today's parts, as lives that the simulator can replay."""

import datetime as dt
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from fleet_env import Lives
from fleet_env.fleet import start
from fleet_env.fleet.hindsight import Hindsight
from fleet_env.fleet.part_kinds import PartKind
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.simulator import FleetSimulator
from fleet_env.fleet.start import RemainingLives
from fleet_env.fleet.world import rates_and_limits
from fleet_env.prognostics.bank import QUANTILES
from fleet_env.prognostics.noise import blur
from fleet_env.prognostics.sources import load_banks
from fleet_env.scenarios.start import Part

# Each part has so many equally likely remaining lives: fewer, in a large fleet.
MOST_LIVES, FEWEST_LIVES, LIVES_IN_ALL = 1000, 100, 200_000


class Futures(NamedTuple):
    """An episode gives a part a recorded life. These keep to the part's own forecast instead."""

    lives: list[Lives]  # by kind; the parts' own forecasts follow the recorded ones
    remaining: list[RemainingLives]  # by part, shortest first, and equally many for each

    @classmethod
    def of(cls, scenario: FleetScenario) -> Self:
        banks = [getattr(bank, scenario.split) for bank in load_banks(scenario)]
        remaining, health = start.possible_remaining_lives(scenario, banks), scenario.health
        count = int(np.clip(LIVES_IN_ALL // len(health), FEWEST_LIVES, MOST_LIVES))
        entries, lives = np.arange(len(health)).reshape(scenario.aircraft, -1), []
        kinds = zip(scenario.part_kinds.values(), scenario.positions.values(), banks, strict=True)
        for kind, positions, bank in kinds:
            tables = [blur(bank, scenario.forecast_noise, kind.lives.horizon).forecasts]
            rates, limits = rates_and_limits(scenario, kind)
            for (tail, _), entry in np.ndenumerate(entries[:, positions]):
                part, rate, limit = health[entry], float(rates[tail]), int(limits[tail])
                own, table = remaining[entry], None
                if part.failed_days is None and part.age <= limit:
                    own, table = _of_working(kind, bank, part, rate, limit - part.age, own)
                if table is not None:
                    own = own._replace(first_row=own.first_row + sum(map(len, tables)))
                    tables.append(table)
                order = np.argsort(own.fails_on, kind="stable")
                even = order[((np.arange(count) + 0.5) * len(order) / count).astype(int)]
                remaining[entry] = RemainingLives(*(each[even] for each in own))
            lives.append(replace(bank, forecasts=np.vstack(tables).astype(np.float32)))
        return cls(lives, remaining)

    def likeliest(self) -> Self:
        """The one future in which every life is its median."""
        lives = []
        for each in self.lives:
            usual = np.argsort(each.length, kind="stable")[[len(each) // 2]]
            columns = (each.length[usual], each.onset[usual], each.first_row[usual])
            lives.append(Lives(*columns, each.forecasts))
        middle = [len(self.remaining[0].fails_on) // 2]
        return type(self)(
            lives, [RemainingLives(*(x[middle] for x in own)) for own in self.remaining]
        )

    def simulator(self, scenario: FleetScenario, fleets: int) -> FleetSimulator:
        return FleetSimulator(scenario, fleets, self.lives, self.remaining)

    def risk(self, entry: int, day: int) -> float:
        """That a part has failed by the morning of that day."""
        return float(np.mean(self.remaining[entry].fails_on < day))


def _of_working(
    kind: PartKind, bank: Lives, part: Part, rate: float, days_to_limit: int, usual: RemainingLives
) -> tuple[RemainingLives, np.ndarray | None]:
    """Its lives, and their table of forecasts if that is not the bank's."""
    if part.forecast is None:
        if start.forecasts_by_age(kind):
            return usual, None
        # A few recorded lives would leave days on which it cannot fail.
        days = start.days_left_by_age(kind, bank, int(part.age * rate))
        return start.as_lived(start.with_endings(kind, bank, days), rate, days_to_limit), None
    rul, low, high = part.forecast
    if low == high and rul >= kind.lives.horizon:
        return usual, None
    if low == high:  # it has no interval, so take that of the lives that had such a forecast
        rul, low, high = np.quantile(usual.fails_on, [0.5, *QUANTILES])
    days = start.days_left_by_forecast(bank, np.array([rul, low, high]))
    zeros = np.zeros(len(days), int)
    return RemainingLives(zeros, np.minimum(days, days_to_limit), zeros), _forecasts(days, rate)


def _forecasts(days: np.ndarray, rate: float) -> np.ndarray:
    """For each of the life bank's days, the quantiles of the sorted lives that last so long."""
    today = np.arange(int(days[-1] * rate) + 2)[:, None] / rate
    ended = np.minimum(np.searchsorted(days, today), len(days) - 1)
    places = ended + (np.array([0.5, *QUANTILES]) * (len(days) - ended)).astype(int)
    return np.maximum(days[places] - today, 0) * rate


def with_days(scenario: FleetScenario, days: int) -> FleetScenario:
    """Ages come from `start.health`, so `initial_age` is dropped: one median life may be less."""
    values: dict[str, Any] = scenario.model_dump() | {"days": days}
    for table in values["parts"].values() if "parts" in values else [values["system"]]:
        table["initial_age"] = (0, 0)
    return type(scenario).model_validate(values)


def own_slots(scenario: FleetScenario, days: int, seed: int) -> np.ndarray:
    """(aircraft, day): whether it has a slot, in the episode of that seed."""
    return Hindsight(scenario.model_copy(update={"days": days})).reveal(seed, 1).own_slots


def on_calendar(scenario: FleetScenario, slots: np.ndarray) -> FleetScenario:
    """A plan names dates, so all its futures must have the same slots."""
    if scenario.slots.dates or not slots.any():
        return scenario
    assert scenario.start
    calendar = {
        name: [scenario.start.date + dt.timedelta(day) for day in np.flatnonzero(own).tolist()]
        for name, own in zip(scenario.aircraft_names, slots, strict=True)
    }
    dated = scenario.slots.model_copy(update={"spacing": "calendar", "calendar": calendar})
    return scenario.model_copy(update={"slots": dated})
