"""The expected cost of replacing each part of one kind on each day that is on offer.

A cost leaves out the part's own price, which is paid sooner or later anyway. It is what failures
and unplanned visits add, less the worth of the days of use that are still had from the part.
"""

from typing import NamedTuple

import numpy as np

from baselines.joint.economy import Economy, usual_lease_cost
from baselines.joint.precedents import WEIGHTS, Precedents
from baselines.joint.settings import JointSettings
from baselines.renewal import History
from fleet_env.fleet.scenario import OneKindScenario
from fleet_env.fleet.state import Record
from fleet_env.runtime.compilation import as_record, kernel
from fleet_env.scenarios.schema import as_number


class Parts(NamedTuple):
    """(aircraft, component): the observation's fields, for some aircraft of one fleet."""

    age: np.ndarray
    rul: np.ndarray
    rul_low: np.ndarray
    failed: np.ndarray
    failed_days: np.ndarray
    booking_wait: np.ndarray


class KindPrices:
    def __init__(
        self,
        scenario: OneKindScenario,
        name: str,
        history: History,
        economy: Economy,
        settings: JointSettings,
    ) -> None:
        system, slots, costs = scenario.system, scenario.slots, scenario.costs
        share, life = economy.visit_shares[name], economy.lives[name]
        lease = usual_lease_cost(scenario, life)
        self._precedents = Precedents(scenario, history, share + lease)
        # Where spares are usually enough, it pays to look one slot further for a day with none.
        further = 0 if lease else round(slots.usual_gap)
        self.spare_horizon = slots.notice_days + scenario.repair_days + further
        # So many of an aircraft's parts may stay failed for good.
        spare_places = scenario.redundancy - (system.grace_days != "unlimited")
        tolerated = 0 if system.replace_on_failure else max(0, spare_places)
        others_fail = (scenario.components - 1) / life / max(1, tolerated)
        failure = costs.failed_extra + costs.unscheduled_visit * system.replace_on_failure
        whole = {
            "replace_on_failure": system.replace_on_failure,
            "redundancy": scenario.redundancy,
            "tolerated": tolerated,
            "grace_days": as_number(system.grace_days),
            "has_generic": slots.generic_aircraft != 0,
            "spare_horizon": self.spare_horizon,
        }
        figures = {
            "failure": failure + settings.failure_penalty * costs.replacement,
            "aog_day": costs.aog_day,
            "generic_slot": costs.generic_slot,
            "visit_share": share,
            "usual_lease": lease,
            "usual_wait": slots.notice_days + (slots.usual_gap - 1) / 2,
        }
        by_aircraft = {
            "day_value": settings.life_value * self._precedents.day_value,
            "later_fee": settings.later_visit * economy.fees,
            "exposure": settings.exposure * others_fail * economy.fees,
        }
        terms = as_record(i8=whole, f8=figures | dict.fromkeys(by_aircraft, 0))
        self._terms = np.repeat(terms, scenario.aircraft)
        for field, values in by_aircraft.items():
            self._terms[field] = values

    def of(
        self, tails: np.ndarray, parts: Parts, days: np.ndarray, chances: np.ndarray
    ) -> np.ndarray:
        """(cost or day of taking a spare, aircraft, component, day).

        `days` are each aircraft's on offer, and then the window's end, which stands for leaving a
        part be. `chances` are its own slots that can still be booked tomorrow, in order.
        """
        rul, due = self._precedents.futures(tails, parts.age, parts.rul, parts.rul_low)
        rul[parts.failed] = -1 - parts.failed_days[parts.failed, None]
        found = np.zeros((2, *parts.age.shape, days.shape[1]))
        for row, tail in enumerate(tails):
            own = (parts.booking_wait[row], rul[row], due[row], days[row], chances[row])
            _price_aircraft(self._terms[tail : tail + 1], *own, found[0, row], found[1, row])
        return found


@kernel
def _price_aircraft(
    record: np.ndarray,
    bookings: np.ndarray,
    ruls: np.ndarray,
    dues: np.ndarray,
    days: np.ndarray,
    chances: np.ndarray,
    costs: np.ndarray,
    spare_days: np.ndarray,
) -> None:
    """Fill `costs` and `spare_days`. It writes over `dues`."""
    terms, end = record[0], days[-1]
    failed, typical = 0, ruls[:, len(WEIGHTS) * 3 // 4]
    for rul in typical:
        failed += rul < 0
    for part, booking in enumerate(bookings):
        # The parts that fail first are those that may stay failed.
        booked, before = booking < np.inf, 0
        for other, rul in enumerate(typical):
            is_sooner = rul < typical[part] or (rul == typical[part] and other < part)
            before += is_sooner and bookings[other] == np.inf
        tolerated = before < terms.tolerated and not booked
        grace = terms.grace_days * (failed + (typical[part] >= 0) <= terms.redundancy)
        grace = np.inf if tolerated else grace

        # A plan can change: if the forecast turns bad first, the part is called in to a slot.
        called, needs_slot = dues[part], 0.0
        for sample, rul in enumerate(ruls[part]):
            due = min(called[sample], rul + 1)
            called[sample] = max(due + terms.usual_wait, end)
            for chance in chances[::-1]:
                if due <= chance < end and not tolerated:
                    called[sample] = chance
            needs_slot += WEIGHTS[sample] * (called[sample] <= chances[1])
        for column, day in enumerate(days):
            if day == np.inf:
                continue
            left_be = column == len(days) - 1
            share = terms.visit_share * (left_be and not booked)
            day = booking if left_be and booked else day
            cost = done = adapted = adapted_done = 0.0
            for sample, rul in enumerate(ruls[part]):
                weight, (fixed, when) = WEIGHTS[sample], _outcome(terms, rul, grace, day)
                cost, done = cost + weight * (fixed + share), done + weight * when
                if called[sample] < day or left_be:
                    fixed, when = _outcome(terms, rul, grace, called[sample])
                is_extra = called[sample] < day and when == called[sample]
                adapted += weight * (fixed + (terms.later_fee if is_extra else share))
                adapted_done += weight * when
            # A part that will most likely need one of the next two slots must have a planned place.
            if adapted < cost and needs_slot < 0.5 and not booked:
                cost, done = adapted, adapted_done
            done = day if day <= chances[0] and not terms.replace_on_failure else done
            # The program prices the leases of the days to come, and this those of later ones.
            costs[part, column] = cost + terms.usual_lease * (round(done) >= terms.spare_horizon)
            spare_days[part, column] = round(done)


@kernel
def _outcome(terms: Record, rul: float, grace: float, day: float) -> tuple[float, float]:
    """The cost of meaning to replace a part on `day`, and the day on which it is replaced."""
    if rul >= day:
        return -terms.day_value * day, day
    used = max(rul + 1, 0.0)
    cost = terms.failure - terms.day_value * used
    if terms.replace_on_failure:
        return cost, used
    # A repair after the deadline finds the aircraft grounded. With no grace, that is unforeseen.
    deadline = rul + grace
    rescue = max(deadline, rul + 1)
    if terms.has_generic and 0 < rescue < day:
        cost, day = cost + terms.generic_slot, rescue
    cost += terms.aog_day * max(day - max(deadline, 0.0), 0.0)
    # While a failed part stays in place, no new one is being worn out.
    return cost - (day - used) * (terms.day_value - terms.exposure), day
