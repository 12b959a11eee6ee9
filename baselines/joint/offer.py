"""The slots that each aircraft could use, and what each of its parts would save there."""

from typing import NamedTuple

import numpy as np

from baselines.joint.economy import Economy
from baselines.joint.prices import KindPrices, Parts
from baselines.joint.settings import JointSettings
from baselines.joint.window import Place
from baselines.outlook import open_waits
from baselines.renewal import History
from fleet_env.fleet.observation import Observation
from fleet_env.fleet.scenario import FleetScenario

# With tomorrow's generic slot on offer, today's is not taken before it has to be.
TODAY, TOMORROW, FIRST_OWN = range(3)
OWN_SLOTS, EXPECTED_SLOTS = 5, 3
PLACES: list[Place] = ["generic", "generic"]
PLACES += ["own" for _ in range(OWN_SLOTS)]
PLACES += ["expected" for _ in range(EXPECTED_SLOTS)]


class Offer(NamedTuple):
    """For some aircraft, with a column for each of `PLACES`."""

    days: np.ndarray  # (aircraft, column), inf where there is no slot
    fees: np.ndarray
    savings: np.ndarray  # (aircraft, component, column): against leaving the part be
    spare_days: np.ndarray  # the same, with a last column for leaving it be


class Pricing:
    def __init__(self, scenario: FleetScenario, settings: JointSettings) -> None:
        self._scenario, self._positions, slots = scenario, scenario.positions, scenario.slots
        only = {name: scenario.only(name) for name in self._positions}
        histories = {name: History.of(each) for name, each in only.items()}
        economy = Economy.of(scenario, histories)
        self.kinds = {
            name: KindPrices(each, name, histories[name], economy, settings)
            for name, each in only.items()
        }
        self._has_slots, self._later_fees = economy.has_slots, settings.later_visit * economy.fees
        self._gap, shortest = slots.usual_gap, slots.notice_days + 3 * slots.usual_gap
        self._end = float(round(max(settings.window * economy.interval, shortest)))

    def offer(self, seen: Observation, fleet: int, tails: np.ndarray) -> Offer:
        costs, notice = self._scenario.costs, self._scenario.slots.notice_days
        days = self._days(seen, fleet, tails)
        later = days[:, FIRST_OWN:-1]
        chances = np.sort(np.where(later > notice, later, np.inf))
        parts = [getattr(seen, name)[fleet, tails] for name in Parts._fields]
        by_kind = [
            self.kinds[name].of(tails, Parts(*(each[:, own] for each in parts)), days, chances)
            for name, own in self._positions.items()
        ]
        prices, spare_days = np.concatenate(by_kind, axis=2)
        days, bookings = days[:, :-1], parts[-1][..., None]
        fees = costs.own_slot * (bookings != days[:, None]).all(axis=1)
        fees[:, :FIRST_OWN] = costs.generic_slot
        fees[:, -EXPECTED_SLOTS:] = self._later_fees[tails, None]
        # A booking stays, unless the part cannot wait for it and is done today.
        booked = np.isfinite(bookings)
        allowed = np.where(booked, (days[:, None] == 0) & (bookings > 0), days[:, None] < np.inf)
        savings = prices[..., -1:] - prices[..., :-1] - costs.reschedule * booked
        return Offer(days, fees, np.where(allowed, savings, 0).clip(0), spare_days.astype(int))

    def _days(self, seen: Observation, fleet: int, tails: np.ndarray) -> np.ndarray:
        """(aircraft, column), and then the window's end."""
        slots, days = self._scenario.slots, np.full((len(tails), len(PLACES) + 1), np.inf)
        own = np.sort(open_waits(seen)[fleet, tails])[:, :OWN_SLOTS]
        days[:, :FIRST_OWN] = (0, 1) if slots.generic_aircraft else np.inf
        days[:, FIRST_OWN : FIRST_OWN + own.shape[1]] = own
        last = np.where(np.isfinite(own), own, slots.notice_days).max(axis=1)
        # Unless the list was cut short, no other slot comes within the known days.
        cut_short = np.isfinite(seen.slot_wait[fleet, tails, -1]) | np.isfinite(own[:, -1])
        first = np.maximum(last + self._gap, slots.known_days * ~cut_short)
        first = np.where(self._has_slots[tails], first, self._gap + 1)[:, None]
        step = np.maximum((self._end - first) / EXPECTED_SLOTS, self._gap)
        days[:, -1 - EXPECTED_SLOTS : -1] = np.ceil(first + step * np.arange(EXPECTED_SLOTS))
        days[days >= self._end] = np.inf
        days[:, -1] = self._end
        return days
