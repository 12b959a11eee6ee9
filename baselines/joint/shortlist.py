"""Keep the program small: which days need one, and which aircraft and slots it has to weigh.

Both follow from the visits that each aircraft would choose if it had the hangar to itself.
"""

from collections.abc import Iterator

import numpy as np

from baselines.hangar import by_day
from baselines.joint.offer import FIRST_OWN, OWN_SLOTS, PLACES, TODAY, TOMORROW, Offer, Pricing
from baselines.joint.settings import JointSettings
from baselines.joint.window import Option, Pool, Slot, Window
from baselines.outlook import KindReading, open_waits, stock_outlook
from baselines.subsets import subsets
from fleet_env.fleet.observation import Observation
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.runtime.compilation import kernel

COLUMNS = np.arange(len(PLACES))


class Shortlist:
    def __init__(self, scenario: FleetScenario, settings: JointSettings) -> None:
        self._scenario, self._last_spare = scenario, settings.last_spare
        self._pricing = Pricing(scenario, settings)
        self._only = {name: scenario.only(name) for name in scenario.part_kinds}
        self._near = scenario.slots.notice_days + 2 * scenario.slots.usual_gap
        kinds = scenario.part_kinds.values()
        self._is_scarce = [k.spares != "unlimited" for k in kinds for _ in range(k.components)]

    def window(self, seen: Observation, fleet: int, must_plan: bool) -> Window | None:
        """None where no aircraft could want a slot that closes today, unless it `must_plan`."""
        slots, bookings = self._scenario.slots, seen.booking_wait[fleet]
        closing = (open_waits(seen)[fleet] == slots.notice_days).any(axis=1)
        at_risk = (seen.rul_low[fleet] < self._near).any(axis=1) & (slots.generic_aircraft != 0)
        tails = np.flatnonzero(closing | at_risk)
        if not (
            must_plan or (len(tails) and self._is_pressing(self._pricing.offer(seen, fleet, tails)))
        ):
            return None
        offer = self._pricing.offer(seen, fleet, np.arange(self._scenario.aircraft))
        options = list(self._options(offer, bookings))
        return Window(options, slots, by_day(bookings), list(self._pools(seen, fleet)))

    def _is_pressing(self, offer: Offer) -> bool:
        wanted, closes = (
            _wanted(offer),
            offer.days[:, FIRST_OWN] == self._scenario.slots.notice_days,
        )
        if wanted[:, TODAY].any() or (closes & wanted[:, FIRST_OWN]).any():
            return True
        if (closes & self._needs_spare(offer)[:, FIRST_OWN]).any():
            return True
        # The next slot may go to another aircraft.
        return bool((closes & _wanted(offer, lost=COLUMNS == FIRST_OWN + 1)[:, FIRST_OWN]).any())

    def _needs_spare(self, offer: Offer) -> np.ndarray:
        """(aircraft, column): whether a part with limited spares is worth the visit by itself."""
        return offer.savings[:, self._is_scarce].max(axis=1, initial=0) > offer.fees

    def _options(self, offer: Offer, bookings: np.ndarray) -> Iterator[Option]:
        """For the aircraft that want a visit soon: those visits, and the slots to turn to."""
        wanted = _wanted(offer)
        first = np.where(wanted, offer.days, np.inf).min(axis=1, keepdims=True)
        is_own = (COLUMNS >= FIRST_OWN) & (COLUMNS < FIRST_OWN + OWN_SLOTS)
        for_spares = is_own & self._needs_spare(offer)
        listed = wanted | for_spares | is_own & (offer.days <= first)
        listed |= _wanted(offer, lost=is_own & (offer.days == first))
        listed |= _wanted(offer, lost=is_own & (offer.days <= first))
        listed[:, TODAY] |= listed[:, TOMORROW]
        listed &= offer.savings.sum(axis=1) > offer.fees
        is_booked = np.isfinite(bookings)
        soon = ((first <= self._near) | for_spares & (offer.days <= self._near)).any(axis=1)
        for tail in np.flatnonzero(soon | is_booked.any(axis=1)).tolist():
            days, fees = offer.days[tail].tolist(), offer.fees[tail].tolist()
            columns = np.flatnonzero(listed[tail]).tolist()
            slots = {c: Slot(tail, int(days[c]), PLACES[c], fees[c]) for c in columns}
            for position, saved in enumerate(offer.savings[tail].tolist()):
                spare_days = offer.spare_days[tail, position].tolist()
                useful = [column for column in columns if saved[column] > 0]
                for column in useful:
                    yield Option(tail, position, slots[column], -saved[column], spare_days[column])
                if useful or is_booked[tail, position]:
                    yield Option(tail, position, None, 0, spare_days[-1])

    def _pools(self, seen: Observation, fleet: int) -> Iterator[Pool]:
        for number, (name, own) in enumerate(self._scenario.positions.items()):
            if (only := self._only[name]).spares != "unlimited":
                costs, days = only.costs, self._pricing.kinds[name].spare_horizon
                stock = stock_outlook(KindReading(seen, number, own, only), days)[fleet]
                prices = (costs.lease, costs.lease_day, self._last_spare * costs.lease)
                positions = range(own.start, own.stop)
                yield Pool(number, positions, stock.tolist(), only.repair_days, *prices)


def _wanted(offer: Offer, lost: np.ndarray | bool = False) -> np.ndarray:
    """(aircraft, column): each aircraft's best visits, of the slots that are not `lost`."""
    fees = np.where(lost, np.inf, offer.fees)
    members, best = subsets(len(PLACES)), np.zeros(len(fees), np.int64)
    saved = np.empty((len(members), offer.savings.shape[1]))
    saved[0] = 0
    _find_best_sets(
        offer.savings, fees, saved, np.zeros(len(saved), np.int64), np.zeros(len(saved)), best
    )
    return members[best]


@kernel
def _find_best_sets(
    savings: np.ndarray,
    fees: np.ndarray,
    saved: np.ndarray,
    sets: np.ndarray,
    paid: np.ndarray,
    best_sets: np.ndarray,
) -> None:
    """Try every set of the columns that could pay their fees. A set is a number's bits.

    `saved`, `sets` and `paid` are scratch space, with a row for each set and the empty one first.
    """
    aircraft, parts, columns = savings.shape
    for tail in range(aircraft):
        count, best = 1, 0.0
        for column in range(columns):
            for smaller in range(count):
                gain = total = 0.0
                for part in range(parts):
                    saved[count, part] = max(saved[smaller, part], savings[tail, part, column])
                    gain += saved[count, part] - saved[smaller, part]
                    total += saved[count, part]
                # A slot that does not pay in this company pays in no larger one.
                if gain > fees[tail, column]:
                    sets[count] = sets[smaller] | 1 << column
                    paid[count] = paid[smaller] + fees[tail, column]
                    if total - paid[count] > best + 1e-9:
                        best, best_sets[tail] = total - paid[count], sets[count]
                    count += 1
